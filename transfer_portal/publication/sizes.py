"""Which rounds are too large for a step to be taken, or tried out, while a request waits."""

from transfer_portal.allocation.checklist import is_large
from transfer_portal.rounds.models import Round

MAX_APPLICATIONS_IN_REQUEST = 1000


def needs_worker(round: Round) -> bool:
    return round.applications.count() > MAX_APPLICATIONS_IN_REQUEST


def is_checked_ahead(round: Round) -> bool:
    """Whether pages check every applicant before offering a step. The step itself always does."""
    return not is_large(round)
