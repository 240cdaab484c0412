"""Builds the demo in one transaction, with the clock set back so that its history reads naturally."""

import secrets
from datetime import datetime, timedelta
from decimal import Decimal
from random import Random
from typing import Any

import time_machine
from django.db import transaction
from django.utils import timezone, translation

from transfer_portal.accounts.models import User
from transfer_portal.accounts.services import account_for_student, create_first_administrator, create_staff
from transfer_portal.allocation import tasks  # noqa: F401  Registers the run's handler.
from transfer_portal.allocation.services import start_run
from transfer_portal.applications.services import Answers, enter_paper_applications, submit
from transfer_portal.catalog.models import College, Major, Student
from transfer_portal.desks.demo import people, plans
from transfer_portal.desks.demo.colleges import rank_remaining_lists
from transfer_portal.desks.models import DemoLogin
from transfer_portal.jobs.work import perform
from transfer_portal.publication.services import announce, archive, finalise
from transfer_portal.rounds import services as rounds
from transfer_portal.rounds.models import Round, Stage
from transfer_portal.rounds.plans import Wanted, set_plans
from transfer_portal.rounds.quotas import Limits, set_quotas
from transfer_portal.rounds.rule_services import set_rule
from transfer_portal.sheets import write_csv
from transfer_portal.uploads.services import import_file

# Days from a round's opening to each of its events, and to today for a round left at each stage.
APPLY_DAYS, RANKING_DAYS, FINAL_DAY, ARCHIVE_DAY = 10, 20, 25, 120
TODAY = {
    "draft": -2,
    "applying": 6,
    "ranking": 14,
    "allocating": 21,
    "announced": 22,
    "final": 30,
    "archived": 130,
}
VISITORS_COLLEGE = "计算机学院"
NOTICE = (
    "每名学生可申请转入一个专业。转出按绩点排名，转入按接收学院的笔试（30%）和面试（70%）成绩排名。\n"
    "Each student may apply to one major. Leavers are ranked by GPA, and arrivals by the receiving "
    "college's written test (30%) and interview (70%)."
)


@transaction.atomic
def seed(stage: str | None = None, *, with_plans: bool = False) -> list[Round]:
    """One round at `stage` or, with none, an announced round and an open one for the cohort below.

    `with_plans` gives one round with a table of plans, which is announced unless `stage` says otherwise.
    """
    now = timezone.localtime()
    newest = (now - timedelta(days=270)).year
    if stage or with_plans:
        stages = {newest: Stage(stage or Stage.ANNOUNCED)}
    else:
        stages = {newest - 1: Stage.ANNOUNCED, newest: Stage.APPLYING}
    openings = {
        year: (now - timedelta(days=TODAY[target])).replace(hour=9, minute=0, second=0, microsecond=0)
        for year, target in stages.items()
    }
    cohorts = {year: plans.students(year) if with_plans else people.cohort_of(year) for year in stages}
    start = min(now, *openings.values()) - timedelta(days=3)
    with time_machine.travel(start.timestamp()) as clock, translation.override("zh-hans"):
        demo = Demo(clock, now, with_plans)
        demo.upload_catalogue([student for cohort in cohorts.values() for student in cohort])
        made = [demo.carry(cohorts[year], openings[year], target) for year, target in stages.items()]
        demo.add_student_logins(cohorts[min(stages)], cohorts[newest])
        demo.add_auditor()
    return made


