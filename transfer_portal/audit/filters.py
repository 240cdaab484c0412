"""Searching the two logs."""

import re
from typing import Any

import django_filters
from django import forms
from django.apps import apps
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from transfer_portal.audit.access import EVENT_LABELS
from transfer_portal.audit.log import ACTION_LABELS


def round_names() -> dict[int, str]:
    return {round.pk: str(round) for round in apps.get_model("rounds.Round").objects.all()}


def _search_filter(hint: Any) -> django_filters.CharFilter:
    box = forms.SearchInput({"placeholder": hint, "title": hint})
    return django_filters.CharFilter(label=_("Search for"), method="search", widget=box)


def _kind_filter(label: Any, labels: dict[str, Any]) -> django_filters.ChoiceFilter:
    return django_filters.ChoiceFilter(
        label=label, choices=lambda: sorted(labels.items()), empty_label=_("All")
    )


def _day_filter(label: Any, lookup: str) -> django_filters.DateFilter:
    return django_filters.DateFilter(
        "at", f"date__{lookup}", label=label, widget=forms.DateInput({"type": "date"})
    )


def _containing(words: str, *fields: str) -> Q:
    found = Q()
    for field in fields:
        found |= Q(**{f"{field}__icontains": words})
    return found


class LogFilter(django_filters.FilterSet):
    round = django_filters.ChoiceFilter(
        "round_id", label=_("Round"), choices=lambda: round_names().items(), empty_label=_("All")
    )
    since = _day_filter(_("From date"), "gte")
    until = _day_filter(_("To date"), "lte")

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.form.order_fields(["q", "action", "event"])

    def search(self, records: QuerySet, name: str, words: str) -> QuerySet:
        return records.filter(_containing(words, "actor_login", "actor_name", "subject") | self.more(words))

    def more(self, words: str) -> Q:
        """Where else this log is searched."""
        raise NotImplementedError


class EntryFilter(LogFilter):
    """Takes entries from `entries_for`. A search does not look into what is withheld."""

    q = _search_filter(_("Person, student number, subject or reason"))
    action = _kind_filter(_("Action"), ACTION_LABELS)

    def more(self, words: str) -> Q:
        # A ranking or a final list names its students only among its values.
        values = ["before", "after"] if re.fullmatch(r"[A-Za-z]*[0-9][A-Za-z0-9]*", words) else []
        return Q(is_withheld=False) & _containing(words, "reason", *values)


class AccessFilter(LogFilter):
    q = _search_filter(_("Person, student number or IP address"))
    event = _kind_filter(_("Event"), EVENT_LABELS)

    def more(self, words: str) -> Q:
        return Q(address__istartswith=words)
