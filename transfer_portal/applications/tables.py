import django_tables2 as tables
from django.db.models import QuerySet
from django.utils.safestring import SafeString
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.applications.models import Application
from transfer_portal.catalog.models import Major
from transfer_portal.core.components import tag
from transfer_portal.core.tables import YesNoColumn
from transfer_portal.rounds.models import Round
from transfer_portal.rounds.names import Names


class ApplicationTable(tables.Table):
    number = tables.Column(
        accessor="student__number", linkify=("applications:detail", [tables.A("round_id"), tables.A("pk")])
    )
    name = tables.Column(accessor="student__name")
    cohort = tables.Column()
    home_major = tables.Column()
    target_major = tables.Column(_("Applied major"), order_by="choices__major")
    route = tables.Column(empty_values=())
    accepts_lower_year = YesNoColumn()
    status = tables.Column()
    updated_at = tables.DateTimeColumn()

    class Meta:
        order_by = "number"
        empty_text = _("No applications to show.")

    def __init__(self, applications: QuerySet[Application], round: Round) -> None:
        self.names = Names(round)
        plans = round.plans.all() if round.has_plan_table else []
        shown = {
            "cohort": round.has_plan_table and len(round.cohorts) > 1,
            "route": any(plan.route for plan in plans),
            "accepts_lower_year": not plans or any(plan.receiving_cohort for plan in plans),
        }
        super().__init__(applications, exclude=[name for name, is_shown in shown.items() if not is_shown])

    def render_home_major(self, value: Major) -> str:
        return str(self.names.major(value))

    render_target_major = render_home_major

    def render_route(self, value: str) -> str:
        return value or gettext("Ordinary")

    def render_status(self, record: Application) -> SafeString:
        return tag(record.get_status_display(), record.tone)
