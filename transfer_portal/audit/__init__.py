"""The audit log of every change, and the access log of sign-ins and downloads."""
