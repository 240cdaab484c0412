"""A replayed round's result as a workbook."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from transfer_portal.intake.labels import choice_label, receiving_label, seats_label
from transfer_portal.intake.terms import MAX_CHOICES, ChoiceRule, Limit
from transfer_portal.sheets import Sheet, fields, no_limit

from .comparison import TODAY
from .results import Result
from .round import Round

Columns = dict[str, list[object]]


def result_sheets(round: Round, mechanism: str, found: Sequence[Result], warnings: list[str]) -> list[Sheet]:
    by_plan = [_by_plan(round, mechanism, found)] if round.plans else []
    notes = notes_sheet([*_rules(round, mechanism), *warnings])
    return [_by_student(round, found), *by_plan, _by_major(round, found), notes]


def _rules(round: Round, mechanism: str) -> Iterator[str]:
    if round.has_mechanism:
        yield _("Mechanism: %(mechanism)s") % {"mechanism": mechanism}
    else:
        yield _("Anybody may leave, and each plan takes its best applicants until its seats are filled.")
    if round.choice_rule == ChoiceRule.IN_TURN:
        yield _(
            "Choices in turn: transfer-in ranks put all first choices before any second choice, and so on."
        )
    elif round.choice_rule:
        yield _("Parallel choices: transfer-in ranks are the college's own, whichever choice it is.")


def notes_sheet(notes: Iterable[str]) -> Sheet:
    return Sheet(pgettext("replay", "Notes"), [pgettext("replay", "Notes")], ([note] for note in notes))


def _sheet(name: str, *groups: tuple[object, Columns]) -> Sheet:
    """Of the groups of columns, those whose condition holds."""
    columns = {label: cells for is_shown, group in groups if is_shown for label, cells in group.items()}
    return Sheet(name, list(columns), zip(*columns.values(), strict=True))


def _has_codes(round: Round) -> bool:
    return not round.plans or any(round.majors.name(code) != code for code in round.majors.codes)


def _by_student(round: Round, found: Sequence[Result]) -> Sheet:
    people, name = [each.applicant for each in found], round.majors.name
    labels = {position: choice_label(position) for position in range(1, MAX_CHOICES + 1)}
    plans: list[object] = [round.in_rankings[each.plan].list.name for each in found]
    who: Columns = {
        fields.NUMBER.label: [one.number for one in people],
        fields.NAME.label: [one.name for one in people],
        fields.FROM_MAJOR.label: [name(one.from_major) for one in people],
        fields.TO_MAJOR.label: [name(one.to_major) for one in people],
    }
    eligibility: Columns = {
        pgettext("replay", "May transfer out"): [each.out_eligible for each in found],
        pgettext("replay", "May transfer in"): [each.in_eligible for each in found],
    }
    codes: Columns = {
        fields.FROM_MAJOR_CODE.label: [one.from_major for one in people],
        fields.TO_MAJOR_CODE.label: [one.to_major for one in people],
    }
    cohorts: list[object] = [each.to_cohort if each.transferred else "" for each in found]
    return _sheet(
        pgettext("replay", "Result"),
        (True, who),
        (round.choice_rule, {fields.POSITION.label: [labels[one.position or 1] for one in people]}),
        (round.plans, {pgettext("replay", "Plan"): plans}),
        (round.out_rankings, {pgettext("replay", "Transfer-out rank"): [each.ranks[0] for each in found]}),
        (True, {pgettext("replay", "Transfer-in rank"): [each.ranks[1] for each in found]}),
        (round.has_mechanism, eligibility),
        (True, {pgettext("replay", "Transfers"): [each.transferred for each in found]}),
        (any(cohorts), {fields.TO_COHORT.label: cohorts}),
        (not round.choice_rule, {fields.REASON.label: [each.excluded for each in found]}),
        (
            round.choice_rule,
            {pgettext("replay", "Why not admitted"): [each.reason or each.excluded for each in found]},
        ),
        (_has_codes(round), codes),
    )


def _by_plan(round: Round, mechanism: str, found: Sequence[Result]) -> Sheet:
    came = Counter(each.plan for each in found if each.transferred)
    rows = []
    plans = [plan.without_reuse() if mechanism == TODAY else plan for plan in round.terms]
    for index, (plan, ranking) in enumerate(zip(plans, round.in_rankings, strict=True)):
        admitted = came[index]
        seats = plan.seats if plan.limit == Limit.SEATS else None
        rows.append(
            [
                *(plan.college, ranking.list.name, receiving_label(plan)),
                seats_label(plan) if seats is None else seats,
                *(len(ranking.list.applicants), admitted, None if seats is None else seats - admitted),
            ]
        )
    header = [
        fields.PLAN_COLLEGE.label,
        pgettext("replay", "Plan"),
        fields.RECEIVING_COHORT.label,
        fields.SEATS.label,
        pgettext("replay", "Applied to come"),
        pgettext("replay", "Came"),
        pgettext("replay", "Seats left"),
    ]
    return Sheet(pgettext("replay", "By plan"), header, rows)


def _by_major(round: Round, found: Sequence[Result]) -> Sheet:
    moved = [each.applicant for each in found if each.transferred]
    applied_out, left = (Counter(one.from_major for one in group) for group in (round.applicants, moved))
    applied_in = Counter(each.applicant.to_major for each in found)
    arrived = Counter(one.to_major for one in moved)
    codes, quotas = round.majors.codes, round.quotas
    most_out = {
        quota.code: quota.enrolled - quota.floor for quota in quotas if quota.code in round.out_rankings
    }
    bounds: Columns = {
        fields.ENROLLED.label: [quota.enrolled for quota in quotas],
        fields.FLOOR.label: [quota.floor for quota in quotas],
        fields.CEILING.label: [no_limit() if quota.ceiling is None else quota.ceiling for quota in quotas],
    }
    counts: Columns = {
        pgettext("replay", "Applied to leave"): [applied_out[code] for code in codes],
        pgettext("replay", "Applied to come"): [applied_in[code] for code in codes],
        pgettext("replay", "Left"): [left[code] for code in codes],
        pgettext("replay", "Came"): [arrived[code] for code in codes],
    }
    afterwards: list[object] = [quota.enrolled - left[quota.code] + arrived[quota.code] for quota in quotas]
    return _sheet(
        pgettext("replay", "By major"),
        (_has_codes(round), {fields.CODE.label: [*codes]}),
        (True, {fields.MAJOR_NAME.label: [*map(round.majors.name, codes)]}),
        (not round.plans, bounds),
        (
            round.plans and most_out,
            {fields.MOST_OUT.label: [most_out.get(code, no_limit()) for code in codes]},
        ),
        (True, counts),
        (not round.plans, {pgettext("replay", "Enrolled afterwards"): afterwards}),
    )
