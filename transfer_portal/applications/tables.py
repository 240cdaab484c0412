from typing import Any

import django_tables2 as tables
from django.db.models import Max, OuterRef, QuerySet, Subquery
from django.utils.safestring import SafeString
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.applications.materials import Asked, asking
from transfer_portal.applications.models import Application, Choice, Version, choice_keys
from transfer_portal.applications.summaries import labels
from transfer_portal.catalog.models import Major
from transfer_portal.core.components import tag
from transfer_portal.core.tables import YesNoColumn
from transfer_portal.intake.wording import join_all
from transfer_portal.rounds.models import Round
from transfer_portal.rounds.names import Names


class ChoiceColumn(tables.Column):
    """The major at one position of each application, which must come from `with_choices`."""

    def __init__(self, label: str, position: int, names: Names) -> None:
        super().__init__(label, accessor=f"majors__{position - 1}")
        self.position, self.names = position, names

    def render(self, value: Major) -> str:
        return str(self.names.major(value))

    def order(
        self, queryset: QuerySet[Application], is_descending: bool
    ) -> tuple[QuerySet[Application], bool]:
        choice = Choice.objects.filter(application=OuterRef("pk"), position=self.position)
        code = Subquery(choice.values("major__code"))
        order = code.desc(nulls_last=True) if is_descending else code.asc(nulls_last=True)
        return queryset.order_by(order, "student__number"), True


class ApplicationTable(tables.Table):
    number = tables.Column(
        accessor="student__number", linkify=("applications:detail", [tables.A("round_id"), tables.A("pk")])
    )
    name = tables.Column(accessor="student__name")
    cohort = tables.Column()
    home_major = tables.Column()
    route = tables.Column(empty_values=())
    accepts_lower_year = YesNoColumn()
    phone = tables.Column(orderable=False)
    lacking = tables.Column(
        _("Still missing"), empty_values=(), orderable=False, attrs={"td": {"class": "short-text"}}
    )
    status = tables.Column()
    updated_at = tables.DateTimeColumn()

    class Meta:
        order_by = "number"
        empty_text = _("No applications to show.")

    def __init__(self, applications: QuerySet[Application], round: Round) -> None:
        self.names = Names(round)
        plans = round.plans.all() if round.has_plan_table else []
        self.asking = asking(round.plans.all()).in_bulk()
        if self.asking:
            latest = Version.objects.filter(application=OuterRef("pk"), number=OuterRef("version"))
            applications = applications.annotate(
                evidence=Subquery(latest.values("evidence")), replies=Subquery(latest.values("replies"))
            )
        shown = {
            "phone": round.applications.exclude(phone="").exists(),
            "lacking": bool(self.asking),
            "cohort": round.has_plan_table and len(round.cohorts) > 1,
            "route": any(plan.route for plan in plans),
            "accepts_lower_year": not plans or any(plan.receiving_cohort for plan in plans),
        }
        stored = Choice.objects.filter(application__round=round).aggregate(last=Max("position", default=0))
        count = max(round.max_choices, stored["last"])
        keys = choice_keys(round, count)
        super().__init__(
            applications,
            extra_columns=[
                (key, ChoiceColumn(label, position, self.names))
                for position, (key, label) in enumerate(zip(keys, labels(round, count), strict=True), 1)
            ],
            sequence=["number", "name", "cohort", "home_major", *keys, "..."],
            exclude=[name for name, is_shown in shown.items() if not is_shown],
        )

    def render_home_major(self, value: Major) -> str:
        return str(self.names.major(value))

    def render_lacking(self, record: Any) -> str:
        if record.erased_at:
            return gettext("Erased")
        plans = [self.asking[one.plan_id] for one in record.choices.all() if one.plan_id in self.asking]
        lacking = Asked.by(plans).lacking(record.evidence, record.replies)
        return join_all(lacking.names) if record.is_standing else ""

    def render_route(self, value: str) -> str:
        return value or gettext("Ordinary")

    def render_status(self, record: Application) -> SafeString:
        return tag(record.get_status_display(), record.tone)
