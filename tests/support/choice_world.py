"""The small university with two choices, one seat in each major, and free exit. Its people are generated.

In turn, 0 gets computing, 1 finance (a second choice), 3 software and 5 history. In parallel, 2 gets software
and 3 stays. If 0 withdraws, 1 moves up to computing and 4 takes the seat in finance.
"""

from tests.support.plan_world import PlanWorld, terms
from tests.support.world import World
from transfer_portal.rounds.plans import Wanted
from transfer_portal.rounds.services import open_round


class ChoiceWorld(PlanWorld):
    def __init__(self, rule="in-turn", leaving="free"):
        self.rule = rule
        super().__init__(leaving)

    def set_up_round(self):
        forms = [
            (self.add_student(home), chosen)
            for home, *chosen in [
                (self.finance, self.computing, self.software),
                (self.history, self.computing, self.finance),
                (self.finance, self.computing, self.software),
                (self.history, self.software, self.computing),
                (self.software, self.computing, self.finance),
                (self.computing, self.history),
            ]
        ]
        self.create_round(max_choices=2, choice_rule=self.rule)
        self.set_table(
            *(Wanted(None, terms(major, seats=1)) for major in (self.computing, self.software, self.finance)),
            Wanted(None, terms(self.history, seats=1, takes_later_choices=False)),
        )
        open_round(self.officer, self.round, confirmed=self.leaving == "ranked")
        self.round.refresh_from_db()
        # Every list ranks its applicants in this order.
        self.applications = [self.application_of(student, *chosen) for student, chosen in forms]

    add_application = World.add_application
