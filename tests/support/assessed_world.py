"""The small university with review, an exam, a shortlist and a panel of three. Its people are generated.

Informatics assesses its two plans by one scheme: an exam (40%, pass mark 60), then an interview (60%) of
twice the seats. Computing has one seat and four applicants: 0 and 1 are shortlisted, 2 is not, and 3 fails
the exam. 1 also chose software, against 4. History (5) only uploads a ranking. 0, 1 and 5 transfer.

`reach` takes the stages and, within ranking, each of `POINTS`.
"""

from datetime import timedelta
from decimal import Decimal

from django.utils import timezone

from tests.support.plan_world import PlanWorld, terms
from tests.support.world import World
from transfer_portal.assessments.models import Scheme, Shortlist
from transfer_portal.assessments.results import assess_scheme
from transfer_portal.marking.services import Entry, save_marks
from transfer_portal.rankings import services as rankings
from transfer_portal.rankings.marks import Marks
from transfer_portal.reviews.models import Review
from transfer_portal.rounds.models import Stage
from transfer_portal.rounds.plans import Wanted
from transfer_portal.rounds.services import open_round

POINTS = ["reviewed", "examined", "shortlisted", "interviewing", "interviewed"]
EXAM = {0: 90, 1: 85, 2: 70, 3: 55, 4: 80}
INTERVIEW = {0: (90, 92, 94), 1: (80, 85, 90), 4: (70, 72, 77)}


class AssessedWorld(PlanWorld):
    def __init__(self, reviewer="receiving", rule="parallel", leaving="free"):
        self.reviewer, self.rule, self.points = reviewer, rule, list(POINTS)
        super().__init__(leaving)

    def set_up_round(self):
        forms = [
            (self.add_student(home), chosen)
            for home, *chosen in [
                (self.finance, self.computing),
                (self.finance, self.computing, self.software),
                (self.finance, self.computing),
                (self.finance, self.computing),
                (self.finance, self.software),
                (self.finance, self.history),
            ]
        ]
        self.create_round(max_choices=2, choice_rule=self.rule, reviewer=self.reviewer, has_assessments=True)
        self.set_table(
            *(Wanted(None, terms(one, seats=1)) for one in (self.computing, self.software, self.history))
        )
        self.computing_plan, self.software_plan, self.history_plan = self.round.plans.with_terms()
        self.scheme = Scheme.objects.create(
            round=self.round, college=self.informatics, name="信息学院考核方案"
        )
        self.exam = self.scheme.steps.create(position=1, name="笔试", weight=40, pass_mark=60)
        self.interview = self.scheme.steps.create(
            position=2, name="面试", weight=60, source="panel", shortlist_multiple=2
        )
        for plan in (self.computing_plan, self.software_plan):
            self.scheme.uses.create(plan=plan)
        open_round(self.officer, self.round, confirmed=self.leaving == "ranked")
        self.round.refresh_from_db()
        self.applications = [self.application_of(student, *chosen) for student, chosen in forms]
        # `other_assessor` sits on no panel.
        self.panel = [self.assessor, self.add_assessor("second", "韩梅"), self.add_assessor("third", "曹阳")]

    add_application = World.add_application

    def reach(self, stage):
        if stage not in POINTS:
            return super().reach(stage)
        super().reach(Stage.RANKING)
        while stage in self.points:
            getattr(self, f"_{self.points.pop(0)}")()
        return self

    def rank_everyone(self):
        self.reach("interviewed")
        for plan in (self.computing_plan, self.software_plan):
            rankings.rank_by_assessment(self.college, self.round, plan)
        marks = {self.applications[5].pk: Marks(rank=1)}
        rankings.save_marks(self.other_college, self.round, self.history_plan, "in", marks)
        for plan in (self.computing_plan, self.software_plan, self.history_plan):
            rankings.sign_off(self.officer, self.round, plan, "in")

    def add_sitting(self, step, room, indexes, days=2):
        starts_at = timezone.localtime().replace(hour=9, minute=0, second=0, microsecond=0) + timedelta(
            days=days
        )
        sitting = step.sittings.create(
            starts_at=starts_at,
            ends_at=starts_at + timedelta(hours=2),
            room=room,
            size=30,
            released_at=timezone.now(),
        )
        for number, index in enumerate(indexes, 1):
            sitting.placements.create(step=step, application=self.applications[index], number=number)
        return sitting

    def _reviewed(self):
        """Everybody has passed review, and the exam has its sitting."""
        for one in self.applications if self.reviewer else ():
            plans = [choice.plan for choice in one.choices.all()] if self.reviewer == "receiving" else [None]
            for plan in plans:
                if not one.reviews.filter(plan=plan).exists():
                    Review.objects.create(
                        application=one,
                        plan=plan,
                        version=one.version,
                        decision="accepted",
                        author=self.officer,
                    )
        self.exam_sitting = self.add_sitting(self.exam, "一教101", EXAM)

    def _examined(self):
        """The exam is marked. Its marks are not released."""
        entries = [Entry(self.applications[index].pk, value=Decimal(mark)) for index, mark in EXAM.items()]
        save_marks(self.college, self.exam, entries)

    def _shortlisted(self):
        """The shortlists are drawn up, and not released."""
        for assessment in assess_scheme(self.scheme):
            shortlist = Shortlist.objects.create(step=self.interview, plan=assessment.plan)
            shortlist.applications.set(assessment.draws[self.interview.pk].due)

    def _interviewing(self):
        """The shortlists and the interview's sitting are released, and its panel has scored nobody."""
        Shortlist.objects.update(released_at=timezone.now())
        self.interview_sitting = self.add_sitting(self.interview, "信息楼305", INTERVIEW, days=4)
        for seat, assessor in enumerate(self.panel, 1):
            self.interview_sitting.panel.create(seat=seat, assessor=assessor)

    def _interviewed(self):
        """Every assessor has scored everybody. The lists are not ranked."""
        for index, scores in INTERVIEW.items():
            for seat, (assessor, score) in enumerate(zip(self.panel, scores, strict=True), 1):
                self.interview.marks.create(
                    application=self.applications[index], seat=seat, value=score, author=assessor
                )
