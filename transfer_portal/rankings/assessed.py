"""How a list that a scheme ranks compares with what the scheme's marks give now."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import groupby

from django.utils.translation import gettext as _

from transfer_portal.assessments.arithmetic import MAX_PLACES
from transfer_portal.assessments.candidates import Candidate
from transfer_portal.assessments.results import Assessment
from transfer_portal.rankings.marks import Marks, Scoring


def scoring_of(assessment: Assessment) -> Scoring:
    """The parts carry no weights: the scheme, not the list, adds them up."""
    return Scoring(dict.fromkeys(step.name for step in assessment.steps))


def marks_of(assessment: Assessment, old: Mapping[int, Marks]) -> dict[int, Marks]:
    """By application id. Equal ranks are left to the round's rule on ties."""
    return {
        one.application.pk: _marks(assessment, one, old.get(one.application.pk, Marks()))
        for one in assessment.candidates
    }


def _marks(assessment: Assessment, one: Candidate, old: Marks) -> Marks:
    if not (one.rank or one.cause):
        return Marks()
    values = {step.name: one.marks[step.pk].value for step in assessment.steps if step.pk in one.marks}
    return Marks(
        rank=one.rank,
        score=one.total,
        parts={name: round(value, MAX_PLACES) for name, value in values.items() if value is not None},
        exclusion=one.cause,
        checks=replace(old.checks, keeps_total=True),
    )


def obstacles(assessment: Assessment, stored: Mapping[int, Marks]) -> list[str]:
    """What keeps the list from being signed. `stored` has the list's marks, by application id."""
    if found := assessment.blockers:
        return [*map(str, found)]
    listed = {one.application.pk: stored.get(one.application.pk, Marks()) for one in assessment.candidates}
    due = _order((one.application.pk, one.rank) for one in assessment.candidates)
    if due == _order((pk, marks.rank) for pk, marks in listed.items()) and all(
        marks.rank or marks.exclusion for marks in listed.values()
    ):
        return []
    if not stored:
        return [_("The marks are complete. Rank the applicants by them.")]
    return [
        _(
            "The marks, the scheme or the roster have changed since this list was ranked, and now give "
            "another order. Rank the applicants again."
        )
    ]


def _order(ranks: Iterable[tuple[int, int | None]]) -> list[set[int]]:
    """Who shares each rank. The numbers themselves shift when somebody withdraws."""
    ranked = sorted((rank, pk) for pk, rank in ranks if rank)
    return [{pk for _rank, pk in tie} for _rank, tie in groupby(ranked, lambda pair: pair[0])]
