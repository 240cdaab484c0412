import django_tables2 as tables
from django.utils.safestring import SafeString
from django.utils.translation import gettext_lazy as _

from transfer_portal.applications.models import Application
from transfer_portal.core.components import tag
from transfer_portal.core.tables import YesNoColumn


class ApplicationTable(tables.Table):
    number = tables.Column(
        accessor="student__number", linkify=("applications:detail", [tables.A("round_id"), tables.A("pk")])
    )
    name = tables.Column(accessor="student__name")
    home_major = tables.Column()
    target_major = tables.Column(_("Applied major"), order_by="choices__major")
    accepts_lower_year = YesNoColumn()
    status = tables.Column()
    updated_at = tables.DateTimeColumn()

    class Meta:
        order_by = "number"
        empty_text = _("No applications to show.")

    def render_status(self, record: Application) -> SafeString:
        return tag(record.get_status_display(), record.tone)
