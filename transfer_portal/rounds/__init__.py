"""A round: its timetable, stages, plans, quotas and eligibility rules."""
