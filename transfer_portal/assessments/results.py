"""A plan's assessment as its marks stand. Nothing here is stored: `rankings.assessed` writes the list."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from decimal import Decimal
from itertools import groupby

from django.db.models import Prefetch

from transfer_portal.applications.models import Application
from transfer_portal.assessments import causes, problems
from transfer_portal.assessments.candidates import Candidate, Gap
from transfer_portal.assessments.models import STEP_KEY, Scheme, SchemePlan, Step
from transfer_portal.assessments.problems import Problem
from transfer_portal.assessments.records import Records
from transfer_portal.assessments.shortlists import Draw
from transfer_portal.catalog.facts import Absent, as_flag, fact_label
from transfer_portal.core.decimals import as_text
from transfer_portal.core.language import join_names
from transfer_portal.rounds.models import AdmissionPlan, Round


class Assessment:
    """Takes a plan's applicants through the steps of its scheme, and ranks those who come out at the end.

    `candidates` have passed review and are in order of student number. `takers` gives those who take each
    step, and `draws` each shortlist that has been reached, both by the step's id.
    """

    def __init__(self, scheme: Scheme, plan: AdmissionPlan, records: Records) -> None:
        self.scheme, self.plan, self.records = scheme, plan, records
        self.steps = list(scheme.steps.all())
        self.takers: dict[int, list[Candidate]] = {step.pk: [] for step in self.steps}
        self.draws: dict[int, Draw] = {}
        self.problems: list[Problem] = []
        choices, in_turn = records.choices[plan.pk], records.round.takes_choices_in_turn
        waiting = {one for one in choices if (one.application_id, plan.pk) in records.undecided}
        self.under_review = [one.application for one in choices if one in waiting]
        self.candidates = [
            Candidate(one.application, one.position if in_turn else 1)
            for one in choices
            if one not in waiting
        ]
        if self.under_review:
            self.problems.append(Problem(problems.UNDER_REVIEW, names=[*map(str, self.under_review)]))
        # Whose place on a shortlist rests on a mark with a gap.
        self._in_doubt: set[Candidate] = set()
        running = self.candidates
        for step in self.steps:
            running = self._take(
                step, self._shortlisted(step, running) if step.shortlist_multiple else running
            )
        self._report_gaps(self._rank(running))

    @property
    def blockers(self) -> list[Problem]:
        return [problem for problem in self.problems if problem.blocks]

    def called_to(self, step: Step) -> list[Candidate]:
        """Those who take the step, once every shortlist on the way to it is released."""
        passed = [self.draws.get(one.pk) for one in self.steps[: self.steps.index(step) + 1]]
        is_known = all(draw.stored and draw.stored.released_at for draw in passed if draw)
        return self.takers[step.pk] if is_known else []

    def _shortlisted(self, step: Step, rivals: list[Candidate]) -> list[Candidate]:
        if not all(draw.stored for draw in self.draws.values()):
            return []
        unmarked = {one for one in self.candidates if one.has_gaps and not one.cause}
        self._in_doubt |= unmarked
        stored, members = self.records.shortlists.get((step.pk, self.plan.pk), (None, set()))
        earlier, seats = self.steps[: self.steps.index(step)], self.records.seats(self.plan)
        is_ready = not (unmarked or self.under_review)
        fallen = {one.application.pk for one in self.candidates if one.cause}
        self.draws[step.pk] = draw = Draw(
            self.scheme, step, earlier, rivals, seats, is_ready, stored, members, fallen
        )
        if stored is None:
            self.problems += [Problem(problems.NOT_DRAWN, step)] if rivals else []
            return []
        if draw.is_stale:
            self.problems.append(Problem(problems.STALE_SHORTLIST, step))
        elif not stored.released_at:
            self.problems.append(Problem(problems.NOT_RELEASED, step))
        for one in rivals:
            if one.application.pk not in members and one not in unmarked:
                one.cause, one.out_at = causes.NOT_SHORTLISTED + step.name, step
        return [one for one in rivals if one.application.pk in members]

    def _take(self, step: Step, takers: list[Candidate]) -> list[Candidate]:
        self.takers[step.pk] = takers
        for one in takers:
            one.marks[step.pk] = mark = self.records.mark(step, one.application, self.scheme.places)
            if mark.cause:
                one.cause, one.out_at = mark.cause, step
        return [one for one in takers if not one.cause]

    def _rank(self, finishers: list[Candidate]) -> set[Candidate]:
        """Returns those whose missing scores could change nothing."""
        scheme, ranges = self.scheme, {}
        for one in finishers:
            one.total = one.total_of(scheme, self.steps)
            if one.total is None:
                continue
            low, high = one.range_of(scheme, self.steps) if one.has_gaps else (one.total, one.total)
            if scheme.pass_mark is not None and high < scheme.pass_mark:
                one.cause = causes.BELOW_PASS_MARK + as_text(scheme.pass_mark)
            else:
                ranges[one] = low, high
        order = sorted(ranges, key=lambda one: (one.turn, -(one.total or 0)))
        rank = 1
        for _key, equal in groupby(order, lambda one: (one.turn, one.total)):
            for tie in self._by_keys(list(equal), scheme.tie_keys):
                for one in tie:
                    one.rank = rank
                rank += len(tie)
        return {one for one in ranges if one.has_gaps and self._is_safe(one, ranges)} - self._in_doubt

    def _is_safe(self, one: Candidate, ranges: dict[Candidate, tuple[Decimal, Decimal]]) -> bool:
        low, high = ranges[one]
        lowest = [(low, self.scheme.pass_mark)]
        lowest += [
            (bounds[0], step.pass_mark) for step in self.steps if (bounds := one.marks[step.pk].bounds)
        ]
        return all(pass_mark is None or mark >= pass_mark for mark, pass_mark in lowest) and all(
            other is one or other.turn != one.turn or high < its_low or its_high < low
            for other, (its_low, its_high) in ranges.items()
        )

    def _by_keys(self, equal: list[Candidate], keys: Sequence[str]) -> list[list[Candidate]]:
        """Those who still tie, best first."""
        if len(equal) == 1 or not keys:
            return [equal]
        values = {one: value for one in equal if (value := self._key_value(one, keys[0])) is not None}
        if unknown := [str(one.application) for one in equal if one not in values]:
            self.problems.append(Problem(problems.UNKNOWN_KEY, names=unknown, key=fact_label(keys[0])))
            return [equal]
        groups = groupby(sorted(equal, key=lambda one: -values[one]), values.get)
        return [tie for _value, group in groups for tie in self._by_keys(list(group), keys[1:])]

    def _key_value(self, one: Candidate, key: str) -> Decimal | None:
        if key.startswith(STEP_KEY):
            return one.marks[int(key.removeprefix(STEP_KEY))].value
        value = self.records.facts.of(one.application.student, key)
        if isinstance(value, Decimal):
            return value
        if value is Absent.NOT_TAKEN:
            return Decimal(-1)
        return None if (flag := as_flag(value)) is None else Decimal(flag)

    def _report_gaps(self, harmless: Collection[Candidate]) -> None:
        """A gap in the marks of somebody who is out anyway is no problem."""
        for step in self.steps:
            names: dict[tuple[Gap, bool], list[str]] = defaultdict(list)
            for one in self.takers[step.pk]:
                if (gap := one.marks[step.pk].gap) and (not one.cause or one in self._in_doubt):
                    names[gap, one not in harmless].append(self._named(one, step))
            self.problems += [
                Problem(problems.GAPS[gap] if blocks else problems.HARMLESS_GAP, step, who, blocks=blocks)
                for (gap, blocks), who in names.items()
            ]

    def _named(self, one: Candidate, step: Step) -> str:
        """The candidate, and the assessors whose scores they lack."""
        if not (seats := one.marks[step.pk].missing_seats):
            return str(one.application)
        panel = self.records.panels[step.pk, one.application.pk]
        owing = [str(panel.get(seat) or problems.seat_label(seat)) for seat in seats]
        return f"{one.application} [{join_names(owing)}]"


def assess(round: Round, plan_ids: Collection[int] | None = None) -> dict[int, Assessment]:
    """By plan id, for those of these plans, or of all the round's, that have a scheme."""
    return _assess(round, plan_ids)


def own_candidates(application: Application, plan_ids: Collection[int]) -> list[Candidate]:
    """One applicant's marks and total under each of these plans. No rival is read, so ranks mean nothing."""
    return [
        one for each in _assess(application.round, plan_ids, application).values() for one in each.candidates
    ]


def _assess(
    round: Round, plan_ids: Collection[int] | None, only: Application | None = None
) -> dict[int, Assessment]:
    if not round.has_assessments:
        return {}
    uses = SchemePlan.objects.filter(scheme__round=round).select_related("scheme").order_by("plan__number")
    plans = Prefetch("plan", round.plans.with_terms().select_related("quota"))
    if plan_ids is not None:
        uses = uses.filter(plan__in=plan_ids)
    if not (found := list(uses.prefetch_related(plans, "scheme__steps"))):
        return {}
    records = Records(round, found, only)
    return {use.plan_id: Assessment(use.scheme, use.plan, records) for use in found}


def assess_scheme(scheme: Scheme) -> list[Assessment]:
    """One for each of its plans."""
    return list(assess(scheme.round, list(scheme.uses.values_list("plan", flat=True))).values())