class Demo:
    def __init__(self, clock: time_machine.Traveller, now: datetime, with_plans: bool) -> None:
        self.clock, self.now, self.random = clock, now, Random(0)
        self.with_plans = with_plans
        self.password = f"demo-{secrets.token_hex(4)}"
        self.administrator = create_first_administrator(
            "admin", people.person_name(self.random), self.password
        )
        self._offer("administrator", self.administrator)
        self.officer = self._staff("officer", is_officer=True)
        self._offer("officer", self.officer)
        self.clerks: dict[int, User] = {}

    def upload_catalogue(self, students: list[people.DemoStudent]) -> None:
        majors = [(m.code, m.name, m.college, m.name_en, m.college_en) for m in people.majors()]
        header = ["专业代码", "专业名称", "学院", "英文名称", "学院英文名称"]
        import_file(self.officer, "majors", "专业目录.csv", write_csv(header, majors))
        by_code = {major.code: major for major in people.majors()}
        roster = [
            (s.number, s.name, s.gender, s.major, s.cohort, s.class_name(by_code[s.major]), s.phone, s.gpa, 0)
            for s in students
        ]
        header = ["学号", "姓名", "性别", "专业", "年级", "班级", "联系电话", "绩点", "不及格门数"]
        import_file(self.officer, "roster", "学生名册.csv", write_csv(header, roster))
        for number, college in enumerate(College.objects.all(), 1):
            is_visitors = college.name == VISITORS_COLLEGE
            clerk = self._staff("college" if is_visitors else f"college{number}", colleges=[college])
            self.clerks[college.pk] = clerk
            if is_visitors:
                self._offer("college", clerk)

    def carry(self, cohort: list[people.DemoStudent], opening: datetime, target: Stage) -> Round:
        def reaches(stage: Stage, day: float) -> bool:
            self._set_clock(opening + timedelta(days=day))
            return Stage.values.index(target) >= Stage.values.index(stage)

        self._set_clock(opening - timedelta(days=3))
        round = self._draft(sorted({student.cohort for student in cohort}), opening)
        if reaches(Stage.APPLYING, 0):
            rounds.open_round(self.officer, round)
            self._apply(round, cohort)
        if reaches(Stage.RANKING, APPLY_DAYS + 1):
            rounds.close_applications(self.officer, round)
            self._rank(round, leave_some=target == Stage.RANKING)
        if reaches(Stage.ALLOCATING, RANKING_DAYS):
            run = start_run(self.officer, round)
            perform(run.job_id or 0)
            run.refresh_from_db()
        if reaches(Stage.ANNOUNCED, RANKING_DAYS + 1):
            announce(self.administrator, round, run)
        if reaches(Stage.FINAL, FINAL_DAY):
            finalise(self.administrator, round)
        if reaches(Stage.ARCHIVED, ARCHIVE_DAY):
            archive(self.officer, round)
        round.refresh_from_db()
        return round

    def add_student_logins(self, oldest: list[people.DemoStudent], newest: list[people.DemoStudent]) -> None:
        applicants = [student for student in oldest if student.target == "080901"]
        chosen = {"student": applicants[0], "newcomer": next(s for s in newest if not s.target)}
        for part, student in chosen.items():
            self._offer(part, account_for_student(Student.objects.get(number=student.number)))

    def add_auditor(self) -> None:
        self._offer("auditor", self._staff("auditor", is_auditor=True))

    def _draft(self, cohorts: list[str], opening: datetime) -> Round:
        cohort = cohorts[-1]
        settings = {
            "name": f"{cohort}级本科生转专业",
            "name_en": f"Change of major, {cohort} cohort",
            "notice": NOTICE,
            "cohorts": cohorts,
            "opens_at": opening,
            "apply_deadline": opening + timedelta(days=APPLY_DAYS, hours=8),
            "ranking_deadline": opening + timedelta(days=RANKING_DAYS, hours=8),
        }
        if self.with_plans:
            round = rounds.create_round(self.officer, settings | plans.settings(int(cohort)))
            table = [Wanted(None, terms) for terms in plans.table(int(cohort))]
            set_plans(self.officer, round, table, revision=round.revision)
        else:
            round = rounds.create_round(self.officer, settings)
            ids = dict(Major.objects.values_list("code", "pk"))
            limits = {
                ids[m.code]: Limits(m.enrolled, 0, 0).with_caps(m.most_out, m.most_in)
                for m in people.majors()
            }
            set_quotas(self.officer, round, limits, revision=round.revision)
        round.refresh_from_db()
        rule = {"min_gpa": Decimal(2), "barred_categories": ["艺术", "体育", "定向"]}
        set_rule(self.officer, round, None, rule, revision=round.revision)
        return round

    def _apply(self, round: Round, cohort: list[people.DemoStudent]) -> None:
        majors = Major.objects.in_bulk(field_name="code")
        students = Student.objects.filter(cohort__in=round.cohorts).in_bulk(field_name="number")
        span = min(round.apply_deadline, self.now) - timedelta(hours=1) - round.opens_at
        # Most apply on the first day or near the end.
        applicants = {one.number: one for one in cohort if one.target}
        moments = sorted((self.random.betavariate(0.7, 0.5), number) for number in applicants)
        table = [plan.terms for plan in round.plans.with_terms()]
        for share, number in moments:
            self._set_clock(round.opens_at + span * share)
            student, route = students[number], applicants[number].route
            chosen = [majors[code] for code in applicants[number].choices]
            statement = self.random.choice(people.STATEMENTS).format(major=chosen[0].name)
            must_drop = any(
                major.code in plan.majors
                and plan.takes_cohort(student.cohort)
                and plan.drops_a_year(student.cohort)
                for major in chosen
                for plan in table
            )
            answers = Answers(chosen, statement, self.random.random() < 0.4 or must_drop, route=route)
            if route:
                # On paper, so that no evidence has to be made up.
                enter_paper_applications(self.officer, round, [(student, answers)])
            else:
                submit(account_for_student(student), round, answers)

    def _rank(self, round: Round, *, leave_some: bool) -> None:
        for position, (college_id, clerk) in enumerate(self.clerks.items()):
            if not (leave_some and (clerk.username == "college" or position % 4 == 3)):
                rank_remaining_lists(clerk, round, only=frozenset([college_id]))

    def _set_clock(self, moment: datetime) -> None:
        self.clock.move_to(min(moment, self.now).timestamp())

    def _staff(self, username: str, **roles: Any) -> User:
        return create_staff(self.administrator, username, people.person_name(self.random), **roles)

    def _offer(self, part: str, user: User) -> None:
        user.set_password(self.password)
        user.save(update_fields=["password"])
        DemoLogin.objects.create(user=user, part=part, password=self.password)
