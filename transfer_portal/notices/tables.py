from datetime import datetime

import django_tables2 as tables
from django import forms
from django.utils import formats, timezone
from django.utils.safestring import SafeString
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.core.components import tag
from transfer_portal.core.tables import NUMBER, ONE_LINE, TEXT, SearchForm
from transfer_portal.notices.models import Mail

TONES: dict[str, str] = {Mail.Status.WAITING: "info", Mail.Status.SENT: "good", Mail.Status.FAILED: "bad"}


class MailSearchForm(SearchForm):
    status = forms.ChoiceField(
        label=_("Status"), required=False, choices=[("", _("All")), *Mail.Status.choices]
    )


class MailTable(tables.Table):
    created_at = tables.DateTimeColumn()
    address = tables.Column()
    subject = tables.Column(attrs=ONE_LINE, orderable=False)
    status = tables.Column()
    attempts = tables.Column(attrs=NUMBER)
    due_at = tables.Column(orderable=False)
    error = tables.Column(attrs=TEXT, orderable=False)

    class Meta:
        empty_text = _("There is no e-mail here.")

    def render_status(self, record: Mail) -> SafeString:
        return tag(record.get_status_display(), TONES[record.status])

    def render_error(self, value: str) -> str:
        if value[:3].isdigit():
            return gettext("The mail server refused it: %(detail)s") % {"detail": value}
        return gettext("It did not reach the mail server: %(detail)s") % {"detail": value}

    def render_due_at(self, record: Mail, value: datetime) -> str:
        is_waiting = record.status == Mail.Status.WAITING
        return formats.date_format(timezone.localtime(value), "DATETIME_FORMAT") if is_waiting else "—"
