"""A whole table as an xlsx or CSV file."""

import html
from collections.abc import Callable, Iterator
from datetime import datetime
from inspect import signature
from typing import Any

import django_tables2 as tables
from django.http import FileResponse, HttpRequest
from django.utils import timezone
from django.utils.html import strip_tags
from django.utils.safestring import SafeString
from django_tables2.columns import BoundColumn
from django_tables2.rows import BoundRow

from transfer_portal.core.downloads import DownloadKind, described, leave_to_worker, rows_in_words
from transfer_portal.core.files import download
from transfer_portal.sheets import Sheet, write_csv, write_xlsx

ENDINGS = ("xlsx", "csv")
# The slowest tables take nearly two seconds for this many.
MAX_CELLS_IN_REQUEST = 10_000
ROWS_PER_REPORT = 1000


def table_download(
    request: HttpRequest, table: tables.Table, ending: str, context: dict[str, Any]
) -> FileResponse:
    """All the table's rows, in the page's order. `context` gives `title`, and maybe `round` and `search`."""
    # Only a paged table counts its rows without reading them. `table.rows` still has them all.
    tables.RequestConfig(request).configure(table)
    name, count = str(context["title"]), table.paginator.count
    columns = [column for column in table.columns.iterall() if not column.column.exclude_from_export]
    report = leave_to_worker(request, name, is_large=count * len(columns) > MAX_CELLS_IN_REQUEST)
    readers = [_reader(table, column) for column in columns]

    def rows() -> Iterator[list[object]]:
        for done, row in enumerate(table.rows):
            if done % ROWS_PER_REPORT == 0:
                report(100 * done / max(count, done + 1))
            yield [_plain(read(row)) for read in readers]

    header = [str(column.header) for column in columns]
    content = write_csv(header, rows()) if ending == "csv" else write_xlsx([Sheet(name, header, rows())])
    return described(
        download(content, f"{name}.{ending}"),
        name,
        rows_in_words(count),
        kind=DownloadKind.TABLE,
        round_id=getattr(context.get("round"), "pk", None),
        search=context.get("search"),
    )


def _reader(table: tables.Table, column: BoundColumn) -> Callable[[BoundRow], object]:
    """A cell that depends only on its field's value skips django-tables2's slow rendering."""
    is_plain_field = not getattr(column.accessor.get_field(table.data.model), "choices", True)
    own = getattr(table, f"value_{column.name}", None) or getattr(table, f"render_{column.name}", None)
    convert = own or _converter(column.column)
    if not (is_plain_field and list(signature(convert).parameters) == ["value"]):
        return lambda row: row.get_cell_value(column.name)

    def read(row: BoundRow) -> object:
        value = column.accessor.resolve(row.record, quiet=True)
        return None if value in column.column.empty_values else convert(value)

    return read


def _converter(column: tables.Column) -> Callable[..., object]:
    if isinstance(column, tables.DateTimeColumn):
        return lambda value: value
    convert: Callable[..., object] = (
        column.render if type(column).value is tables.Column.value else column.value
    )
    return convert


def _plain(value: object) -> object:
    if isinstance(value, SafeString):
        return html.unescape(strip_tags(value)).strip()
    if isinstance(value, datetime):
        return timezone.localtime(value)
    return value
