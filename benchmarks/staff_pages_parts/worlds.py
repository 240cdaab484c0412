"""The tests' small universities, grown to any size. The people are generated."""

from dataclasses import replace
from datetime import timedelta
from decimal import Decimal
from random import Random

from django.utils import timezone

from tests.support.assessed_world import AssessedWorld
from tests.support.choice_world import ChoiceWorld
from tests.support.plan_world import PlanWorld, terms
from tests.support.world import World
from transfer_portal.accounts.models import User
from transfer_portal.applications.models import Application, Choice, Version
from transfer_portal.assessments.models import Mark, Placement, Shortlist
from transfer_portal.audit.models import Access, Entry
from transfer_portal.catalog.models import College, Major, Student
from transfer_portal.core import files
from transfer_portal.desks.demo.people import person_name
from transfer_portal.notices.models import Notice
from transfer_portal.publication.models import Objection
from transfer_portal.rankings.models import RankingEntry, RankingList
from transfer_portal.rankings.services import rank_by_assessment, sign_off
from transfer_portal.rankings.standings import standings
from transfer_portal.reviews.models import Review
from transfer_portal.rounds.models import Quota
from transfer_portal.rounds.plans import Wanted
from transfer_portal.rounds.quotas import add_head_count_plans

MAJORS, COLLEGES = 150, 30
# The share of applicants who put computing first. Its lists and its college's are the ones that are timed.
POPULAR = 0.03
OBJECTING = 0.01
EVIDENCE_BYTES = 200_000
STATEMENT = "入学后我旁听了该专业的两门基础课，确认自己对这一方向有持续的兴趣。" * 6


