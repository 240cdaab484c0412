"""What colleges submit: a ranking for each plan, and a ranking or approvals for each major's leavers."""
