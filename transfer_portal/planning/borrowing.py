"""A draft has no applications, so it is planned on an earlier round's, fitted to its own majors and plans."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import timedelta

from django.db import transaction
from django.db.models import Exists, OuterRef
from django.utils.translation import gettext, gettext_noop
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.models import User
from transfer_portal.applications.models import Application, Choice
from transfer_portal.audit.log import Action
from transfer_portal.catalog.models import Major
from transfer_portal.core.refusals import Refusal
from transfer_portal.core.roles import Role, require
from transfer_portal.intake.labels import cohort_label
from transfer_portal.intake.terms import Leaving
from transfer_portal.planning.models import Borrowing
from transfer_portal.rankings.models import Direction
from transfer_portal.rankings.standings import (
    ChoiceStanding,
    ListKey,
    ListStanding,
    Standings,
    stored_standings,
)
from transfer_portal.rounds.locking import lock_round
from transfer_portal.rounds.models import AdmissionPlan, Round, Stage
from transfer_portal.rounds.plans import shifted
from transfer_portal.rounds.stages import require_stage

CHOSE = Action("study.borrow", _("Chose the applications on which a draft is planned"))
SOURCE = gettext_noop("Use the applications of")
IN, OUT = Direction.IN.value, Direction.OUT.value


@dataclass(frozen=True)
class Loan:
    """Whose applications a draft's figures rest on, and what did not fit. Excluded applicants never count."""

    source: Round
    # By the source's cohort, the draft's cohort that it stands for. Only those that differ.
    cohorts: dict[str, str]
    applicants: int
    used: int
    # Each reason with the number of choices that it left out, most first.
    left_out: list[tuple[str, int]]


def possible_sources(draft: Round) -> list[Round]:
    """The likeliest first: a round that has been ranked, and opened about a year before the draft."""
    applied = Exists(Application.objects.standing().filter(round=OuterRef("pk")))
    year_before = draft.opens_at - timedelta(days=365)
    return sorted(
        Round.objects.filter(applied).exclude(stage=Stage.DRAFT),
        key=lambda one: (one.stage in (Stage.APPLYING, Stage.RANKING), abs(one.opens_at - year_before)),
    )


def source_of(round: Round) -> Round | None:
    """None for a round that has opened, which is planned on its own applications."""
    if round.stage != Stage.DRAFT:
        return None
    sources = possible_sources(round)
    chosen = Borrowing.objects.filter(round=round).values_list("source", flat=True).first()
    return next((one for one in sources if one.pk == chosen), sources[0] if sources else None)


@transaction.atomic
def choose_source(actor: User, draft: Round, source_id: int | None) -> None:
    require(actor, Role.OFFICER)
    draft = lock_round(draft.pk)
    require_stage(draft, Stage.DRAFT)
    source = next((one for one in possible_sources(draft) if one.pk == source_id), None)
    if source is None:
        raise Refusal(gettext("Choose a round that has applications."))
    if not Borrowing.objects.filter(round=draft, source=source).exists():
        Borrowing.objects.update_or_create(round=draft, defaults={"source": source})
        CHOSE.record(actor, draft, round_id=draft.pk, after={SOURCE: source.name})


