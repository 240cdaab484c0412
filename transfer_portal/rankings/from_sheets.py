"""What a file's rows would make of the lists that it fills."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from transfer_portal import sheets
from transfer_portal.accounts.models import User
from transfer_portal.core.decimals import as_text
from transfer_portal.intake.wording import about
from transfer_portal.rankings.cohorts import cohort_fault
from transfer_portal.rankings.following import revised
from transfer_portal.rankings.lines import FullList
from transfer_portal.rankings.marks import Marks, Scoring
from transfer_portal.rankings.ordering import known_majors, rank, sheet_list
from transfer_portal.rankings.standings import applicants

Weights = dict[str, Decimal | None]


def read_lists(
    actor: User, lists: Sequence[FullList], rows: Sequence[sheets.Mark], messages: sheets.Messages
) -> list[tuple[FullList, FullList]]:
    """Each list that the rows fill, before and after.

    Only these lists' applicants are known here, so a row about anyone else reads as an unknown student.
    """
    round, majors = lists[0].state.round, known_majors()
    listed = {_key(full): sheet_list(full, full.scoring) for full in lists}

    # A first pass finds which lists the file fills, and with which weights.
    first = rank(round, rows, list(listed.values()), majors, sheets.Messages(), every_list=False)
    filled = {(ranking.list.direction, ranking.list.major): ranking for ranking in first}
    unfilled = []
    for full in lists:
        if _key(full) in filled and _is_left_alone(actor, full, filled[_key(full)], messages):
            places = {(each.mark.origin, each.mark.row) for each in filled.pop(_key(full)).standings}
            rows = [row for row in rows if (row.origin, row.row) not in places]
        elif _key(full) not in filled and full.state.sets_cohort:
            unfilled.append(full)
    if unfilled:
        every = rank(round, rows, list(listed.values()), majors, sheets.Messages())
        placed = {(ranking.list.direction, ranking.list.major): ranking for ranking in every}
        for full in unfilled:
            _refuse_cohorts_alone(full, placed[_key(full)], messages)
    scorings, open_choices = {}, _open_choices([full for full in lists if _key(full) in filled])
    for full in lists:
        if ranking := filled.get(_key(full)):
            scorings[_key(full)] = scoring = _scoring(ranking, full.scoring, messages)
            rows = _followed(rows, full, ranking, scoring, messages)
            each = sheet_list(full, scoring)
            # The file replaces what its lists said before, their exclusions included.
            others = (other for key, other in listed.items() if key in filled and key[0] != each.direction)
            replaced = {one.number for other in others for one in other.applicants}
            listed[_key(full)] = replace(
                each, excluded_elsewhere=each.excluded_elsewhere - replaced, open_choices=open_choices
            )

    rankings = rank(round, rows, list(listed.values()), majors, messages, every_list=False)
    if messages.has_errors:
        return []
    by_key, found = {_key(full): full for full in lists}, []
    for ranking in rankings:
        old, elsewhere = by_key[ranking.list.direction, ranking.list.major], ranking.excluded_elsewhere
        lines = [replace(line, excluded_elsewhere=line.number in elsewhere) for line in old.lines]
        given = {standing.applicant.number: _marks(standing) for standing in ranking.standings}
        marks = {line.application.pk: given.get(line.number, Marks()) for line in lines}
        new = replace(old, lines=lines).with_cohorts(_cohorts(old, ranking, messages))
        found.append((old, revised(new, marks, scorings[_key(old)])))
    return [] if messages.has_errors else found


def _key(full: FullList) -> tuple[sheets.Direction, str]:
    return sheets.Direction(full.state.direction), full.state.code


def _open_choices(filled: Sequence[FullList]) -> dict[str, set[str]]:
    """The lists that could still take each leaver, by student number. The file decides anew on its own.

    Any other list stands here only as its plan's id.
    """
    homes = [full for full in filled if not full.state.plan]
    codes = {full.state.plan.pk: full.state.code for full in filled if full.state.plan}
    if not (homes and codes):
        return {}
    forms = applicants(homes[0].state.round, [full.state.key for full in homes]).choices
    return {
        line.number: {
            codes.get(plan, f"id:{plan}")
            for plan, choice in forms.get(line.application.pk, {}).items()
            if plan in codes or not choice.exclusion
        }
        for full in homes
        for line in full.lines
    }


def _is_left_alone(actor: User, full: FullList, ranking: sheets.Ranking, messages: sheets.Messages) -> bool:
    """A closed or unfinished list that comes back as it was downloaded does not hold up the others."""
    is_closed = bool(full.state.obstacle(actor))
    if not is_closed and not full.state.standing.unranked:
        return False
    given = {standing.applicant.number: _marks(standing) for standing in ranking.standings}
    if given != {line.number: line.marks for line in full.lines}:
        return False
    if _scoring(ranking, full.scoring, sheets.Messages()) != full.scoring:
        return False
    faults = sheets.Messages()
    if full.with_cohorts(_cohorts(full, ranking, faults)).cohorts != full.cohorts or faults.has_errors:
        return False
    if not is_closed:
        messages.warning(
            _("%(list)s is unfinished, and this file does not change it.") % {"list": full.state},
            harmless=True,
        )
    return True


def _followed(
    rows: Sequence[sheets.Mark],
    full: FullList,
    ranking: sheets.Ranking,
    scoring: Scoring,
    messages: sheets.Messages,
) -> Sequence[sheets.Mark]:
    """The rows, with the totals and ranks that the file left as they were brought up to date."""
    if not any(line.entry.marks for line in full.lines):
        return rows
    by_number = {standing.applicant.number: standing for standing in ranking.standings}
    given = {number: _marks(standing) for number, standing in by_number.items()}
    marks = {line.application.pk: given.get(line.number, Marks()) for line in full.lines}
    changes: dict[tuple[object, int], dict[str, Any]] = defaultdict(dict)
    texts = {
        "score": _("The parts or weights have changed and this total has not, so it is worked out again."),
        "rank": _("The totals have changed and the ranks have not, so they are worked out again."),
    }
    for line in revised(full, marks, scoring).lines:
        for name, text in texts.items():
            old, new = getattr(marks[line.application.pk], name), getattr(line.marks, name)
            if old != new:
                row = by_number[line.number].mark
                changes[row.origin, row.row][name] = new
                messages.warning(
                    text, row, name, about(line.application, f"{as_text(old)} → {as_text(new) or '—'}")
                )
    return [
        replace(row, **changes[row.origin, row.row]) if (row.origin, row.row) in changes else row
        for row in rows
    ]


def _cohorts(full: FullList, ranking: sheets.Ranking, messages: sheets.Messages) -> dict[int, str]:
    """The cohorts that the file sets, by application id. A sheet without the column sets none."""
    if not full.state.sets_cohort:
        return {}
    stated = [each for each in ranking.standings if "to_cohort" in each.mark.origin.columns]
    if not stated:
        text = _("%(list)s: the file has no column for the cohort joined, so the cohorts stay as they are.")
        messages.warning(text % {"list": full.state})
    applications, found = {line.number: line.application for line in full.lines}, {}
    for standing in stated:
        application, cohort = applications[standing.applicant.number], str(standing.mark.to_cohort or "")
        if not (fault := cohort_fault(full.state.round, application, cohort)):
            found[application.pk] = cohort
        elif not standing.excluded:
            messages.error(fault, standing.mark, "to_cohort")
    return found


def _refuse_cohorts_alone(full: FullList, ranking: sheets.Ranking, messages: sheets.Messages) -> None:
    """A list without marks is not read, which would lose the cohorts typed on it."""
    joined = {line.number: full.cohort_joined(line) for line in full.lines}
    for standing in ranking.standings:
        row = standing.mark
        if row.to_cohort and str(row.to_cohort) != joined[standing.applicant.number]:
            text = _(
                "A cohort is read only with the list's ranks or scores. Add them, or set it on the page."
            )
            messages.error(text, row, "to_cohort")


def _scoring(ranking: sheets.Ranking, old: Scoring, messages: sheets.Messages) -> Scoring:
    """Weights in the file's headers replace the list's own, which serve a file that gives none."""
    found: Weights = {}
    for mark in (standing.mark for standing in ranking.standings):
        if all(part.value is None for part in mark.parts):
            continue
        is_weighted = any(part.weight is not None for part in mark.parts)
        known = sheets.part_weights(mark, sheets.Scoring() if is_weighted else ranking.list.scoring)
        names = [part.name for part in mark.parts]
        weights: Weights = dict(zip(names, known, strict=True)) if known else dict.fromkeys(names)
        if len(weights) < len(names) or (found and weights != found):
            text = _("Each part of the score needs a name of its own, and the same weight throughout a list.")
            messages.error(text, mark, "parts", "")
        found = found or weights
    return replace(old, weights=found) if found else old


def _marks(standing: sheets.Standing) -> Marks:
    mark = standing.mark
    parts = {part.name: part.value for part in mark.parts if part.value is not None}
    # With no score and no parts, a list may have been ordered by the file's GPA.
    score = standing.score
    # Beside parts, keep only a total that was given and counted: 平均分 may have been set aside.
    if parts and score != mark.score:
        score = None
    return Marks(mark.rank, score, parts, mark.excluded, mark.remark)
