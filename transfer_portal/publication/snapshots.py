"""Copies a run's result into an announcement's rows, so that later changes cannot touch it."""

from collections import Counter
from dataclasses import asdict
from typing import Any

from django.utils import translation

from mechanisms import Explanation, explain_choices
from transfer_portal.applications.models import Application, Choice
from transfer_portal.intake.terms import Leaving, Limit, is_lower
from transfer_portal.publication.models import (
    Announcement,
    ChoiceResult,
    MajorResult,
    PlanResult,
    Result,
    Turn,
)
from transfer_portal.rankings.models import Direction
from transfer_portal.rankings.standings import applicants
from transfer_portal.rounds.models import AdmissionPlan, Round


def standing_applications(round: Round) -> list[Application]:
    return list(round.applications.standing().with_choices().select_related("student").defer("statement"))


def destination_of(choice: Choice, plan: AdmissionPlan) -> tuple[int, str]:
    """What `Result.destination` would be if the student obtained the choice as things stand."""
    application = choice.application
    applied_from, on_roster = application.cohort, application.student.cohort
    joined = plan.terms.cohort_joined(applied_from, choice.to_cohort)
    if joined == applied_from:
        # The roster may since have put the student above the cohort that the plan states.
        moves = plan.terms.drops_a_year(on_roster) and application.accepts_lower_year
    else:
        moves = not is_lower(on_roster, joined)
    return choice.major_id, joined if moves else ""


def destinations(round: Round) -> dict[tuple[str, str], tuple[int, str]]:
    """The destination of every standing choice, by receipt code and engine id. A run's input holds none."""
    plans = {plan.pk: plan for plan in round.plans.with_terms()}
    return {
        (one.code, plans[choice.plan_id].engine_id): destination_of(choice, plans[choice.plan_id])
        for one in standing_applications(round)
        for choice in one.choices.all()
    }


def write_snapshot(announcement: Announcement) -> None:
    """The run must be current, so that the round's applications and exclusions are its input."""
    snapshot = _Snapshot(announcement)
    frozen = {pk: snapshot.plan(plan) for pk, plan in snapshot.plans.items()}
    PlanResult.objects.bulk_create(frozen.values())
    results, choices = [], []
    for application in snapshot.applications:
        result, own = snapshot.result(application, frozen)
        results.append(result)
        choices += own
    MajorResult.objects.bulk_create(snapshot.majors(results))
    Result.objects.bulk_create(results, batch_size=1000)
    ChoiceResult.objects.bulk_create(choices, batch_size=1000)


