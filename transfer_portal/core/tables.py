"""Tables that sort, page and export in the same way everywhere."""

from collections.abc import Callable
from typing import Any

import django_tables2 as tables
from django import forms
from django.forms.utils import flatatt
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import render
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from transfer_portal.core import exports
from transfer_portal.intake.labels import cohort_label

ROWS_PER_PAGE = 50
NUMBER = {"th": {"class": "number"}, "td": {"class": "number"}}
TEXT = {"td": {"class": "text"}}
# Cut short at a desk. For text that the row's own page gives in full.
ONE_LINE = {"td": {"class": "text one-line"}}


class YesNoColumn(tables.Column):
    def render(self, value: bool) -> str:
        return str(_("Yes") if value else _("No"))


class CohortColumn(tables.Column):
    """Shows 2025级, and exports the bare year."""

    def render(self, value: str) -> str:
        return cohort_label(value)

    def value(self, value: str) -> str:
        return value


class TickColumn(tables.Column):
    """A box on each row, sent as `name` by the form around the table, under a box that ticks them all.

    Its value is the row's `accessor`, and its spoken label the row as text. `only` says which rows have one,
    and `in_all` which of those "tick all" takes.
    """

    ticks_rows = True

    def __init__(
        self,
        name: str = "ticked",
        *,
        accessor: str = "pk",
        only: Callable[[Any], object] = lambda row: True,
        in_all: Callable[[Any], object] = lambda row: True,
    ) -> None:
        attrs = {"th": {"class": "tick-cell"}, "td": {"class": "tick-cell"}}
        super().__init__(
            _("Select"), accessor, attrs=attrs, empty_values=(), orderable=False, exclude_from_export=True
        )
        self.field_name, self.only, self.in_all = name, only, in_all

    def render(self, value: object, record: object, table: tables.Table) -> str:
        if not self.only(record):
            return ""
        request, in_all = getattr(table, "request", None), bool(self.in_all(record))
        # A refused form keeps its ticks, and `?tick` stands in for the script.
        if request and request.method == "POST":
            is_ticked = str(value) in request.POST.getlist(self.field_name)
        else:
            is_ticked = bool(request and in_all and "tick" in request.GET)
        marks = flatatt({"checked": is_ticked, "data-by-hand": not in_all})
        box = '<input type="checkbox" name="{}" value="{}" aria-label="{}"{}>'
        return format_html(box, self.field_name, value, record, marks)


class SearchForm(forms.Form):
    q = forms.CharField(label=_("Search for"), required=False, widget=forms.SearchInput)

    def words(self) -> str:
        return self.cleaned_data["q"] if self.is_valid() else ""


def table_page(
    request: HttpRequest,
    table: tables.Table,
    context: dict[str, Any],
    *,
    template: str = "components/table_page.html",
    per_page: int = ROWS_PER_PAGE,
) -> HttpResponseBase:
    """Show a page of the table or, with ?export=xlsx or csv, download all of it, named after `title`.

    The default template takes `title`, and optionally `intro`, `search` (a form) and `layout`.
    """
    if (ending := request.GET.get("export")) in exports.ENDINGS:
        return exports.table_download(request, table, ending, context)
    tables.RequestConfig(request, paginate={"per_page": per_page}).configure(table)
    table.offers_export = True
    return render(request, template, {"table": table, **context})
