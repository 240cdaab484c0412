"""Which rounds are too large for a step to be taken, or tried out, while a request waits."""

from transfer_portal.rounds.models import Round

MAX_APPLICATIONS_IN_REQUEST = 1000
MAX_APPLICATIONS_CHECKED_AHEAD = 3000


def needs_worker(round: Round) -> bool:
    return round.applications.count() > MAX_APPLICATIONS_IN_REQUEST


def is_checked_ahead(round: Round) -> bool:
    """Whether pages check every applicant before offering a step. The step itself always does."""
    return round.applications.count() <= MAX_APPLICATIONS_CHECKED_AHEAD