def borrow(draft: Round, source: Round) -> tuple[Standings, Loan]:
    """The source's lists as if they were the draft's. It reads only what archiving and erasure keep."""
    old, fitting = stored_standings(source), _Fitting(draft, source)
    new = Standings()
    # By the draft's list, then by the source's list that they come from: the applicants.
    members: dict[ListKey, dict[ListKey, set[int]]] = defaultdict(lambda: defaultdict(set))
    for pk, home in old.homes.items():
        if pk in old.exclusions or not (plans := fitting.choices(pk, old)):
            continue
        new.codes[pk], new.homes[pk], new.cohorts[pk] = old.codes[pk], home, fitting.cohort(old.cohorts[pk])
        new.choices[pk] = {plan: ChoiceStanding(position, "") for plan, (position, _old) in plans.items()}
        for plan, (_position, old_plan) in plans.items():
            members[plan, IN][old_plan, IN].add(pk)
        if fitting.leaving[home] != Leaving.FREE:
            members[home, OUT][home, OUT].add(pk)
    old_leaving = source.leaving_by_major()
    for (subject, side), origins in members.items():
        everyone = sorted(set().union(*origins.values()))
        if side == OUT and fitting.leaving[subject] == Leaving.APPROVAL:
            ranked = everyone
        elif side == OUT and old_leaving.get(subject) != Leaving.RANKED:
            ranked = []
        else:
            # Two lists that become one cannot be compared, so only the longer keeps its order.
            origin = max(origins, key=lambda key: len(origins[key]))
            ranked = [pk for pk in old.ranked(*origin) if pk in origins[origin]]
        unranked = sorted({*everyone} - {*ranked})
        new.lists[subject, side] = ListStanding(side, False, ranked, unranked)
    cohorts = {one: fitting.cohort(one) for one in sorted({*old.cohorts.values()})}
    moved_on = {then: now for then, now in cohorts.items() if now != then and fitting.takes_cohort(now)}
    applicants = len(old.codes) - len(old.exclusions)
    return new, Loan(source, moved_on, applicants, len(new.codes), fitting.left_out.most_common())


class _Fitting:
    """Finds the draft's plan for each of the source's choices, and counts those that have none."""

    def __init__(self, draft: Round, source: Round) -> None:
        self.draft, self.years = draft, _years_between(source, draft)
        self.leaving = draft.leaving_by_major()
        self.majors = Major.objects.select_related("college").in_bulk()
        self.left_out: Counter[str] = Counter()
        self.plans: dict[int, list[AdmissionPlan]] = defaultdict(list)
        for plan in draft.plans.with_terms().exclude(quota__takes_applications=False):
            for major in plan.majors.all():
                self.plans[major.pk].append(plan)
        rows = Choice.objects.standing().filter(application__round=source)
        self.wishes = {
            (pk, plan): (major, route)
            for pk, plan, major, route in rows.values_list(
                "application", "plan", "major", "application__route"
            )
        }

    def cohort(self, old: str) -> str:
        return shifted(old, self.years)

    def takes_cohort(self, cohort: str) -> bool:
        return not self.draft.cohorts or cohort in self.draft.cohorts

    def choices(self, pk: int, old: Standings) -> dict[int, tuple[int, int]]:
        """By the draft's plan: its position on the form, and the source's plan.

        Later choices move up where one is left out. One from which the student was excluded keeps its place.
        """
        found: dict[int, tuple[int, int]] = {}
        position = 1
        for old_plan, chosen in old.choices[pk].items():
            if chosen.exclusion:
                position += 1
                continue
            # The source may still take applications, and a page holds no lock.
            if (wish := self.wishes.get((pk, old_plan))) is None:
                continue
            plan = self._plan(self.majors[old.homes[pk]], self.cohort(old.cohorts[pk]), *wish, position)
            if isinstance(plan, str):
                self.left_out[plan] += 1
            elif plan.pk not in found:
                found[plan.pk] = position, old_plan
                position += 1
        return found

    def _plan(
        self, home: Major, cohort: str, major_id: int, route: str, position: int
    ) -> AdmissionPlan | str:
        """The plan that fits, or why none does."""
        major = self.majors[major_id]
        if not self.takes_cohort(cohort):
            return gettext("The draft is not for the cohort %(cohort)s") % {"cohort": cohort_label(cohort)}
        if home.pk not in self.leaving:
            return gettext("From %(major)s, which is not in the draft") % {"major": home}
        if position > self.draft.max_choices:
            return gettext("More choices than the draft allows")
        if not self.plans[major_id]:
            return gettext("To %(major)s, which takes no applications in the draft") % {"major": major}
        for plan in self.plans[major_id]:
            # Floors and ceilings know no routes.
            asked = route if self.draft.has_plan_table else ""
            if plan.terms.fits(major.code, cohort, home.college.name, asked) and plan.terms.takes_position(
                position
            ):
                return plan
        return gettext("To %(major)s, where no plan of the draft is open to them") % {"major": major}


def _years_between(source: Round, draft: Round) -> int:
    """The source's youngest cohort stands for the draft's."""
    old, new = ([int(one) for one in round.cohorts if one.isdecimal()] for round in (source, draft))
    return max(new) - max(old) if old and new else 0
