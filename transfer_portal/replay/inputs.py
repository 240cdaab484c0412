"""A round's files, checked against each other."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from django.utils.translation import gettext as _

from transfer_portal import sheets
from transfer_portal.intake.labels import plan_name
from transfer_portal.intake.terms import BY_COLLEGE, MAX_CHOICES, Leaving, Terms
from transfer_portal.sheets import (
    Applicant,
    ApplicationRow,
    CheckedPlan,
    Direction,
    Majors,
    Mark,
    Messages,
    Quota,
    RankingList,
)
from transfer_portal.sheets.across_rows import report_later_choices
from transfer_portal.sheets.fields import CHOICE_FIELDS
from transfer_portal.sheets.kinds import with_later_choices
from transfer_portal.sheets.leaving import with_rules
from transfer_portal.sheets.matching import number_key

from . import limits
from .agreement import applications_differ, quotas_lack_majors
from .answers import Answer, Answers
from .catalogue import gather_majors
from .files import Files, read_rows, restore_codes, restore_numbers
from .placing import Placer, check_cohorts_set
from .round import Round, quota_terms


def load_round(
    files: Files, seed: str | None, messages: Messages, answers: Iterable[Answer] = (), choice_rule: str = ""
) -> Round | None:
    """None when `messages` has errors. A file is checked against the others as far as those could be read."""
    given = Answers(answers)
    plan_rows = read_rows(files.plans, sheets.PLANS, messages, given)
    quota_kind = with_rules(sheets.LEAVING_QUOTAS if files.plans else sheets.QUOTAS)
    quota_kind = with_later_choices(quota_kind) if choice_rule else quota_kind
    quota_rows = read_rows(files.quotas, quota_kind, messages, given)
    applications = read_rows(files.applications, sheets.APPLICATIONS, messages, given)
    marks = {
        Direction.OUT: read_rows(files.out_ranking, sheets.OUT_RANKING, messages, given),
        Direction.IN: read_rows(files.in_ranking, sheets.IN_RANKING, messages, given),
    }
    given.report_unused(messages)
    if files.plans and plan_rows == []:
        messages.add(sheets.Severity.ERROR, _("There are no plans. Add a row for each."), str(files.plans))
    elif not files.plans and quota_rows == []:
        messages.add(sheets.Severity.ERROR, _("There are no majors. Add a row for each."), str(files.quotas))
    needs_rule = not choice_rule and _drop_later_choices(applications or (), bool(files.plans), messages)
    if not any(map(_has_room_for_choices, applications or ())):
        choice_rule = ""
    if plan_rows is None or quota_rows is None or not (plan_rows if files.plans else quota_rows):
        return None
    restore_codes(quota_rows, applications or (), messages)
    limits.apply_rules(quota_rows, messages)
    plans: list[CheckedPlan] = []
    if not plan_rows:
        majors = Majors((row.code or row.name, row.name) for row in quota_rows if row.code or row.name)
        quotas = sheets.check_quotas(quota_rows, majors, messages)
    elif applications is None or needs_rule:
        return None
    else:
        majors = gather_majors(quota_rows, applications, plan_rows)
        quotas, plans = limits.check_tables(quota_rows, plan_rows, applications, majors, messages)
    if applications is None:
        return None
    every_mark = [mark for rows in marks.values() for mark in rows or ()]
    restore_numbers(applications, every_mark, messages)
    if not plan_rows and quotas_lack_majors(majors, applications, every_mark, str(files.quotas), messages):
        return None
    forms = _forms(applications, every_mark, majors, messages, MAX_CHOICES if choice_rule else 1)
    # With several choices, a transfer-out list is about none of them.
    applicants = [replace(form[0], to_major="") if choice_rule else form[0] for form in forms.values()]
    choices = [choice for form in forms.values() for choice in form]
    _check_against_quotas(choices, quotas, messages)
    # Against a faulty plan table, applicants who are right would be reported too.
    if len(applicants) < len(applications) or (plan_rows and not plans):
        return None
    if applications_differ(applications, marks, majors, str(files.applications), messages):
        return None
    rows = {row.number: row for row in applications}
    rules = limits.rules_on_leaving(quotas, plans, applicants, messages)
    limited = [code for code, rule in rules.items() if rule != Leaving.FREE]
    if plans:
        placer = Placer([plan.terms for plan in plans], majors, messages)
        placed = {
            number: found for number, form in forms.items() if (found := placer.place(rows[number], form))
        }
        if len(placed) < len(forms):
            return None
        offered = {str(index): plan.terms for index, plan in enumerate(plans)}
        lists = _lists(applicants, limited, Direction.OUT) + _plan_lists(forms, plans, placed, majors)
    else:
        free = rules.keys() - limited
        sides = _lists(applicants, majors.codes, Direction.OUT), _lists(choices, majors.codes, Direction.IN)
        offered = {quota.code: quota_terms(quota) for quota in quotas}
        lists = [each for both in zip(*sides, strict=True) for each in both]
        lists = [each for each in lists if each.direction == Direction.IN or each.major not in free]
        limited = [code for code in majors.codes if code not in free]
    lists = [
        replace(
            each, choice_rule=choice_rule, excluded_elsewhere=_void_choices(each, offered, rows, messages)
        )
        for each in lists
    ]
    every_mark = limits.without_free_leavers(every_mark, applicants, limited, majors, messages)
    readable = [each for each in lists if marks[each.direction] is not None]
    if None in marks.values():
        # The ranking that could not be read may exclude those whom the other leaves out.
        ranked = {number_key(mark.number) for mark in every_mark}
        others = frozenset(one.number for one in applicants if number_key(one.number) not in ranked)
        readable = [replace(each, excluded_elsewhere=each.excluded_elsewhere | others) for each in readable]
    rankings = sheets.rank(every_mark, readable, majors, messages, seed=seed)
    check_cohorts_set(rankings, rows, messages)
    if seed is None and any(ranking.ties for ranking in rankings):
        messages.error(_("To break ties by GPA and then by lottery, add --lottery SEED."))
    if messages.has_errors:
        if needs_rule:
            messages.error(
                _("If the rankings have a row for each choice, add --choices in-turn or --choices parallel.")
            )
        return None
    cohorts = {row.number: str(row.cohort) for row in applications if plans and row.cohort}
    round = Round(majors, quotas, applicants, rankings, plans, cohorts, rules, choice_rule)
    limits.check_head_counts(round, messages)
    return None if messages.has_errors else round


def _drop_later_choices(rows: Iterable[ApplicationRow], has_plans: bool, messages: Messages) -> bool:
    """Without a rule for them, they are an error. A round from quotas goes on, as it always has."""
    if has_plans:
        text = _(
            "This is a later choice. Say how choices are taken, with --choices in-turn or --choices "
            "parallel. To go by first choices, delete the others."
        )
    else:
        text = _(
            "This column is not read: only first choices are allocated. To allocate every choice, add "
            "--choices in-turn or --choices parallel."
        )
    return report_later_choices(rows, has_plans, messages, text)


def _has_room_for_choices(row: ApplicationRow) -> bool:
    return not row.origin.columns.keys().isdisjoint(("position", *CHOICE_FIELDS)) or bool(row.later_choices)


def _forms(
    rows: Iterable[ApplicationRow],
    marks: Iterable[Mark],
    majors: Majors,
    messages: Messages,
    max_choices: int,
) -> dict[str, list[Applicant]]:
    """By student number, the student as an applicant to each of their choices."""
    # There is no roster, so a GPA on either ranking serves for ties on both.
    gpas = {number_key(mark.number): mark.gpa for mark in marks if mark.gpa is not None}
    forms = {}
    for row in rows:
        home = majors.find(row, "from_major", messages)
        targets = sheets.check_choices(row, home, majors, messages, max_choices)
        if row.number and row.name and home and targets:
            gpa = gpas.get(number_key(row.number)) if row.gpa is None else row.gpa
            forms[row.number] = [
                Applicant(row.number, row.name, home, target, gpa, position)
                for position, target in enumerate(targets, 1)
            ]
    return forms


def _check_against_quotas(
    applicants: Sequence[Applicant], quotas: Iterable[Quota], messages: Messages
) -> None:
    arriving = Counter(applicant.to_major for applicant in applicants)
    for quota in quotas:
        if quota.row.accepting is False and arriving[quota.code]:
            text = _(
                "This major takes no applications, but has applicants. Remove them, or change this cell."
            )
            messages.error(text, quota.row, "accepting", quota.code)


def _lists(applicants: Iterable[Applicant], codes: Iterable[str], direction: Direction) -> list[RankingList]:
    members = defaultdict(list)
    for applicant in applicants:
        members[applicant.major(direction)].append(applicant)
    return [RankingList(direction, code, members[code]) for code in codes]


def _plan_lists(
    forms: Mapping[str, Sequence[Applicant]],
    plans: Sequence[CheckedPlan],
    placed: Mapping[str, Sequence[int]],
    majors: Majors,
) -> list[RankingList]:
    members = defaultdict(list)
    for number, form in forms.items():
        for index, choice in zip(placed[number], form, strict=True):
            members[index].append(choice)
    return [
        RankingList(
            Direction.IN,
            str(index),
            members[index],
            name=plan_name(plan.terms, map(majors.name, plan.terms.majors)),
            sets_cohort=plan.terms.receiving_cohort == BY_COLLEGE,
        )
        for index, plan in enumerate(plans)
    ]


def _void_choices(
    listed: RankingList, offered: Mapping[str, Terms], rows: Mapping[str, ApplicationRow], messages: Messages
) -> frozenset[str]:
    """Those who did not put first a plan that takes only first choices. Each gets a warning."""
    terms = offered.get(listed.major) if listed.direction == Direction.IN else None
    text = _("This major takes only first choices, so this choice is left out. The others keep their places.")
    void = set()
    for one in listed.applicants:
        if terms and one.position and not terms.takes_position(one.position):
            cell = rows[one.number].choices[one.position - 1]
            messages.warning(text, cell.at, cell.field, f"{one.number} {cell.major}")
            void.add(one.number)
    return frozenset(void)
