from itertools import pairwise
from typing import Any

import django_tables2 as tables
from django.db.models import Case, F, Q, Value, When
from django.utils.safestring import SafeString
from django.utils.text import Truncator
from django.utils.translation import gettext_lazy as _
from django_tables2.utils import OrderByTuple

from transfer_portal.core.components import tag
from transfer_portal.core.tables import NUMBER, TEXT, CohortColumn, YesNoColumn
from transfer_portal.intake.labels import choice_label
from transfer_portal.publication.effects import Change
from transfer_portal.publication.models import (
    ChoiceResult,
    ChoiceResultQuerySet,
    MajorResult,
    Objection,
    PlanResult,
)


class QueueTable(tables.Table):
    id = tables.Column(
        verbose_name=_("Matter"), linkify=("publication:objection", [tables.A("round_id"), tables.A("pk")])
    )
    status = tables.Column()
    raised_by = tables.Column(order_by="raised_by__name")
    raised_at = tables.Column()
    announcement = tables.Column(order_by="announcement__version")
    text = tables.Column(verbose_name=_("What they wrote"), attrs=TEXT, orderable=False)
    answer = tables.Column(attrs=TEXT, orderable=False)

    class Meta:
        empty_text = _("There are no objections or requests to withdraw.")

    def render_id(self, record: Objection) -> str:
        return str(record)

    def render_status(self, record: Objection) -> SafeString:
        return tag(record.status_label, record.tone)

    def render_raised_at(self, record: Objection) -> str:
        return record.received_label

    def render_text(self, value: str) -> str:
        return Truncator(value).chars(24)

    def value_text(self, value: str) -> str:
        return value

    render_answer, value_answer = render_text, value_text


class StudentsTable(tables.Table):
    number = tables.Column(verbose_name=_("Student number"), accessor="result__number")
    name = tables.Column(verbose_name=_("Name"), accessor="result__name")
    cohort = CohortColumn(verbose_name=_("Cohort"), accessor="result__cohort")


class RecordTable(StudentsTable):
    """A row for each `ChoiceResult`, with the majors and plans as its announcement named them."""

    home = tables.Column(_("Current major"), "result__home_major_id", order_by="result__home_major__code")
    choice = tables.Column(_("Choice"), "position")
    target = tables.Column(_("Applied major"), "major_id", order_by="major__code")
    plan = tables.Column(_("Admission plan"), "plan_id", order_by="plan__number")
    out_rank = tables.Column(_("Transfer-out rank"), "result__out_rank", attrs=NUMBER)
    in_rank = tables.Column(_("Transfer-in rank"), attrs=NUMBER)
    out_eligible = tables.Column(_("Transfer-out eligibility"), "result__out_eligible")
    in_eligible = YesNoColumn(_("Transfer-in eligibility"))
    transfers = YesNoColumn(_("On the list of transfers"), "is_obtained", order_by="obtained")
    to_cohort = CohortColumn(_("Cohort joined"), "joined")

    def __init__(
        self,
        choices: ChoiceResultQuerySet,
        majors: dict[int, MajorResult],
        plans: dict[int, PlanResult],
        **options: Any,
    ) -> None:
        is_obtained = Q(result__to_major__isnull=False, plan=F("result__plan"))
        rows = choices.select_related("result").defer("explanation").order_by("result__number", "position")
        rows = rows.annotate(
            obtained=Case(When(is_obtained, then=True), default=False),
            joined=Case(When(is_obtained, then="result__to_cohort"), default=Value("")),
        )
        super().__init__(rows, **options)
        self.majors, self.plans = majors, plans
        # Rows that tie could otherwise come on two pages, or on none.
        for column in self.columns.iterall():
            column.column.order_by = OrderByTuple([*column.order_by, "pk"])

    def render_home(self, value: int) -> str:
        return str(self.majors[value])

    render_target = render_home

    def render_choice(self, value: int) -> str:
        return choice_label(value)

    def render_plan(self, value: int) -> str:
        return str(self.plans[value])

    def value_out_eligible(self, record: ChoiceResult) -> str:
        if not self.majors[record.result.home_major_id].ranks_leavers:
            return ""
        return str(_("Yes") if record.result.out_eligible else _("No"))

    def render_out_eligible(self, record: ChoiceResult) -> str:
        return self.value_out_eligible(record) or self.default


class AffectedTable(tables.Table):
    """A row for each `Change`."""

    number = tables.Column(_("Student number"), "application__student__number")
    name = tables.Column(_("Name"), "application__student__name")
    kind = tables.Column(_("What changes"), "kind__label")
    home = tables.Column(_("Current major"), "application__home_major")
    old = tables.Column(_("As announced"), "old__to_major")
    new = tables.Column(_("In the new version"))
    cohort = CohortColumn(_("Cohort joined"))
    chain = tables.Column(_("Takes the seat of"), empty_values=())

    class Meta:
        orderable = False
        empty_text = _("Nobody's transfer would change.")

    def __init__(self, changes: list[Change], chains: list[list[Change]], **options: Any) -> None:
        super().__init__(changes, **options)
        self.freed_by = {later: earlier for chain in chains for earlier, later in pairwise(chain)}

    def render_chain(self, record: Change) -> str:
        earlier = self.freed_by.get(record)
        return earlier.application.student.name if earlier else "—"
