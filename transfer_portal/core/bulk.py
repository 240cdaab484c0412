"""Writes an uploaded table with one statement, run once for each row.

Django's bulk methods build SQL for every cell. For a whole roster that misses the targets of
benchmarks/roster_import.py, while other writers wait. Everything else uses the ORM.
"""

from collections.abc import Collection, Sequence
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connection, connections
from django.db.models import Field, Model


def insert_many(instances: Sequence[Model]) -> None:
    """Insert the instances. They do not learn their ids."""
    meta = instances[0]._meta
    fields = [field for field in meta.fields if not field.primary_key]
    names, slots = ", ".join(map(_column, fields)), ", ".join(["%s"] * len(fields))
    _execute(f"INSERT INTO {_table(instances[0])} ({names}) VALUES ({slots})", fields, instances)


def update_many(instances: Sequence[Model], names: Collection[str]) -> None:
    """Save the named fields of the instances."""
    meta = instances[0]._meta
    fields = [field for field in meta.fields if field.name in names or field.attname in names]
    assignments = ", ".join(f"{_column(field)} = %s" for field in fields)
    statement = f"UPDATE {_table(instances[0])} SET {assignments} WHERE {_column(meta.pk)} = %s"
    _execute(statement, [*fields, meta.pk], instances)


def _execute(statement: str, fields: list[Field[Any, Any]], instances: Sequence[Model]) -> None:
    database = connections[DEFAULT_DB_ALIAS]
    columns = [
        [field.get_db_prep_save(getattr(instance, field.attname), database) for instance in instances]
        for field in fields
    ]
    with database.cursor() as cursor:
        cursor.executemany(statement, list(zip(*columns, strict=True)))


def _table(instance: Model) -> str:
    return connection.ops.quote_name(instance._meta.db_table)


def _column(field: Field[Any, Any]) -> str:
    return connection.ops.quote_name(field.column)
