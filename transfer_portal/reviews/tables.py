from collections.abc import Sequence

import django_tables2 as tables
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.models import User
from transfer_portal.core.components import tag
from transfer_portal.core.language import join_names
from transfer_portal.core.tables import ONE_LINE, TickColumn
from transfer_portal.reviews.cases import Case


class CaseTable(tables.Table):
    # "Tick all" must not sweep up decisions that stand.
    tick = TickColumn("tickets", accessor="ticket", in_all=lambda case: case.is_to_decide)
    number = tables.Column(_("Student number"), accessor="application__student__number")
    name = tables.Column(_("Name"), accessor="application__student__name")
    home = tables.Column(
        _("Current major"), accessor="application__home_major", order_by="application__home_major__code"
    )
    majors = tables.Column(_("Applied major"), empty_values=(), orderable=False)
    reviewer_name = tables.Column(_("Reviewed by"))
    state = tables.Column(_("Status"))
    unknowns = tables.Column(_("Unknown facts"), orderable=False, attrs=ONE_LINE)
    reason = tables.Column(_("Reason"), empty_values=(), orderable=False, attrs=ONE_LINE)
    due_at = tables.DateTimeColumn(verbose_name=_("Material due by"), orderable=False)

    class Meta:
        empty_text = _("No cases to show.")

    def __init__(
        self, cases: Sequence[Case], reader: User, *, query: str, may_decide: bool, orderable: bool = True
    ) -> None:
        """`query` holds the filters, which a case's own page keeps for "save and next"."""
        self.reader, self.query = reader, query
        shown = {
            "tick": may_decide,
            "majors": any(case.majors_for(reader) for case in cases),
            "reviewer_name": reader.is_office,
            "unknowns": any(case.unknown_keys for case in cases),
            "reason": any(case.reason or case.why_again for case in cases),
            "due_at": any(case.due_at for case in cases),
        }
        super().__init__(
            cases, orderable=orderable, exclude=[name for name, is_shown in shown.items() if not is_shown]
        )

    def render_number(self, record: Case, value: str) -> SafeString:
        return format_html('<a href="{}{}">{}</a>', record.get_absolute_url(), self.query, value)

    def render_majors(self, record: Case) -> str:
        choices = sorted(record.choices, key=lambda choice: choice.position)
        known = record.majors_for(self.reader)
        return join_names([str(choice.major) for choice in choices if choice.major in known], most=10)

    def render_state(self, record: Case) -> SafeString:
        return tag(record.state.label, record.tone)

    def render_unknowns(self, value: list[str]) -> SafeString | str:
        return format_html_join("\n", "<div>{}</div>", ((text,) for text in value)) or "—"

    def render_reason(self, record: Case) -> str:
        return record.reason or record.why_again or "—"
