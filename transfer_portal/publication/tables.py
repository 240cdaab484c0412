import django_tables2 as tables
from django.utils.safestring import SafeString
from django.utils.text import Truncator
from django.utils.translation import gettext_lazy as _

from transfer_portal.core.components import tag
from transfer_portal.core.tables import NUMBER, TEXT, YesNoColumn
from transfer_portal.publication.models import Objection


class QueueTable(tables.Table):
    id = tables.Column(
        verbose_name=_("Matter"), linkify=("publication:objection", [tables.A("round_id"), tables.A("pk")])
    )
    status = tables.Column()
    raised_by = tables.Column(order_by="raised_by__name")
    raised_at = tables.DateTimeColumn()
    announcement = tables.Column(order_by="announcement__version")
    text = tables.Column(verbose_name=_("What they wrote"), attrs=TEXT, orderable=False)
    answer = tables.Column(attrs=TEXT, orderable=False)

    class Meta:
        empty_text = _("There are no objections or requests to withdraw.")

    def render_id(self, record: Objection) -> str:
        return str(record)

    def render_status(self, record: Objection) -> SafeString:
        return tag(record.status_label, record.tone)

    def render_text(self, value: str) -> str:
        return Truncator(value).chars(60)

    def value_text(self, value: str) -> str:
        return value

    render_answer, value_answer = render_text, value_text


class StudentsTable(tables.Table):
    number = tables.Column(verbose_name=_("Student number"), accessor="result__number")
    name = tables.Column(verbose_name=_("Name"), accessor="result__name")
    cohort = tables.Column(verbose_name=_("Cohort"), accessor="result__cohort")


class RecordTable(StudentsTable):
    home = tables.Column(verbose_name=_("Current major"), order_by="home__code")
    choice = tables.Column(verbose_name=_("Choice"), order_by="choice__position")
    target = tables.Column(verbose_name=_("Applied major"), order_by="target__code")
    plan = tables.Column(verbose_name=_("Admission plan"), order_by="plan__number")
    out_rank = tables.Column(verbose_name=_("Transfer-out rank"), accessor="result__out_rank", attrs=NUMBER)
    in_rank = tables.Column(verbose_name=_("Transfer-in rank"), accessor="choice__in_rank", attrs=NUMBER)
    out_eligible = YesNoColumn(verbose_name=_("Transfer-out eligibility"))
    in_eligible = YesNoColumn(verbose_name=_("Transfer-in eligibility"), accessor="choice__in_eligible")
    transfers = YesNoColumn(verbose_name=_("On the list of transfers"), accessor="choice__is_obtained")
    to_cohort = tables.Column(verbose_name=_("Cohort joined"))