class _Snapshot:
    def __init__(self, announcement: Announcement) -> None:
        round, run = announcement.round, announcement.run
        self.announcement = announcement
        explained = explain_choices(run.problem, run.outcome)
        self.explanations = {(code, one.target): one for code, own in explained.items() for one in own}
        self.may_leave = set(run.outcome.out_eligible)
        self.applicants = applicants(round)
        self.leaving = round.leaving_by_major()
        self.lists = {major.id: major for major in run.problem.majors}
        # A table of plans keeps its own order; head-count plans follow their majors.
        plans = round.plans.with_terms().order_by("quota__major__college_id", "quota__major__code", "number")
        self.plans = {plan.pk: plan for plan in plans}
        self.applications = standing_applications(round)
        self.choices = {
            (one.code, self.plans[choice.plan_id].engine_id): choice
            for one in self.applications
            for choice in one.choices.all()
        }
        obtained = [self.choices[key] for key, one in self.explanations.items() if one.transferred]
        # The majors that somebody joins without being counted against a floor or a ceiling.
        self.uncounted = {
            one.major.code for one in obtained if self.plans[one.plan_id].limit != Limit.CEILING
        }
        # For each winner, how many of those ahead of them in their plan got a higher choice.
        self.better_placed: dict[str, int] = {}
        for major in run.problem.majors:
            count = 0
            for code in major.in_ranking:
                found = self.explanations[code, major.id]
                count += found.reason == "better-choice" and found.out_eligible
                if found.transferred:
                    self.better_placed[code] = count

    def plan(self, plan: AdmissionPlan) -> PlanResult:
        ranked = [self.explanations[code, plan.engine_id] for code in self.lists[plan.engine_id].in_ranking]
        college, names = plan.ranking_college, []
        for language in ("zh-hans", "en"):
            with translation.override(language):
                names.append(str(plan))
        return PlanResult(
            announcement=self.announcement,
            number=plan.number,
            engine_id=plan.engine_id,
            name=names[0],
            name_en=names[1],
            major_ids=[major.pk for major in plan.majors.all()],
            college=college,
            college_name=college.name,
            college_name_en=college.name_en,
            cohorts=plan.cohorts,
            receiving_cohort=plan.receiving_cohort,
            open_to=plan.open_to,
            route=plan.route,
            # A run that keeps winners uses seats again, whatever the round declared.
            limit=plan.limit if self.announcement.run.keeps_winners_of_id else plan.terms_in_force.limit,
            seats=plan.seats,
            ranked=len(ranked),
            cutoff=sum(one.in_eligible for one in ranked),
            arrivals=sum(one.transferred for one in ranked),
            by_position=self._turns(ranked) if self.announcement.takes_choices_in_turn else [],
        )

    def result(
        self, application: Application, frozen: dict[int, PlanResult]
    ) -> tuple[Result, list[ChoiceResult]]:
        student = application.student
        result = Result(
            announcement=self.announcement,
            student=student,
            code=application.code,
            number=student.number,
            name=student.name,
            cohort=student.cohort,
            home_major_id=application.home_major_id,
            accepts_lower_year=application.accepts_lower_year,
        )
        choices = [self._choice(result, one, frozen[one.plan_id]) for one in application.choices.all()]
        listed = min(choices, key=lambda one: (not one.in_eligible, one.is_excluded))
        result.target_major_id, result.plan = listed.major_id, listed.plan
        result.in_rank, result.in_eligible = listed.in_rank, listed.in_eligible
        key = application.code, listed.plan.engine_id
        if found := self.explanations.get(key):
            result.out_eligible = found.out_eligible
            if self.leaving[application.home_major_id] == Leaving.RANKED:
                result.out_rank = found.out_rank
            if found.transferred:
                choice = self.choices[key]
                result.to_major_id, joined = destination_of(choice, self.plans[choice.plan_id])
                result.to_cohort, result.changes_cohort = joined or student.cohort, bool(joined)
        return result, choices

    def _choice(self, result: Result, choice: Choice, plan: PlanResult) -> ChoiceResult:
        row = ChoiceResult(result=result, position=choice.position, plan=plan, major_id=choice.major_id)
        if found := self.explanations.get((result.code, plan.engine_id)):
            row.in_rank, row.in_eligible = found.in_rank, found.in_eligible
            row.explanation = self._explanation(found, plan)
            return row
        own = self.applicants.choices[choice.application_id][choice.plan_id].exclusion
        side, cause = (Direction.IN.value, own) if own else self.applicants.exclusions[choice.application_id]
        row.explanation = {"reason": "excluded", "side": side, "cause": cause}
        return row

    def majors(self, results: list[Result]) -> list[MajorResult]:
        leavers = Counter(result.home_major_id for result in results if not result.is_excluded)
        eligible = Counter(result.home_major_id for result in results if result.out_eligible)
        departures = Counter(result.home_major_id for result in results if result.transfers)
        arrivals = Counter(result.to_major_id for result in results)
        rows = []
        for quota in self.announcement.round.quotas.select_related("major__college"):
            major, leaving = quota.major, self.leaving[quota.major_id]
            rows.append(
                MajorResult(
                    announcement=self.announcement,
                    major=major,
                    college=major.college,
                    code=major.code,
                    name=major.name,
                    name_en=major.name_en,
                    college_name=major.college.name,
                    college_name_en=major.college.name_en,
                    enrolled=quota.enrolled,
                    floor=quota.floor if leaving == Leaving.RANKED else 0,
                    ceiling=quota.ceiling,
                    leaving=leaving,
                    out_count=leavers[major.pk],
                    out_cutoff=eligible[major.pk],
                    out_parts=self._out_parts(major.code),
                    departures=departures[major.pk],
                    arrivals=arrivals[major.pk],
                )
            )
        return rows

    def _turns(self, ranked: list[Explanation]) -> list[Turn]:
        positions = [(self.choices[one.student, one.target].position, one.transferred) for one in ranked]
        admitted = Counter(position for position, transferred in positions if transferred)
        counts = Counter(position for position, _transferred in positions)
        return [Turn(position, count, admitted[position]) for position, count in counts.items()]

    def _splitting(self, code: str) -> dict[str, list[str]]:
        """The id and the cohorts of each head-count plan that counts only some of this major's students."""
        return {
            plan.engine_id: plan.cohorts
            for plan in self.plans.values()
            if plan.limit == Limit.CEILING and plan.cohorts and plan.terms.majors == (code,)
        }

    def _out_parts(self, code: str) -> list[dict[str, Any]]:
        split, parts = self._splitting(code), []
        for name, cohorts in [*split.items(), (code, [])] if split else []:
            leavers = self.lists[name].out_ranking
            cutoff = len(self.may_leave.intersection(leavers))
            parts.append({"id": name, "cohorts": cohorts, "ranked": len(leavers), "cutoff": cutoff})
        return parts

    def _explanation(self, found: Explanation, plan: PlanResult) -> dict[str, Any]:
        reason: str = found.reason
        breaches = list(found.breaches)
        if plan.limit == Limit.SEATS and not found.out_eligible and breaches:
            # The seats may be full only because this student was held back, so they are not the cause.
            breaches = [breach for breach in breaches if breach.major != found.target]
            reason = breaches[0].kind if breaches else "out-cutoff"
        breach = asdict(breaches[0]) if breaches else None
        if breach and any(f"{breach['major']}/".startswith(f"{code}/") for code in self.uncounted):
            breach["leaves_some_uncounted"] = True
        explanation = {
            "reason": reason,
            "home": found.home,
            "out_ahead": found.out_ahead,
            "in_ahead": found.in_ahead,
            "cap": found.cap,
            "breach": breach,
        }
        if found.transferred:
            explanation["better_placed"] = self.better_placed[found.student]
        return explanation
