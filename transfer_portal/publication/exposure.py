"""Counts the applicants whose ranks can be read by joining the public lists with the audit files.

The lists say where a named student stands, and the files say the same of each receipt code. A name is
paired with its code when no other way of sharing the codes out agrees with both.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from transfer_portal.allocation.models import Run
from transfer_portal.intake.preferences import position_of
from transfer_portal.publication.applicants import public_applicant_list
from transfer_portal.publication.masking import named_codes
from transfer_portal.publication.models import PlanResult
from transfer_portal.rounds.models import AdmissionPlan


@dataclass
class _Applicant:
    cohort: str
    # The cohorts that the files leave possible for the code.
    possible_cohorts: set[str]
    # What both the lists and the files say. It is empty for somebody who is on no list.
    facts: set[tuple[object, ...]] = field(default_factory=set)
    is_in_files: bool = False


def count_exposed(run: Run) -> int:
    """How many would be exposed with this run as the next version, under the round's present settings.

    Every version counts. So does a list of applicants that would stay public, taken as up to date.
    """
    round = run.round
    students = list(round.applications.values_list("code", "student__number", "student__cohort"))
    cohorts = {cohort for _code, _number, cohort in students}
    everyone = {code: _Applicant(cohort, set(cohorts)) for code, _number, cohort in students}
    for announcement in round.announcements.select_related("run").order_by("version"):
        _add_version(everyone, announcement.version, announcement.run, announcement.plans.all())
    _add_version(everyone, "next", run, round.plans.with_terms())
    named = named_codes(round, run)
    if named is None and (listing := public_applicant_list(round)):
        by_number = {number: everyone[code] for code, number, _cohort in students}
        for row in listing.rows.all():
            if row.number in by_number:
                by_number[row.number].facts.add(("applied", row.home, row.plan_number))
    alike = defaultdict(list)
    for code, one in everyone.items():
        if one.facts and (named is None or code in named):
            alike[frozenset(one.facts)].append(one)
    return sum(_count_pinned(group) for group in alike.values())


def _add_version(
    everyone: dict[str, _Applicant], version: object, run: Run, plans: Iterable[AdmissionPlan | PlanResult]
) -> None:
    """Add each applicant's lines in one version, and what its files say of their cohort."""
    problem, outcome = run.problem, run.outcome
    cohorts = {plan.engine_id: set(plan.cohorts) for plan in plans if plan.cohorts}
    may_leave, may_enter = set(outcome.out_eligible), set(outcome.in_eligible)
    chosen, within = defaultdict(list), set()
    for major in problem.majors:
        for rank, code in enumerate(major.in_ranking, 1):
            chosen[code].append(major.id)
            if rank <= outcome.in_cutoffs[major.id] if outcome.in_cutoffs else code in may_enter:
                within.add((code, major.id))
            if major.id in cohorts:
                everyone[code].possible_cohorts &= cohorts[major.id]
    for major in problem.majors:
        split_off = {one for name, own in cohorts.items() if name.startswith(f"{major.id}/") for one in own}
        for code in major.out_ranking:
            one = everyone[code]
            one.is_in_files = True
            one.possible_cohorts &= cohorts.get(major.id, one.possible_cohorts - split_off)
            if code in may_leave and not major.free_exit:
                one.facts.add((version, "out", major.id))
            choices = problem.choices.get(code, chosen[code])
            if entered := next((name for name in choices if (code, name) in within), None):
                one.facts.add((version, "in", entered))
            if entered and code in run.placements:
                turn = position_of(run.positions, code, entered) if run.round.takes_choices_in_turn else None
                one.facts.add((version, "transfer", major.id, turn))


def _count_pinned(group: Sequence[_Applicant]) -> int:
    """Of applicants with the same facts, count those whose cohort leaves them only their own code."""
    by_cohort: dict[str, list[_Applicant]] = defaultdict(list)
    for one in group:
        by_cohort[one.cohort].append(one)

    def can_be_passed_round(start: str) -> bool:
        """Whether this cohort's code can go to another cohort, and one of theirs on, until one comes back."""
        reached: set[str] = set()
        waiting = [start]
        while waiting:
            cohort = waiting.pop()
            takers = {taker for one in by_cohort[cohort] for taker in one.possible_cohorts} - {cohort}
            waiting += takers.intersection(by_cohort) - reached
            reached |= takers
        return start in reached

    alone = [cohort for cohort, own in by_cohort.items() if len(own) == 1 and own[0].is_in_files]
    return sum(not can_be_passed_round(cohort) for cohort in alone)
