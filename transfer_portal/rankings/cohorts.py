"""The cohorts in which a college may place a student, where its plan leaves that to it."""

from django.utils.translation import gettext as _

from transfer_portal.applications.models import Application
from transfer_portal.intake.terms import is_lower
from transfer_portal.intake.wording import join_all
from transfer_portal.rounds.models import Round

MAX_YEARS_DROPPED = 2


def lower_cohorts(round: Round, own: str) -> list[str]:
    """Down to two years below the student's, or to the cohort that follows the round's youngest."""
    if not own.isdecimal():
        return []
    following = (int(cohort) + 1 for cohort in round.cohorts if cohort.isdecimal())
    last = max([int(own) + MAX_YEARS_DROPPED, *following])
    return [str(year) for year in range(int(own) + 1, last + 1)]


def cohort_fault(round: Round, application: Application, cohort: str) -> str:
    """Why the student cannot join this cohort, if so. Empty stands for their own."""
    own = application.cohort
    if cohort in ("", own):
        return ""
    lower = lower_cohorts(round, own)
    if is_lower(own, cohort):
        text = _("%(student)s is in the cohort %(own)s, and cannot join the higher cohort %(cohort)s.")
    elif cohort not in lower:
        text = _("%(student)s cannot join the cohort “%(cohort)s”. Give one of these: %(possible)s.")
    elif not application.accepts_lower_year:
        text = _(
            "%(student)s declined to drop a year, and cannot join the cohort %(cohort)s. "
            "Keep them in %(own)s, or exclude them with a reason."
        )
    else:
        return ""
    return text % {"student": application, "own": own, "cohort": cohort, "possible": join_all([own, *lower])}
