"""A small university for tests: three colleges, four majors and one round. Its people are generated.

Under EAEM-TiE the first four applicants transfer and the other three do not.
"""

from datetime import timedelta
from decimal import Decimal
from itertools import count

import time_machine
from django.db import transaction
from django.utils import timezone

from transfer_portal.accounts.models import User
from transfer_portal.allocation.services import start_run
from transfer_portal.applications.models import Application, Choice, Version
from transfer_portal.catalog.models import College, Major, Student
from transfer_portal.jobs.models import Job
from transfer_portal.jobs.work import perform
from transfer_portal.rankings.models import RankingList
from transfer_portal.rankings.standings import standings
from transfer_portal.rounds.models import Quota, Round, Stage
from transfer_portal.rounds.quotas import add_head_count_plans
from transfer_portal.rounds.stages import move

GIVEN_NAMES = ["子涵", "雨桐", "浩然", "欣怡", "宇轩", "思琪", "俊杰", "梓萱", "明哲", "若曦", "天佑"]


def run_jobs():
    """Do what the worker would do, in this process."""
    from transfer_portal.celery import app

    app.loader.import_default_modules()
    for pk in Job.objects.filter(status=Job.Status.QUEUED).order_by("pk").values_list("pk", flat=True):
        perform(pk)


class World:
    def __init__(self):
        self.numbers = count(1)
        self.informatics = College.objects.create(name="信息学院", name_en="School of Informatics")
        self.business = College.objects.create(name="经济学院", name_en="School of Economics")
        self.arts = College.objects.create(name="文学院", name_en="School of Humanities")
        self.computing = self.add_major("080901", "计算机科学与技术", "Computer Science", self.informatics)
        self.software = self.add_major("080902", "软件工程", "Software Engineering", self.informatics)
        self.finance = self.add_major("020301K", "金融学", "Finance", self.business)
        self.history = self.add_major("060101", "历史学", "History", self.arts)

        self.officer = User.objects.create(username="officer", name="周敏", is_officer=True)
        self.administrator = User.objects.create(username="admin", name="郑华", is_administrator=True)
        self.college = self.add_staff("informatics", "孙丽", self.informatics)
        self.other_college = self.add_staff("arts", "何静", self.arts)
        self.auditor = User.objects.create(username="auditor", name="何平", is_auditor=True)
        self.assessor = self.add_assessor("teacher", "吴刚")
        self.other_assessor = self.add_assessor("other-teacher", "冯雪")

        self.set_up_round()
        # `student` is a winner whom only `college` and the office may see; `other_student` loses.
        self.application, self.other_application = self.applications[0], self.applications[4]
        self.student = self.account_of(self.application.student)
        self.other_student = self.account_of(self.other_application.student)

    def set_up_round(self):
        now = timezone.now()
        self.round = Round.objects.create(
            name="2025级本科生转专业",
            name_en="Change of major, 2025 cohort",
            stage=Stage.APPLYING,
            cohorts=["2025"],
            opens_at=now - timedelta(days=9),
            apply_deadline=now + timedelta(days=5),
            ranking_deadline=now + timedelta(days=12),
        )
        for major, floor, ceiling in [
            (self.computing, 20, 21),
            (self.software, 20, 20),
            (self.finance, 20, 20),
            (self.history, 19, 22),
        ]:
            Quota.objects.create(round=self.round, major=major, enrolled=20, floor=floor, ceiling=ceiling)
        add_head_count_plans(self.round)

        # Every list ranks its applicants in this order.
        self.applications = [
            self.add_application(home, target)
            for home, target in [
                (self.finance, self.computing),
                (self.computing, self.software),
                (self.software, self.finance),
                (self.history, self.computing),
                (self.finance, self.computing),
                (self.history, self.software),
                (self.history, self.finance),
            ]
        ]

    def add_major(self, code, name, name_en, college):
        return Major.objects.create(code=code, name=name, name_en=name_en, college=college)

    def add_staff(self, username, name, college):
        user = User.objects.create(username=username, name=name)
        user.colleges.add(college)
        return user

    def add_assessor(self, username, name):
        return User.objects.create(username=username, name=name, is_assessor=True)

    def add_student(self, major, **fields):
        n = next(self.numbers)
        defaults = {
            "number": f"0251{n * 7919 % 10**6:06}",
            "name": "王李张刘陈杨黄"[n % 7] + GIVEN_NAMES[n % len(GIVEN_NAMES)],
            "cohort": "2025",
            "gpa": Decimal("3.95") - Decimal(n % 150) / 100,
            "failed_courses": 0,
        }
        return Student.objects.create(major=major, **{**defaults, **fields})

    def account_of(self, student):
        defaults = {"username": student.number, "name": student.name}
        return User.objects.get_or_create(student=student, defaults=defaults)[0]

    def add_application(self, home, *chosen):
        return self.application_of(self.add_student(home), *chosen)

    def application_of(self, student, *chosen):
        written = {"statement": "我对该专业有浓厚兴趣。", "accepts_lower_year": False}
        application = Application.objects.create(
            round=self.round, student=student, home_major=student.major, cohort=student.cohort, **written
        )
        for position, major in enumerate(chosen, 1):
            Choice.objects.create(
                application=application, position=position, plan=self.plan_of(major), major=major
            )
        Version.objects.create(
            application=application,
            number=1,
            status=application.status,
            major_ids=[major.pk for major in chosen],
            **written,
        )
        return application

    def plan_of(self, major):
        return self.round.plans.get(majors=major)

    def rank_everyone(self):
        """Fill and sign off every list, in order of application."""
        for (subject_id, direction), standing in standings(self.round).lists.items():
            ranking_list, _ = RankingList.objects.update_or_create(
                round=self.round,
                direction=direction,
                **{"major_id" if direction == "out" else "plan_id": subject_id},
                defaults={"signed_off_by": self.officer, "signed_off_at": timezone.now()},
            )
            ranking_list.entries.filter(exclusion="").delete()
            for position, pk in enumerate(sorted(standing.ranked + standing.unranked), 1):
                ranking_list.entries.create(application_id=pk, position=position, marks={"rank": position})

    def reach(self, stage):
        """Carry the round forward. At "ranking" the lists are empty; at "allocating" a run has finished."""
        steps = [self._close, self._allocate, self._announce, self._finalise, self._archive]
        order = list(Stage)
        self.round.refresh_from_db()
        for step in steps[order.index(self.round.stage) - 1 : order.index(stage) - 1]:
            step()
            self.round.refresh_from_db()
        assert self.round.stage == stage
        return self

    @transaction.atomic
    def _close(self):
        self.round.apply_deadline = timezone.now()
        self.round.save()
        move(self.officer, self.round, Stage.RANKING)

    def _allocate(self):
        self.rank_everyone()
        self.run = start_run(self.officer, self.round)
        run_jobs()
        self.run.refresh_from_db()

    def _announce(self):
        from transfer_portal.publication.services import announce

        self.announcement = announce(self.administrator, self.round, self.run, confirmed=True)

    def _finalise(self):
        from transfer_portal.publication.services import finalise

        with time_machine.travel(timezone.now() + timedelta(days=self.round.objection_days + 2)):
            finalise(self.administrator, self.round)

    def _archive(self):
        from transfer_portal.publication.services import archive

        archive(self.officer, self.round)
