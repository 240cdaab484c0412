"""One table as lines of JSON, and back, with nothing rounded and no model code run."""

import json
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

from django.db import connection
from django.db.models import Field, JSONField, Model, TextField
from django.db.models.functions import Cast

BATCH = 1000


def fields_of(model: type[Model]) -> list[Field]:
    return sorted(model._meta.local_concrete_fields, key=lambda field: field.attname)


def dump(model: type[Model]) -> Iterator[bytes]:
    """The first line names the columns. JSON columns travel as text, which keeps null apart from NULL."""
    fields = fields_of(model)
    values = [Cast(f.attname, TextField()) if isinstance(f, JSONField) else f.attname for f in fields]
    yield _line([field.attname for field in fields])
    # By key, since without a server-side cursor `iterator()` would fetch the whole table at once.
    remaining = table = model._base_manager.order_by("pk").values_list(*values)
    while batch := list(remaining[:BATCH]):
        yield from map(_line, batch)
        remaining = table.filter(pk__gt=batch[-1][fields.index(model._meta.pk)])


def load(model: type[Model], lines: Iterable[bytes]) -> int:
    fields, rows = fields_of(model), map(json.loads, lines)
    if next(rows, None) != [field.attname for field in fields]:
        raise ValueError("its columns are not those of its migrations")
    quote = connection.ops.quote_name
    columns = ", ".join(quote(str(field.column)) for field in fields)
    insert = (
        f"INSERT INTO {quote(model._meta.db_table)} ({columns}) VALUES ({', '.join(['%s'] * len(fields))})"
    )
    count = 0
    with connection.cursor() as cursor:
        while batch := list(islice(rows, BATCH)):
            cursor.executemany(
                insert, [[_stored(*cell) for cell in zip(fields, row, strict=True)] for row in batch]
            )
            count += len(batch)
    return count


def last_id(model: type[Model]) -> int:
    """The last id handed out, which is above the highest in the table when that row was deleted."""
    if model._meta.auto_field is None:
        return 0
    query = "SELECT seq FROM sqlite_sequence WHERE name = %s"
    if connection.vendor == "postgresql":
        query = "SELECT pg_sequence_last_value(%s::regclass)"
    with connection.cursor() as cursor:
        cursor.execute(query, [_sequence(model)])
        return (cursor.fetchone() or [0])[0] or 0


def set_last_id(model: type[Model], value: int) -> None:
    if not value:
        return
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("SELECT setval(%s, %s)", [_sequence(model), value])
        else:
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [_sequence(model)])
            cursor.execute("INSERT INTO sqlite_sequence VALUES (%s, %s)", [_sequence(model), value])


def _sequence(model: type[Model]) -> str:
    if connection.vendor != "postgresql":
        return model._meta.db_table
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_get_serial_sequence(%s, %s)", [model._meta.db_table, model._meta.pk.column])
        return cursor.fetchone()[0]


def _line(values: object) -> bytes:
    # str() of a time, a date or a decimal is exact, and the field reads it back.
    return json.dumps(values, default=str, ensure_ascii=False).encode() + b"\n"


def _stored(field: Field, value: Any) -> Any:
    if value is None or isinstance(field, JSONField):
        return value
    return field.get_db_prep_save(field.to_python(value), connection)
