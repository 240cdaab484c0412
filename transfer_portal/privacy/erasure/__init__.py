"""Erasing personal data: of a round whose retention period is over, or of one student."""
