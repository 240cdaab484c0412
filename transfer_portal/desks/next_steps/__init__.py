"""What each role should do next in a round, and by when."""

from .colleges import college_links, for_assessor, for_college
from .office import for_office
from .students import for_student

__all__ = ["college_links", "for_assessor", "for_college", "for_office", "for_student"]
