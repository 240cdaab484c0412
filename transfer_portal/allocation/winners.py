"""The students who transfer in a run, as a table that the database searches and pages."""

from dataclasses import dataclass

import django_tables2 as tables
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from transfer_portal.allocation.memory import remembered
from transfer_portal.allocation.models import Run
from transfer_portal.applications.models import Application, ApplicationQuerySet, Choice
from transfer_portal.catalog.models import Major
from transfer_portal.core.tables import CohortColumn
from transfer_portal.intake.labels import choice_label, cohort_label
from transfer_portal.intake.preferences import position_of
from transfer_portal.rounds.models import AdmissionPlan
from transfer_portal.rounds.names import Names


@dataclass(frozen=True)
class Moves:
    """A verified run without its rankings. Students go by receipt code, and majors by engine id."""

    homes: dict[str, str]
    targets: dict[str, str]
    by_choice: list[tuple[str, int]]


def moves_of(run: Run) -> Moves:
    def read() -> Moves:
        targets = run.placements
        leavers = ((code, major.id) for major in run.problem.majors for code in major.out_ranking)
        return Moves(
            {code: home for code, home in leavers if code in targets}, targets, run.transfers_by_choice()
        )

    return remembered(run.round, "moves", (run.problem_fingerprint, run.outcome_fingerprint), read)


def matching(applications: ApplicationQuerySet, words: str) -> ApplicationQuerySet:
    """Those whose student's number or name holds the words."""
    found = Q(student__number__icontains=words) | Q(student__name__icontains=words)
    return applications.filter(found) if words else applications


class TransferTable(tables.Table):
    """The home major, the plan and its position are the frozen input's: an application may have changed.

    The input holds neither the major within a plan nor the cohort joined, so the application gives those.
    """

    number = tables.Column(_("Student number"), "student__number")
    name = tables.Column(_("Name"), "student__name")
    cohort = CohortColumn(_("Cohort"))
    home = tables.Column(_("Current major"), "code", order_by=("home_major__code", "student__number"))
    target = tables.Column(_("Applied major"), "code", orderable=False)
    position = tables.Column(_("Choice obtained"), "code", orderable=False)
    to_cohort = tables.Column(_("Cohort joined"), "code", orderable=False)

    class Meta:
        order_by = "number"
        empty_text = _("Nobody transfers in this run.")

    def __init__(self, run: Run, words: str, target: str) -> None:
        round, called = run.round, Names(run.round)
        self.run, self.moves = run, moves_of(run)
        self.majors = {major.code: called.major(major) for major in Major.objects.all()}
        self.names = {major.pk: str(major) for major in self.majors.values()}
        plans = called.plans(round.plans.with_terms()) if run.plan_numbers else []
        self.plans = {plan.number: plan for plan in plans}
        codes = [code for code, key in self.moves.targets.items() if target in ("", key)]
        # Receipt codes are unique across rounds.
        winners = matching(Application.objects.filter(code__in=codes), words)
        winners = winners.select_related("student").only("code", "cohort", "student__number", "student__name")
        shown = {"to_cohort": round.has_plan_table, "position": round.has_several_choices}
        super().__init__(
            winners.prefetch_related("choices") if plans else winners,
            exclude=[name for name, is_shown in shown.items() if not is_shown],
        )

    def targets(self) -> list[tuple[str, str]]:
        """The id and the name of each major or plan that admits somebody."""
        return [(key, self._target_name(key)) for key in sorted({*self.moves.targets.values()})]

    def render_home(self, record: Application) -> str:
        return self._major_name(self.moves.homes[record.code])

    def render_target(self, record: Application) -> str:
        choice = self._choice(record)
        return self.names[choice.major_id] if choice else self._target_name(self.moves.targets[record.code])

    def render_position(self, record: Application) -> str:
        return choice_label(position_of(self.run.positions, record.code, self.moves.targets[record.code]))

    def render_to_cohort(self, record: Application) -> str:
        return cohort_label(self.value_to_cohort(record)) if self._choice(record) else self.default

    def value_to_cohort(self, record: Application) -> str:
        choice = self._choice(record)
        plan = self._plan(self.moves.targets[record.code])
        return plan.terms.cohort_joined(record.cohort, choice.to_cohort) if plan and choice else self.default

    def _plan(self, engine_id: str) -> AdmissionPlan | None:
        return self.plans.get(self.run.plan_numbers.get(engine_id, 0))

    def _choice(self, application: Application) -> Choice | None:
        plan = self._plan(self.moves.targets[application.code])
        return (
            next((one for one in application.choices.all() if one.plan_id == plan.pk), None) if plan else None
        )

    def _target_name(self, engine_id: str) -> str:
        return str(self._plan(engine_id) or self._major_name(engine_id))

    def _major_name(self, engine_id: str) -> str:
        """The id of a major in some cohorts is its code followed by those, as in 0801/2025."""
        code = engine_id
        while code and code not in self.majors:
            code = code.rpartition("/")[0]
        return str(self.majors.get(code, engine_id))
