"""Copies a run's result into an announcement's rows, so that later changes cannot touch it."""

from collections import Counter
from dataclasses import asdict
from typing import Any

from django.utils import translation

from mechanisms import Explanation, explain_all
from transfer_portal.applications.models import Application
from transfer_portal.intake.terms import Leaving, Limit, is_lower
from transfer_portal.publication.models import Announcement, MajorResult, PlanResult, Result
from transfer_portal.rankings.standings import standings
from transfer_portal.rounds.models import AdmissionPlan, Round


def destination_of(application: Application, plan: AdmissionPlan) -> tuple[int, str]:
    """What `Result.destination` would be if the student were admitted to the plan as things stand."""
    applied_from, on_roster = application.cohort, application.student.cohort
    joined = plan.terms.cohort_joined(applied_from, application.choice.to_cohort)
    if joined == applied_from:
        # The roster may since have put the student above the cohort that the plan states.
        moves = plan.terms.drops_a_year(on_roster) and application.accepts_lower_year
    else:
        moves = not is_lower(on_roster, joined)
    return application.target_major_id, joined if moves else ""


def destinations(round: Round) -> dict[str, tuple[int, str]]:
    """The destination of every standing application, by receipt code. A run's input holds none of them."""
    plans = {plan.pk: plan for plan in round.plans.with_terms()}
    applications = round.applications.standing().with_choices().select_related("student").defer("statement")
    return {one.code: destination_of(one, plans[one.choice.plan_id]) for one in applications}


def write_snapshot(announcement: Announcement) -> list[Result]:
    """The run must be current, so that the round's applications and exclusions are its input."""
    snapshot = _Snapshot(announcement)
    frozen = {pk: snapshot.plan(plan) for pk, plan in snapshot.plans.items()}
    PlanResult.objects.bulk_create(frozen.values())
    results = [snapshot.result(one, frozen[one.choice.plan_id]) for one in snapshot.applications]
    MajorResult.objects.bulk_create(snapshot.majors(results))
    return Result.objects.bulk_create(results, batch_size=1000)


class _Snapshot:
    def __init__(self, announcement: Announcement) -> None:
        round, run = announcement.round, announcement.run
        self.announcement = announcement
        self.explanations = explain_all(run.problem, run.outcome)
        self.exclusions = standings(round).exclusions
        self.leaving = round.leaving_by_major()
        self.lists = {major.id: major for major in run.problem.majors}
        # A table of plans keeps its own order; head-count plans follow their majors.
        plans = round.plans.with_terms().order_by("quota__major__college_id", "quota__major__code", "number")
        self.plans = {plan.pk: plan for plan in plans}
        applications = round.applications.standing().with_choices().select_related("student")
        self.applications = list(applications.defer("statement"))
        # The majors that somebody joins without being counted against a floor or a ceiling.
        self.uncounted = {
            one.target_major.code
            for one in self.applications
            if one.code in self.explanations
            and self.explanations[one.code].transferred
            and self.plans[one.choice.plan_id].limit != Limit.CEILING
        }

    def plan(self, plan: AdmissionPlan) -> PlanResult:
        ranked = [self.explanations[code] for code in self.lists[plan.engine_id].in_ranking]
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
        )

    def result(self, application: Application, plan: PlanResult) -> Result:
        student = application.student
        result = Result(
            announcement=self.announcement,
            student=student,
            code=application.code,
            number=student.number,
            name=student.name,
            cohort=student.cohort,
            home_major_id=application.home_major_id,
            target_major_id=application.target_major_id,
            plan=plan,
            accepts_lower_year=application.accepts_lower_year,
        )
        if application.pk in self.exclusions:
            side, cause = self.exclusions[application.pk]
            result.explanation = {"reason": "excluded", "side": side, "cause": cause}
            return result
        found = self.explanations[application.code]
        if self.leaving[application.home_major_id] == Leaving.RANKED:
            result.out_rank = found.out_rank
        result.in_rank = found.in_rank
        result.out_eligible, result.in_eligible = found.out_eligible, found.in_eligible
        result.explanation = self._explanation(found, plan)
        if found.transferred:
            result.to_major_id, joined = destination_of(application, self.plans[application.choice.plan_id])
            result.to_cohort, result.changes_cohort = joined or student.cohort, bool(joined)
        return result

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
            leavers = [self.explanations[one] for one in self.lists[name].out_ranking]
            cutoff = sum(one.out_eligible for one in leavers)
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
        return {
            "reason": reason,
            "home": found.home,
            "out_ahead": found.out_ahead,
            "in_ahead": found.in_ahead,
            "cap": found.cap,
            "breach": breach,
        }
