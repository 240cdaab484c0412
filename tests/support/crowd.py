"""Rounds of any size, written in bulk, to study query plans on. The people are generated."""

from datetime import timedelta
from random import Random

import time_machine
from django.utils import timezone

from tests.support.world import run_jobs
from transfer_portal.accounts.models import User
from transfer_portal.allocation.services import start_run
from transfer_portal.applications.models import Application, Choice, Version
from transfer_portal.catalog.models import College, Major, Student
from transfer_portal.publication.roster_check import RosterCheck
from transfer_portal.publication.services import announce, finalise
from transfer_portal.rankings.models import RankingEntry, RankingList
from transfer_portal.rankings.standings import standings
from transfer_portal.reviews.models import Decision, Review
from transfer_portal.reviews.queries import cases_for
from transfer_portal.rounds.models import Quota, Reviewer, Round, Stage
from transfer_portal.rounds.quotas import add_head_count_plans

STEPS = ("list the reviews", "run", "announce", "check the roster", "finalise")


class Crowd:
    """One cohort, all of whom have applied and are ranked, but for a tenth who were refused at review."""

    def __init__(self, cohort, applicants, majors=4):
        self.office = User.objects.get_or_create(username="office", is_officer=True, is_administrator=True)[0]
        college = College.objects.get_or_create(name="学院")[0]
        self.majors = [
            Major.objects.get_or_create(code=f"{n:06}", name=f"专业{n}", college=college)[0]
            for n in range(majors)
        ]
        self.students = Student.objects.bulk_create(
            Student(number=f"{cohort}{n:06}", name=f"学生{n}", major=self.majors[n % majors], cohort=cohort)
            for n in range(applicants)
        )
        now, size = timezone.now(), applicants // majors + 1
        self.round = Round.objects.create(
            name=f"{cohort}级转专业",
            stage=Stage.RANKING,
            cohorts=[cohort],
            reviewer=Reviewer.OFFICE,
            opens_at=now - timedelta(days=9),
            apply_deadline=now,
            ranking_deadline=now + timedelta(days=9),
        )
        Quota.objects.bulk_create(
            Quota(round=self.round, major=major, enrolled=size, floor=size // 2, ceiling=size + size // 10)
            for major in self.majors
        )
        add_head_count_plans(self.round)
        self._apply()
        self._rank()

    def take(self, step):
        self.round.refresh_from_db()
        if step == "list the reviews":
            assert len(cases_for(self.office, self.round)) == len(self.students)
        elif step == "run":
            self.run = start_run(self.office, self.round)
            run_jobs()
        elif step == "announce":
            announce(self.office, self.round, self.run)
        elif step == "check the roster":
            assert not RosterCheck(self.round).blockers()
        else:
            with time_machine.travel(timezone.now() + timedelta(days=self.round.objection_days + 2)):
                finalise(self.office, self.round)

    def finish(self):
        for step in STEPS:
            self.take(step)

    def _apply(self):
        random = Random(1)
        plans = {plan.majors.all()[0]: plan for plan in self.round.plans.with_terms()}
        applications = Application.objects.bulk_create(
            Application(round=self.round, student=one, home_major=one.major, cohort=one.cohort)
            for one in self.students
        )
        wishes = {
            one: random.choice([major for major in self.majors if major != one.home_major])
            for one in applications
        }
        Choice.objects.bulk_create(
            Choice(application=one, plan=plans[major], major=major) for one, major in wishes.items()
        )
        Version.objects.bulk_create(
            Version(
                application=one, number=1, status=one.status, major_ids=[major.pk], accepts_lower_year=False
            )
            for one, major in wishes.items()
        )
        Review.objects.bulk_create(
            Review(
                application=one,
                version=1,
                decision=Decision.ACCEPTED if n % 10 else Decision.REFUSED,
                reason="" if n % 10 else "材料不全",
                author=self.office,
            )
            for n, one in enumerate(applications)
        )

    def _rank(self):
        for (subject, direction), standing in standings(self.round).lists.items():
            held = RankingList.objects.create(
                round=self.round,
                direction=direction,
                signed_off_by=self.office,
                signed_off_at=timezone.now(),
                **{"major_id" if direction == "out" else "plan_id": subject},
            )
            RankingEntry.objects.bulk_create(
                RankingEntry(ranking_list=held, application_id=pk, position=rank, marks={"rank": rank})
                for rank, pk in enumerate(standing.unranked, 1)
            )
