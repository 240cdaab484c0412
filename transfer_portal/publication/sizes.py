"""Which rounds are too large for a step to be taken, or tried out, while a request waits."""

from transfer_portal.allocation.checklist import is_large
from transfer_portal.publication.guards import objection_blockers
from transfer_portal.rounds.models import Round, Stage
from transfer_portal.rounds.stages import Blocker, blockers

MAX_APPLICATIONS_IN_REQUEST = 1000


def needs_worker(round: Round) -> bool:
    return round.applications.count() > MAX_APPLICATIONS_IN_REQUEST


def is_checked_ahead(round: Round) -> bool:
    """Whether pages check every applicant before offering a step. The step itself always does."""
    return not is_large(round)


def final_blockers(round: Round) -> list[Blocker]:
    """What a page says stands in the way of finalising."""
    if is_checked_ahead(round):
        return blockers(round, Stage.FINAL)
    return objection_blockers(round, round.announcements.latest("version"))
