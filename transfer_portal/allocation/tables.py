from typing import Any

import django_tables2 as tables
from django.utils.safestring import SafeString
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.allocation.models import Run
from transfer_portal.core.components import tag
from transfer_portal.core.tables import NUMBER


def run_status(run: Run, is_current: bool) -> SafeString:
    if not is_current:
        return tag(gettext("Stale"), "warn")
    if run.is_verified or run.job is None:
        return tag(gettext("Verified"), "good")
    return tag(run.job.get_status_display(), run.job.tone)


class RunTable(tables.Table):
    number = tables.Column(linkify=("allocation:run", [tables.A("round_id"), tables.A("number")]))
    status = tables.Column(verbose_name=_("Status"), empty_values=())
    plain_method = tables.Column(verbose_name=_("Mechanism"))
    applicant_count = tables.Column(attrs=NUMBER)
    transfer_count = tables.Column(attrs=NUMBER)
    started_by = tables.Column()
    started_at = tables.DateTimeColumn()

    class Meta:
        orderable = False
        empty_text = _("There has been no run yet.")

    def __init__(self, data: Any, current_ids: list[int]) -> None:
        super().__init__(data, exclude=() if any(run.needs_mechanism for run in data) else ("plain_method",))
        self.current_ids = current_ids

    def render_number(self, record: Run) -> str:
        return str(record)

    def render_status(self, record: Run) -> SafeString:
        return run_status(record, record.pk in self.current_ids)
