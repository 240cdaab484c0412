"""Copies a run's result into an announcement's rows, so that later changes cannot touch it."""

from collections import Counter
from dataclasses import asdict
from typing import Any

from mechanisms import Explanation, explain_all
from transfer_portal.publication.models import Announcement, MajorResult, Result
from transfer_portal.rankings.standings import standings


def write_snapshot(announcement: Announcement) -> list[Result]:
    """The run must be current, so that the round's applications and exclusions are its input."""
    round, run = announcement.round, announcement.run
    explanations = explain_all(run.problem, run.outcome)
    exclusions = standings(round).exclusions
    results = []
    for application in (
        round.applications.standing().with_choices().select_related("student").defer("statement")
    ):
        student = application.student
        if application.pk in exclusions:
            side, cause = exclusions[application.pk]
            standing: dict[str, Any] = {"explanation": {"reason": "excluded", "side": side, "cause": cause}}
        else:
            standing = _standing(explanations[application.code])
        results.append(
            Result(
                announcement=announcement,
                student=student,
                code=application.code,
                number=student.number,
                name=student.name,
                cohort=student.cohort,
                home_major_id=application.home_major_id,
                target_major_id=application.target_major_id,
                accepts_lower_year=application.accepts_lower_year,
                **standing,
            )
        )
    MajorResult.objects.bulk_create(_majors(announcement, results))
    return Result.objects.bulk_create(results, batch_size=1000)


def _standing(found: Explanation) -> dict[str, Any]:
    return {
        "out_rank": found.out_rank,
        "in_rank": found.in_rank,
        "out_eligible": found.out_eligible,
        "in_eligible": found.in_eligible,
        "explanation": {
            "reason": found.reason,
            "out_ahead": found.out_ahead,
            "in_ahead": found.in_ahead,
            "cap": found.cap,
            "breach": asdict(found.breaches[0]) if found.breaches else None,
        },
    }


def _majors(announcement: Announcement, results: list[Result]) -> list[MajorResult]:
    out_eligible = Counter(result.home_major_id for result in results if result.out_eligible)
    in_eligible = Counter(result.target_major_id for result in results if result.in_eligible)
    departures = Counter(result.home_major_id for result in results if result.transfers)
    arrivals = Counter(result.target_major_id for result in results if result.transfers)
    frozen = {major.id: major for major in announcement.run.problem.majors}
    majors = [quota.major for quota in announcement.round.quotas.select_related("major__college")]
    return [
        MajorResult(
            announcement=announcement,
            major=major,
            college=major.college,
            code=major.code,
            name=major.name,
            name_en=major.name_en,
            college_name=major.college.name,
            college_name_en=major.college.name_en,
            enrolled=frozen[major.code].enrolled,
            floor=frozen[major.code].floor,
            ceiling=frozen[major.code].ceiling,
            out_count=len(frozen[major.code].out_ranking),
            in_count=len(frozen[major.code].in_ranking),
            out_cutoff=out_eligible[major.pk],
            in_cutoff=in_eligible[major.pk],
            departures=departures[major.pk],
            arrivals=arrivals[major.pk],
        )
        for major in majors
    ]
