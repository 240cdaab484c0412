"""A large generated university, and the requests that its students send."""

import secrets
import time
from datetime import timedelta
from decimal import Decimal
from importlib import import_module
from random import Random

from django.conf import settings
from django.contrib import auth
from django.db import connection, transaction
from django.urls import reverse
from django.utils import timezone

from benchmarks.load_parts.clients import Request, request
from transfer_portal.accounts import idle
from transfer_portal.accounts.models import User
from transfer_portal.allocation.services import start_run
from transfer_portal.applications.forms import ApplicationForm
from transfer_portal.applications.models import Version
from transfer_portal.audit.models import Entry
from transfer_portal.catalog.models import College, Major, Student
from transfer_portal.desks.demo.colleges import rank_remaining_lists
from transfer_portal.desks.demo.people import person_name
from transfer_portal.notices.models import Notice
from transfer_portal.publication.services import announce
from transfer_portal.rounds.models import Quota, Round, Stage
from transfer_portal.rounds.quotas import add_head_count_plans
from transfer_portal.rounds.services import close_applications

CSRF_SECRET = secrets.token_hex(16)
STATEMENT = "入学后我旁听了该专业的两门基础课，确认自己对这一方向有持续的兴趣。" * 6


class University:
    @transaction.atomic
    def __init__(self, students: int, applicants: int, majors: int) -> None:
        random, now = Random(1), timezone.now()
        self.office = User.objects.create(
            username="office", name="周敏", is_officer=True, is_administrator=True
        )
        colleges = College.objects.bulk_create(College(name=f"学院{n}") for n in range(30))
        self.majors = Major.objects.bulk_create(
            Major(code=f"{n:06}", name=f"专业{n}", college=colleges[n % 30]) for n in range(majors)
        )
        roster = Student.objects.bulk_create(
            Student(
                number=f"2025{n:06}",
                name=person_name(random),
                major=self.majors[n % majors],
                cohort="2025",
                gpa=Decimal(random.randrange(200, 400)) / 100,
            )
            for n in range(students)
        )
        self.round = Round.objects.create(
            name="2025级本科生转专业",
            stage=Stage.APPLYING,
            cohorts=["2025"],
            opens_at=now,
            apply_deadline=now + timedelta(days=1),
            ranking_deadline=now + timedelta(days=2),
        )
        size = students // majors + 1
        Quota.objects.bulk_create(
            Quota(round=self.round, major=major, enrolled=size, floor=size * 9 // 10, ceiling=size * 11 // 10)
            for major in self.majors
        )
        add_head_count_plans(self.round)
        self.applicants = User.objects.bulk_create(
            User(username=student.number, name=student.name, student=student)
            for student in random.sample(roster, applicants)
        )
        self.wishes = {
            user.student_id: random.choice(
                [major.pk for major in self.majors if major.pk != user.student.major_id]
            )
            for user in self.applicants
        }
        self._analyse()

    def submissions(self, users: list[User]) -> list[Request]:
        form = {"csrfmiddlewaretoken": CSRF_SECRET, "statement": STATEMENT, "accepts_lower_year": "no"}
        return [
            request(
                reverse("applications:apply", args=[self.round.pk, self.wishes[user.student_id]]),
                cookie=cookie,
                form={**form, "attached": _no_evidence(user), "version": 0, "step": "submit"},
                status=302,
                proof=reverse("applications:receipt", args=[self.round.pk]),
            )
            for user, cookie in zip(users, _sign_in(users), strict=True)
        ]

    def missing_records(self) -> int:
        stored = dict(self.round.applications.values_list("student", "choices__major"))
        beside = (Version.objects, Notice.objects, Entry.objects.filter(action="application.submit"))
        return len(self.wishes.items() ^ stored.items()) + sum(
            abs(rows.count() - len(self.wishes)) for rows in beside
        )

    def carry_to_announcement(self) -> None:
        self._analyse()
        close_applications(self.office, self.round, "The benchmark goes on.")
        self.round.refresh_from_db()
        rank_remaining_lists(self.office, self.round)
        self._analyse()
        run, deadline = start_run(self.office, self.round), time.monotonic() + 300
        while run.job.is_unfinished and time.monotonic() < deadline:
            time.sleep(0.2)
            run.job.refresh_from_db()
        self.announcement = announce(self.office, self.round, run)
        self._analyse()

    def public_lists(self) -> list[Request]:
        """The list of transfers and each major's page, in turn."""
        version = [self.round.pk, self.announcement.version]
        transfers = request(reverse("publication:version", args=version), proof='id="transfers"')
        majors = [
            request(reverse("publication:major", args=[*version, m.pk]), proof=m.name) for m in self.majors
        ]
        return [page for major in majors for page in (transfers, major)]

    def own_results(self, users: list[User]) -> list[Request]:
        path = reverse("publication:my_result", args=[self.round.pk])
        codes = dict(self.round.applications.values_list("student", "code"))
        return [
            request(path, cookie=cookie, proof=codes[user.student_id])
            for user, cookie in zip(users, _sign_in(users), strict=True)
        ]

    def _analyse(self) -> None:
        """PostgreSQL does this by itself within a minute, and a real round takes weeks."""
        if connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                cursor.execute("ANALYZE")


def _no_evidence(user: User) -> str:
    """The signed, empty list that the check page sends."""
    return ApplicationForm(user.student_id).signed_evidence()


@transaction.atomic
def _sign_in(users: list[User]) -> list[str]:
    """Each person's cookies, with the session stored as signing in leaves it."""
    cookies = []
    for user in users:
        session = import_module(settings.SESSION_ENGINE).SessionStore()
        session[auth.SESSION_KEY] = str(user.pk)
        session[auth.BACKEND_SESSION_KEY] = settings.AUTHENTICATION_BACKENDS[0]
        session[auth.HASH_SESSION_KEY] = user.get_session_auth_hash()
        idle.start(session)
        session.create()
        cookies.append(
            f"{settings.SESSION_COOKIE_NAME}={session.session_key}; {settings.CSRF_COOKIE_NAME}={CSRF_SECRET}"
        )
    return cookies
