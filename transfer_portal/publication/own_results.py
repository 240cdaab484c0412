"""One student's result in one version, choice by choice, for their own page and for the office."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from transfer_portal.assessments.causes import worded
from transfer_portal.intake.problems import PLAN_PREFIX
from transfer_portal.publication.editions import Edition
from transfer_portal.publication.models import (
    Announcement,
    ChoiceResult,
    MajorResult,
)
from transfer_portal.publication.reasons import Subjects, reason_for


@dataclass(frozen=True)
class ChoiceAccount:
    """What became of one choice. `standing` is for publication/_standing.html, and None if excluded."""

    choice: ChoiceResult
    major: MajorResult
    reason: list[str]
    standing: dict[str, object] | None

    @property
    def cause(self) -> str:
        """Why an excluded choice was not ranked."""
        return worded(self.choice.explanation["cause"])


class OwnResult:
    """Reads the majors and plans that it names only when they are asked for."""

    def __init__(self, edition: Edition, announcement: Announcement, choices: Sequence[ChoiceResult]) -> None:
        self.edition, self.announcement, self.choices = edition, announcement, choices
        self.result = choices[0].result

    @cached_property
    def home(self) -> MajorResult:
        return self.edition.major(self.announcement.pk, self.result.home_major_id)

    @cached_property
    def target(self) -> MajorResult:
        return self.edition.major(self.announcement.pk, self.result.target_major_id)

    @cached_property
    def accounts(self) -> list[ChoiceAccount]:
        subjects = self.subjects
        return [
            ChoiceAccount(one, subjects.majors[one.major_id], reason_for(one, subjects), self._entering(one))
            for one in self.choices
        ]

    @property
    def leaving(self) -> dict[str, object] | None:
        """Where the student stood on their own major's list, if it ranked them."""
        if self.result.out_rank is None:
            return None
        home = self.subjects.out_list(next(one for one in self.choices if not one.is_excluded))
        return {"is_out": True, "major": home.name} | _standing(
            self.result.out_rank, home.ranked, home.cutoff
        )

    @cached_property
    def subjects(self) -> Subjects:
        ids = {self.result.home_major_id, *(one.major_id for one in self.choices)}
        majors = {pk: self.edition.major(self.announcement.pk, pk) for pk in ids}
        subjects = Subjects(self.announcement, majors, {one.plan_id: one.plan for one in self.choices})
        breached = {breach["major"] for one in self.choices if (breach := one.explanation.get("breach"))}
        others = {name for name in breached if not (subjects.major_named(name) or subjects.plan_named(name))}
        if plans := {name for name in others if name.startswith(PLAN_PREFIX)}:
            subjects.plans.update(self.announcement.plans.filter(engine_id__in=plans).in_bulk())
        # The id of a major in some cohorts is its code followed by those.
        parted = [name.split("/") for name in others - plans]
        if codes := {"/".join(parts[: last + 1]) for parts in parted for last in range(len(parts))}:
            majors.update({one.major_id: one for one in self.announcement.majors.filter(code__in=codes)})
        return subjects

    def _entering(self, choice: ChoiceResult) -> dict[str, object] | None:
        if choice.in_rank is None:
            return None
        plan = choice.plan
        figures = _standing(choice.in_rank, plan.ranked, plan.cutoff)
        return {"major": plan, "plan": plan, "is_alone": self.result.out_rank is None} | figures


def own_results(edition: Edition, student_id: int | None) -> list[OwnResult]:
    """The student's result in each version that has one, newest first."""
    found = ChoiceResult.objects.filter(result__student=student_id, result__announcement__in=edition.versions)
    choices = defaultdict(list)
    for choice in found.select_related("result", "plan"):
        choices[choice.result.announcement_id].append(choice)
    return [OwnResult(edition, one, choices[one.pk]) for one in edition.versions if one.pk in choices]


def _standing(rank: int, count: int, cutoff: int) -> dict[str, object]:
    return {
        "rank": rank,
        "count": count,
        "cutoff": cutoff,
        "is_eligible": rank <= cutoff,
        "anyone_is_eligible": cutoff > 0,
        "rank_at": f"{(rank - 0.5) / count:.2%}",
        "cutoff_at": f"{cutoff / count:.2%}",
    }