class Grown(World):
    """The number of majors is the same at every size, so every list grows with the university."""

    def __init__(self, students, applicants):
        self.size, self.applicants = students, applicants
        super().__init__()

    def set_up_round(self):
        random = Random(1)
        colleges = [self.informatics, self.business]
        colleges += College.objects.bulk_create(College(name=f"第{n}学院") for n in range(COLLEGES - 3))
        further = Major.objects.bulk_create(
            Major(code=f"9{n:05}", name=f"专业{n}", college=colleges[n % len(colleges)])
            for n in range(MAJORS - 4)
        )
        majors = list(Major.objects.all())
        roster = Student.objects.bulk_create(
            Student(
                number=f"2025{n:06}",
                name=person_name(random),
                major=majors[n % MAJORS],
                cohort="2025",
                class_name=f"{majors[n % MAJORS].name}{n // MAJORS // 30 + 1}班",
                gender="男女"[n % 2],
                gpa=Decimal(random.randrange(200, 400)) / 100,
                failed_courses=0,
            )
            for n in range(self.size)
        )
        super().set_up_round()
        if self.round.has_plan_table:
            self._set_plans(further)
        else:
            self._set_quotas(majors)
        self._apply(random, random.sample(roster, self.applicants), further)

    def _set_plans(self, further):
        seats = max(self.applicants // MAJORS // 2, 2)
        own = [Wanted(number, replace(old, seats=old.seats and seats)) for number, old in self.table()]
        self.set_table(*own, *(Wanted(None, terms(one, seats=seats)) for one in further), reason="增加计划")

    def _set_quotas(self, majors):
        size = self.size // MAJORS + 5
        limits = {"enrolled": size, "floor": size * 9 // 10, "ceiling": size * 11 // 10}
        for major in majors:
            Quota.objects.update_or_create(limits, round=self.round, major=major)
        add_head_count_plans(self.round)

    def _apply(self, random, students, further):
        plans = {plan.majors.all()[0]: plan for plan in self.round.plans.with_terms().filter(route="")}
        plans[self.computing] = self.round.plans.filter(majors=self.computing, route="").get()
        written = {"statement": STATEMENT, "accepts_lower_year": False, "phone": "13800000000"}
        applications = Application.objects.bulk_create(
            Application(round=self.round, student=one, home_major=one.major, cohort=one.cohort, **written)
            for one in students
        )
        choices, versions = [], []
        for one in applications:
            wishes = random.sample(further, self.round.max_choices + 1)
            wishes[:0] = [self.computing] * (random.random() < POPULAR)
            wishes = [major for major in wishes if major != one.home_major][: self.round.max_choices]
            choices += [
                Choice(application=one, position=position, plan=plans[major], major=major)
                for position, major in enumerate(wishes, 1)
            ]
            evidence = [_evidence(random)] if wishes[0] == self.computing else []
            ids = [major.pk for major in wishes]
            versions.append(
                Version(
                    application=one, number=1, status=one.status, major_ids=ids, evidence=evidence, **written
                )
            )
        Choice.objects.bulk_create(choices)
        Version.objects.bulk_create(versions)
        self._leave_traces(applications)

    def _leave_traces(self, applications):
        """The account, the notice and the lines in both logs that applying in the browser leaves."""
        students = [one.student for one in applications]
        User.objects.bulk_create(User(username=one.number, name=one.name, student=one) for one in students)
        texts = dict.fromkeys(["title_zh", "body_zh", "title_en", "body_en"], "申请已提交")
        Notice.objects.bulk_create(Notice(student=one, **texts) for one in students)
        Access.objects.bulk_create(
            Access(event="sign_in.password", actor_login=one.number, actor_name=one.name, address="127.0.0.1")
            for one in students
        )
        Entry.objects.bulk_create(
            Entry(
                actor_login=one.student.number,
                actor_name=one.student.name,
                action="application.submit",
                subject_type="applications.application",
                subject_id=str(one.pk),
                subject=str(one.student),
                round_id=self.round.pk,
            )
            for one in applications
        )

    def crowd(self):
        return self.round.applications.exclude(pk__in=[one.pk for one in self.applications])

    def rank_everyone(self):
        """Fill and sign off every list that is not signed off, in order of application."""
        done = self.round.ranking_lists.exclude(signed_off_at=None)
        done = {(one.major_id or one.plan_id, one.direction) for one in done}
        for (subject, direction), standing in standings(self.round).lists.items():
            if (subject, direction) in done:
                continue
            held, _is_new = RankingList.objects.update_or_create(
                {"signed_off_by": self.officer, "signed_off_at": timezone.now()},
                round=self.round,
                direction=direction,
                **{"major_id" if direction == "out" else "plan_id": subject},
            )
            held.entries.filter(exclusion="").delete()
            RankingEntry.objects.bulk_create(
                RankingEntry(ranking_list=held, application_id=pk, position=rank, marks={"rank": rank})
                for rank, pk in enumerate(sorted(standing.ranked + standing.unranked), 1)
            )

    def _announce(self):
        super()._announce()
        people = User.objects.filter(student__applications__in=self.crowd())
        Objection.objects.bulk_create(
            Objection(
                round=self.round,
                announcement=self.announcement,
                raised_by=one,
                text="请复核我的排名。",
                status=Objection.Status.DISMISSED,
                answer="经复核，排名无误。",
                answered_by=self.officer,
                answered_in=1,
                answered_at=timezone.now(),
            )
            for one in people[: int(self.applicants * OBJECTING)]
        )


def _evidence(random):
    content = b"%PDF-1.4\n" + random.randbytes(EVIDENCE_BYTES)
    return {"digest": files.store(content), "name": "成绩单.pdf"}


class GrownPlans(Grown, PlanWorld):
    pass


class GrownChoices(Grown, ChoiceWorld):
    pass


class GrownAssessed(Grown, AssessedWorld):
    """The crowd that chose computing sits the same exam and interview as the tests' own applicants."""

    def rank_everyone(self):
        self.reach("interviewed")
        for plan in (self.computing_plan, self.software_plan):
            rank_by_assessment(self.college, self.round, plan)
            sign_off(self.officer, self.round, plan, "in")
        Grown.rank_everyone(self)

    def _candidates(self):
        return list(self.crowd().filter(choices__plan=self.computing_plan).order_by("pk"))

    def _shortlisted_crowd(self):
        return self.crowd().filter(pk__in=Shortlist.objects.values("applications")).order_by("pk")

    def _place(self, sitting, applications):
        sitting.size, sitting.ends_at = 30 + len(applications), sitting.starts_at + timedelta(hours=8)
        sitting.save()
        Placement.objects.bulk_create(
            Placement(sitting=sitting, step=sitting.step, application=one, number=number)
            for number, one in enumerate(applications, 10)
        )

    def _reviewed(self):
        super()._reviewed()
        Review.objects.bulk_create(
            Review(application_id=one, plan_id=plan, version=1, decision="accepted", author=self.officer)
            for one, plan in self.crowd().values_list("pk", "choices__plan")
        )
        self._place(self.exam_sitting, self._candidates())

    def _examined(self):
        super()._examined()
        Mark.objects.bulk_create(
            Mark(step=self.exam, application=one, value=Decimal(690 - n % 200) / 10, author=self.college)
            for n, one in enumerate(self._candidates())
        )

    def _interviewing(self):
        super()._interviewing()
        self._place(self.interview_sitting, list(self._shortlisted_crowd()))

    def _interviewed(self):
        super()._interviewed()
        unmarked = self.round.applications.filter(pk__in=Shortlist.objects.values("applications"))
        Mark.objects.bulk_create(
            Mark(step=self.interview, application=one, seat=seat, value=60 + one.pk % 20, author=assessor)
            for one in unmarked.exclude(marks__step=self.interview)
            for seat, assessor in enumerate(self.panel, 1)
        )


WORLDS = {
    "world": Grown,
    "plan_world": GrownPlans,
    "choice_world": GrownChoices,
    "assessed_world": GrownAssessed,
}
