"""The yearly report for the office's superiors."""
