"""The two logs as tables."""

import re
from functools import cached_property

import django_tables2 as tables
from django.apps import apps
from django.urls import reverse
from django.utils.html import format_html, format_html_join
from django.utils.text import Truncator
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.audit.access import EVENT_LABELS
from transfer_portal.audit.filters import round_names
from transfer_portal.audit.log import ACTION_LABELS
from transfer_portal.audit.models import Access, Entry
from transfer_portal.audit.wording import NOTHING, Change, changes
from transfer_portal.core.downloads import DownloadKind
from transfer_portal.core.language import labelled
from transfer_portal.core.tables import ONE_LINE, TEXT

SHOWN_CHANGES = 3
SHOWN_CHARACTERS = 80
CHANGES = {"td": {"class": "text one-line widest"}}
SUBJECT = {"td": {"class": "text one-line person"}}
WITHHELD = _("Not shown to auditors")


class LogTable(tables.Table):
    at = tables.DateTimeColumn(format="Y-m-d H:i:s", attrs={"td": {"class": "nowrap"}})
    actor_name = tables.Column(empty_values=())
    subject = tables.Column(attrs=SUBJECT)
    round_id = tables.Column(verbose_name=_("Round"), attrs=ONE_LINE)

    # Who acted, in a record that names nobody.
    nobody = _("The system")

    class Meta:
        orderable = False

    @cached_property
    def round_names(self) -> dict[int, str]:
        return round_names()

    def render_round_id(self, value: int) -> str:
        return self.round_names.get(value) or gettext("A deleted draft")

    def render_actor_name(self, record: Entry | Access) -> str:
        return (
            gettext("%(name)s (%(login)s)") % {"name": record.actor_name, "login": record.actor_login}
            if record.actor_login
            else str(self.nobody)
        )


class EntryTable(LogTable):
    action = tables.Column(linkify=lambda record: reverse("audit:entry", args=[record.pk]))
    after = tables.Column(verbose_name=_("Before → after"), empty_values=(), attrs=CHANGES)
    reason = tables.Column(attrs=ONE_LINE)

    class Meta(LogTable.Meta):
        sequence = ["at", "actor_name", "action", "subject", "after", "reason", "round_id"]

    def render_action(self, value: str) -> str:
        return str(ACTION_LABELS.get(value, value))

    def render_reason(self, value: str, record: Entry) -> str:
        return str(WITHHELD) if _is_withheld(record) else value

    def render_after(self, record: Entry) -> str:
        if _is_withheld(record):
            return format_html('<span class="muted">{}</span>', WITHHELD)
        lines = [(change.label, _sides(record, change)) for change in changes_of(record)]
        shown = [(label, _shortened(text)) for label, text in lines[:SHOWN_CHANGES]]
        more = [("…", "")] if len(lines) > SHOWN_CHANGES else []
        return format_html_join("", '<div><span class="muted">{}</span> {}</div>', shown + more)

    def value_after(self, record: Entry) -> str:
        if _is_withheld(record):
            return str(WITHHELD)
        return "\n".join(labelled(change.label, _sides(record, change)) for change in changes_of(record))


class AccessTable(LogTable):
    event = tables.Column()
    address = tables.Column(attrs={"td": {"class": "nowrap"}})
    subject = tables.Column(empty_values=(), attrs=TEXT)
    path = tables.Column(visible=False)

    nobody = _("Not signed in")

    class Meta(LogTable.Meta):
        sequence = ["at", "actor_name", "address", "event", "subject", "round_id", "path"]

    def render_event(self, value: str) -> str:
        return str(EVENT_LABELS.get(value, value))

    def render_subject(self, record: Access) -> str:
        return record.subject or (record.path if record.event in DownloadKind.values else NOTHING)

    def value_subject(self, value: str) -> str:
        return value


def _is_withheld(entry: Entry) -> bool:
    return getattr(entry, "is_withheld", False)


def _shortened(text: str) -> str:
    """A fingerprint cannot wrap, and would push the reason off the page."""
    return Truncator(re.sub(r"([0-9a-f]{12})[0-9a-f]{52}", r"\1…", text)).chars(SHOWN_CHARACTERS)


def changes_of(entry: Entry) -> list[Change]:
    try:
        kinds = [apps.get_model(entry.subject_type)]
    except LookupError:
        kinds = []
    return changes(kinds, entry.before, entry.after)


def _sides(entry: Entry, change: Change) -> str:
    return f"{change.before} → {change.after}" if entry.before else change.after
