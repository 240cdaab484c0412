"""What the office should look at before it opens a round. None of it stops the opening."""

from django.db.models import F, Q, QuerySet
from django.utils.translation import gettext as _

from transfer_portal.catalog.models import College
from transfer_portal.core.language import join_names
from transfer_portal.intake.terms import Leaving
from transfer_portal.rounds.models import Round


def colleges_with_work(round: Round) -> QuerySet[College]:
    """Those that rank a plan's applicants, or have a say on their leavers."""
    if not round.has_plan_table:
        return College.objects.exclude(majors=None)
    watched = [pk for pk, rule in round.leaving_by_major().items() if rule != Leaving.FREE]
    return College.objects.filter(Q(pk__in=round.plans.values("college")) | Q(majors__in=watched)).distinct()


def lacks_room(round: Round) -> bool:
    """Whether a round of floors and ceilings still has the quotas it began with."""
    if round.has_plan_table:
        return False
    if not round.ranks_leavers:
        return not round.quotas.exclude(ceiling=F("enrolled")).exists()
    return not round.quotas.exclude(floor=F("enrolled"), ceiling=F("enrolled")).exists()


def warnings(round: Round) -> list[str]:
    if lacks_room(round):
        if round.ranks_leavers:
            return [_("No major may shrink or grow yet, so students could only swap places.")]
        return [_("No major may grow yet, so students could only swap places.")]
    plans = [plan.terms for plan in round.plans.with_terms()] if round.has_plan_table else []
    if not plans:
        return []
    found = [
        (
            _("No plan takes these cohorts of the round, so their students cannot apply: %(names)s."),
            [cohort for cohort in round.cohorts if not any(plan.takes_cohort(cohort) for plan in plans)],
        ),
        (
            _("These colleges have work in this round, but no staff account yet: %(names)s."),
            [str(college) for college in colleges_with_work(round).exclude(staff__is_active=True)],
        ),
        (
            _("These majors limit leaving and have no room for anybody to leave yet: %(names)s."),
            _closed_majors(round),
        ),
    ]
    return [text % {"names": join_names(names)} for text, names in found if names]


def _closed_majors(round: Round) -> list[str]:
    quotas = round.quotas.filter(enrolled__gt=0, floor=F("enrolled")).select_related("major")
    return [str(quota) for quota in quotas if (quota.leaving or round.leaving) == Leaving.RANKED]
