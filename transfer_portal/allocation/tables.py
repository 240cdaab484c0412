from typing import Any

import django_tables2 as tables
from django.utils.safestring import SafeString
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.allocation.models import Run
from transfer_portal.core.components import tag
from transfer_portal.core.tables import NUMBER
from transfer_portal.intake.labels import choice_label


def run_status(run: Run, is_current: bool) -> SafeString:
    if not is_current:
        return tag(gettext("Stale"), "warn")
    if run.is_verified or run.job is None:
        return tag(gettext("Verified"), "good")
    return tag(run.job.get_status_display(), run.job.tone)


class RunTable(tables.Table):
    number = tables.Column(linkify=("allocation:run", [tables.A("round_id"), tables.A("number")]))
    status = tables.Column(verbose_name=_("Status"), empty_values=())
    method_label = tables.Column(verbose_name=_("Mechanism"))
    applicant_count = tables.Column(attrs=NUMBER)
    transfer_count = tables.Column(attrs=NUMBER)
    started_by = tables.Column()
    started_at = tables.DateTimeColumn()

    class Meta:
        orderable = False
        empty_text = _("There has been no run yet.")

    def __init__(self, data: Any, current: list[Run]) -> None:
        super().__init__(data, exclude=() if any(run.needs_mechanism for run in data) else ("method_label",))
        self.current = current

    def render_number(self, record: Run) -> str:
        return str(record)

    def render_status(self, record: Run) -> SafeString:
        return run_status(record, record in self.current)


class TransferTable(tables.Table):
    number = tables.Column(verbose_name=_("Student number"))
    name = tables.Column(verbose_name=_("Name"))
    cohort = tables.Column(verbose_name=_("Cohort"))
    home = tables.Column(verbose_name=_("Current major"))
    target = tables.Column(verbose_name=_("Applied major"))
    position = tables.Column(verbose_name=_("Choice obtained"))
    to_cohort = tables.Column(verbose_name=_("Cohort joined"))

    class Meta:
        order_by = "number"
        empty_text = _("Nobody transfers in this run.")

    def render_position(self, value: int) -> str:
        return choice_label(value)
