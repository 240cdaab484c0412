"""One plan's assessment in memory, with no database. Its people are generated."""

from collections import defaultdict
from decimal import Decimal
from types import SimpleNamespace

from transfer_portal.applications.models import Application, Choice
from transfer_portal.assessments.models import Mark, Shortlist, Step
from transfer_portal.assessments.records import Records
from transfer_portal.assessments.results import Assessment
from transfer_portal.catalog.models import Student
from transfer_portal.rounds.models import AdmissionPlan, Round

PLAN = AdmissionPlan(pk=1)


def number(value):
    return None if value is None else Decimal(str(value))


def step(name, weight, **fields):
    numbers = {
        key: number(fields[key]) for key in fields.keys() & {"full_mark", "pass_mark", "shortlist_multiple"}
    }
    return Step(name=name, weight=number(weight), **{**fields, **numbers})


class Bench(Records):
    """Stands in for what `Records` reads. Steps get the ids 1, 2, …, and applicants go by name."""

    def __init__(self, *steps, seats=1, in_turn=False, full_mark=100, pass_mark=None, places=4, tie_keys=()):
        for pk, one in enumerate(steps, 1):
            one.pk = pk
        self.steps, self.room, self.ids = steps, seats, {}
        self.scheme = SimpleNamespace(
            steps=SimpleNamespace(all=lambda: steps),
            full_mark=number(full_mark),
            pass_mark=number(pass_mark),
            places=places,
            tie_keys=tie_keys,
        )
        self.round = Round(max_choices=2, choice_rule="in-turn" if in_turn else "parallel")
        self.choices, self.undecided = {PLAN.pk: []}, set()
        self.facts = SimpleNamespace(of=lambda student, key: student.facts.get(key))
        self.rows, self.panels = defaultdict(dict), defaultdict(dict)
        self.shortlists, self._sittings = {}, {}

    def seats(self, plan):
        return self.room

    def add(self, name, *marks, gpa=None, turn=1, facts=()):
        pk = self.ids[name] = len(self.ids) + 1
        student = Student(
            number=str(pk), name=name, gpa=number(gpa), facts={"gpa": number(gpa), **dict(facts)}
        )
        choice = Choice(pk=pk, application=Application(pk=pk, student=student), position=turn)
        self.choices[PLAN.pk].append(choice)
        return self.enter(name, *marks)

    def enter(self, name, *marks):
        """One for each step: a number, a kind of entry, None, or a tuple of those by seat."""
        for one, given in zip(self.steps, marks, strict=False):
            cells = enumerate(given, 1) if isinstance(given, tuple) else [(0, given)]
            self.rows[one.pk, self.ids[name]] = {
                seat: Mark(kind=cell, reason="作弊") if cell in Mark.Kind.values else Mark(value=number(cell))
                for seat, cell in cells
                if cell is not None
            }
        return self

    def withdraw(self, name):
        self.choices[PLAN.pk] = [one for one in self.choices[PLAN.pk] if one.pk != self.ids[name]]
        return self

    def assess(self):
        vars(self).pop("_columns", None)
        return Assessment(self.scheme, PLAN, self)

    def due(self, step_id=2):
        due = self.assess().draws[step_id].due
        return "".join(name for name, pk in self.ids.items() if pk in due)

    def draw_up(self, step_id=2, released=True):
        self.shortlists[step_id, PLAN.pk] = (
            Shortlist(released_at=released or None),
            self.assess().draws[step_id].due,
        )
        return self

    def column(self, field):
        return {one.application.student.name: getattr(one, field) for one in self.assess().candidates}

    def problems(self):
        return [(one.text, one.blocks) for one in self.assess().problems]
