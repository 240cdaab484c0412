"""The small university with a table of plans, two cohorts and free exit. Its people are generated.

Applicants 0, 1, 2, 3, 6 and 8 transfer, and 1 drops a year. With leavers' seats reused, 5 and 7 would too.
"""

from datetime import timedelta

from django.utils import timezone

from tests.support.world import World
from transfer_portal.applications.services import Answers, enter_paper_applications
from transfer_portal.intake.terms import BY_COLLEGE, Terms
from transfer_portal.rounds.plans import Wanted, set_plans
from transfer_portal.rounds.services import create_round, open_round

VETERAN = "退役士兵"


def terms(*majors, **fields):
    return Terms(tuple(major.code for major in majors), majors[0].college.name, **fields)


class PlanWorld(World):
    def __init__(self, leaving="free"):
        self.leaving = leaving
        super().__init__()

    def set_up_round(self):
        wishes = [
            (
                self.add_student(home, cohort=cohort),
                Answers([target], "我对该专业有浓厚兴趣。", True, route=route),
            )
            for home, cohort, target, route in [
                (self.finance, "2025", self.computing, ""),
                (self.history, "2024", self.software, ""),
                (self.software, "2025", self.finance, ""),
                (self.computing, "2024", self.finance, ""),
                (self.finance, "2025", self.computing, ""),
                (self.history, "2025", self.finance, ""),
                (self.finance, "2025", self.history, ""),
                (self.software, "2024", self.history, ""),
                (self.history, "2025", self.computing, VETERAN),
            ]
        ]
        self.create_round(cohorts=["2024", "2025"])
        self.set_table(
            Wanted(None, terms(self.computing, self.software, seats=2, receiving_cohort="2025")),
            Wanted(None, terms(self.finance, seats=1, cohorts=("2025",))),
            Wanted(None, terms(self.finance, seats=1, cohorts=("2024",), receiving_cohort=BY_COLLEGE)),
            Wanted(None, terms(self.history, seats=1)),
            Wanted(None, terms(self.computing, limit="none", route=VETERAN)),
        )
        self.shared, self.finance_2025, self.finance_2024, self.history_plan, self.veterans = (
            self.round.plans.with_terms()
        )
        open_round(self.officer, self.round, confirmed=self.leaving == "ranked")
        self.round.refresh_from_db()
        enter_paper_applications(self.officer, self.round, wishes)
        self.applications = list(self.round.applications.order_by("pk"))

    def create_round(self, **settings):
        now = timezone.now()
        usual = {
            "name": "2026年本科生转专业",
            "name_en": "Change of major, 2026",
            "arrivals": "plans",
            "leaving": self.leaving,
            "cohorts": ["2025"],
            "opens_at": now - timedelta(days=9),
            "apply_deadline": now + timedelta(days=5),
            "ranking_deadline": now + timedelta(days=12),
        }
        self.round = create_round(self.officer, usual | settings)

    def table(self):
        return [Wanted(plan.number, plan.terms) for plan in self.round.plans.with_terms()]

    def set_table(self, *table, reason=""):
        self.round.refresh_from_db()
        changed = set_plans(self.officer, self.round, table, revision=self.round.revision, reason=reason)
        self.round.refresh_from_db()
        return changed

    def add_application(self, home, target, cohort="2025", route="", accepts_lower_year=True):
        student = self.add_student(home, cohort=cohort)
        forms = [(student, Answers([target], "", accepts_lower_year, route=route))]
        enter_paper_applications(self.officer, self.round, forms, reason="补录")
        return self.round.applications.get(student=student)
