"""Every column that a list of transfers can have. Each page chooses some."""

from collections.abc import Sequence
from datetime import date, datetime
from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext, pgettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _
from django_tables2.columns import BoundColumn

from transfer_portal.core.components import tag
from transfer_portal.core.tables import CohortColumn, TickColumn, YesNoColumn
from transfer_portal.intake.labels import choice_label
from transfer_portal.publication.editions import Edition
from transfer_portal.publication.models import Transfer
from transfer_portal.transfers.queries import with_details


class MajorColumn(tables.Column):
    """An attribute of the former or the new major, as it was announced."""

    def __init__(self, label: object, side: str, attribute: str = "") -> None:
        order = f"{side}__college_id" if attribute == "college_label" else f"{side}__code"
        super().__init__(label, f"{side}_id", order_by=order)
        self.attribute = attribute

    def render(self, value: int, table: "TransferTable") -> str:
        major = table.majors[value]
        return str(getattr(major, self.attribute) if self.attribute else major)


class DayColumn(tables.Column):
    def render(self, value: datetime) -> date:
        return timezone.localdate(value)


class FixedColumn(tables.Column):
    """The same in every row: what the table's `fixed` has under the column's name."""

    def __init__(self, label: object) -> None:
        super().__init__(label, "pk", orderable=False)

    def render(self, bound_column: BoundColumn, table: "TransferTable") -> object:
        return table.fixed[bound_column.name]


class TransferTable(tables.Table):
    tick = TickColumn(only=lambda transfer: transfer.is_in_force)
    number = tables.Column(_("Student number"), "result__number")
    name = tables.Column(_("Name"), "result__name")
    gender = tables.Column(_("Gender"), "result__student__gender")
    from_college = MajorColumn(_("Former college"), "from_major", "college_label")
    from_code = MajorColumn(_("Former major code"), "from_major", "code")
    from_major = MajorColumn(_("Former major"), "from_major")
    from_cohort = CohortColumn(_("Former cohort"))
    from_class = tables.Column(_("Former class"))
    to_college = MajorColumn(_("New college"), "to_major", "college_label")
    to_code = MajorColumn(_("New major code"), "to_major", "code")
    to_major = MajorColumn(_("New major"), "to_major")
    to_cohort = CohortColumn(_("Cohort joined"))
    to_class = tables.Column(_("New class"), "new_class", order_by="class_order")
    kind = tables.Column(pgettext_lazy("transfer", "Kind of change"), "pk", orderable=False)
    date = FixedColumn(_("Date of the change"))
    round = FixedColumn(_("Round"))
    drops_a_year = YesNoColumn(_("Drops a year"), orderable=False)
    accepts_lower_year = YesNoColumn(_("Accepts dropping a year"), "result__accepts_lower_year")
    plan = tables.Column(_("Admission plan"), "result__plan_id")
    choice = tables.Column(_("Choice"), "position")
    phone = tables.Column(_("Phone"), orderable=False)
    email = tables.Column(_("E-mail"), "result__student__email", orderable=False)
    status = tables.Column(_("Status"), order_by=("revoked_at", "reported_at"))
    reported_on = DayColumn(_("Reported on"), "reported_at")
    revoked_on = DayColumn(_("Revoked on"), "revoked_at")
    cause = tables.Column(_("Why it was revoked"), "revocation_cause")
    text_1 = FixedColumn(_("Fixed text"))
    text_2 = FixedColumn(_("Fixed text"))
    text_3 = FixedColumn(_("Fixed text"))
    revoke = tables.Column(
        pgettext_lazy("transfer", "Revocation"), "pk", orderable=False, exclude_from_export=True
    )

    class Meta:
        empty_text = _("Nobody transfers.")

    def __init__(
        self, edition: Edition, transfers: QuerySet[Transfer], keys: Sequence[str], **options: Any
    ) -> None:
        unused = [key for key in self.base_columns if key not in keys]
        super().__init__(with_details(transfers), sequence=keys, exclude=unused, **options)
        round, latest = edition.round, edition.versions[0]
        self.majors = edition.majors(latest)
        self.plans = edition.plans(latest) if "plan" in keys else {}
        # These lists reach colleges, which learn a choice's position only where it counts.
        self.shows_positions = round.takes_choices_in_turn
        self.fixed: dict[str, object] = {"date": timezone.localdate(round.finalised_at), "round": str(round)}

    def render_kind(self, record: Transfer) -> str:
        if record.revoked_at:
            return pgettext("kind of change", "Revoked change of major")
        if record.drops_a_year:
            return pgettext("kind of change", "Change of major, dropping a year")
        return pgettext("kind of change", "Change of major")

    def render_plan(self, value: int) -> str:
        return str(self.plans[value])

    def render_choice(self, value: int) -> str:
        return choice_label(value) if self.shows_positions else ""

    def render_status(self, value: tuple[str, str]) -> str:
        return tag(*value)

    def render_revoke(self, record: Transfer) -> str:
        url = reverse("transfers:revoke", args=[record.round_id, record.pk])
        label = pgettext("transfer", "Revoke") if record.is_in_force else gettext("Details")
        return format_html('<a href="{}">{}<span class="unseen"> {}</span></a>', url, label, record)
