"""A migration step that makes the database itself refuse to change or delete a table's rows."""

from collections.abc import Sequence
from typing import Any

from django.db import connection, migrations, models
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

# Stored in place of an erased text, for readers of either language. Triggers name it, so it never changes.
ERASED = "[已清除 erased]"


def append_only(
    table: str, *, expires_after_days: int = 0, erasable: Sequence[str] = ()
) -> migrations.RunPython:
    """SQLite drops triggers when it rebuilds a table: repeat this step after altering one.

    With `expires_after_days`, a row can be deleted once its column `at` is that old.
    An update may put `ERASED` in place of what is `erasable`: a text column, any value of the object in a
    JSON column, or one of them as "column.key". Such a step is repeated after adding a column too, and
    undoing it leaves the table append-only.
    """

    def drop(apps: Any, editor: BaseDatabaseSchemaEditor) -> None:
        if editor.connection.vendor == "postgresql":
            editor.execute(f"DROP FUNCTION IF EXISTS {table}_refuse CASCADE")
        else:
            for verb in ("update", "delete"):
                editor.execute(f"DROP TRIGGER IF EXISTS {table}_no_{verb}")

    def create(apps: Any, editor: BaseDatabaseSchemaEditor) -> None:
        drop(apps, editor)
        message = f"'{table} is append-only'"
        erases = _only_erases(apps, editor, table, erasable) if erasable else ""
        if editor.connection.vendor == "postgresql":
            expiry = (
                f"IF TG_OP = 'DELETE' AND OLD.at <= clock_timestamp() - interval '{expires_after_days} days' "
                "THEN RETURN OLD; END IF;"
            )
            erasing = erases and f"IF TG_OP = 'UPDATE' THEN IF {erases} THEN RETURN NEW; END IF; END IF; "
            editor.execute(
                f"CREATE FUNCTION {table}_refuse() RETURNS trigger LANGUAGE plpgsql AS "
                f"$$ BEGIN {expiry if expires_after_days else ''} {erasing}"
                f"RAISE EXCEPTION {message} USING ERRCODE = 'restrict_violation'; END $$"
            )
            editor.execute(
                f"CREATE TRIGGER {table}_append_only BEFORE UPDATE OR DELETE ON {table} "
                f"FOR EACH ROW EXECUTE FUNCTION {table}_refuse()"
            )
        else:
            is_recent = f"WHEN julianday(OLD.at) > julianday('now') - {expires_after_days}"
            alters = erases and f"WHEN ({erases}) IS NOT 1"
            for verb, when in (("update", alters), ("delete", is_recent if expires_after_days else "")):
                editor.execute(
                    f"CREATE TRIGGER {table}_no_{verb} BEFORE {verb} ON {table} {when} "
                    f"BEGIN SELECT RAISE(ABORT, {message}); END"
                )

    undo = append_only(table, expires_after_days=expires_after_days).code if erasable else drop
    return migrations.RunPython(create, undo)


def truncate(table: str) -> None:
    """Empty an append-only table, for a restore. Call it in a transaction."""
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(f"TRUNCATE {table}")
            return
        cursor.execute(
            "SELECT name, sql FROM sqlite_master WHERE type = 'trigger' AND tbl_name = %s", [table]
        )
        triggers = dict(cursor.fetchall())
        drops = [f"DROP TRIGGER {name}" for name in triggers]
        for statement in [*drops, f"DELETE FROM {table}", *triggers.values()]:
            cursor.execute(statement)


def _only_erases(apps: Any, editor: BaseDatabaseSchemaEditor, table: str, erasable: Sequence[str]) -> str:
    """The condition, in a trigger's SQL, that an update changes nothing but by erasing."""
    model = next(model for model in apps.get_models() if model._meta.db_table == table)
    keys = {column: key for column, _dot, key in (name.partition(".") for name in erasable)}
    is_postgresql = editor.connection.vendor == "postgresql"
    conditions = []
    for field in model._meta.concrete_fields:
        old, new = (f"{row}.{editor.quote_name(field.column)}" for row in ("OLD", "NEW"))
        condition = f"{new} {'IS NOT DISTINCT FROM' if is_postgresql else 'IS'} {old}"
        if field.column in keys and isinstance(field, models.JSONField):
            compare = _erases_in_jsonb if is_postgresql else _erases_in_json
            key = f"'{keys[field.column]}'" if keys[field.column] else "key"
            condition += f" OR {compare(old, new, key)}"
        elif field.column in keys:
            condition += f" OR {new} = '{ERASED}'"
        conditions.append(f"({condition})")
    return " AND ".join(conditions)


def _erases_in_jsonb(old: str, new: str, key: str) -> str:
    erased = (
        f"SELECT jsonb_object_agg(key, value) FROM jsonb_each({new}) "
        f"WHERE key = {key} AND value = '\"{ERASED}\"' AND {old} -> key IS NOT NULL"
    )
    return f"(CASE WHEN jsonb_typeof({new}) = 'object' THEN {new} = {old} || ({erased}) ELSE false END)"


def _erases_in_json(old: str, new: str, key: str) -> str:
    """Values are compared leaf by leaf, since a restored backup may spell the same JSON differently."""
    erased = f"SELECT key FROM json_each({new}) WHERE key = {key} AND atom = '{ERASED}'"
    was, now = (
        f"SELECT item.key, leaf.key, leaf.type, leaf.atom, item.type FROM json_each({side}) AS item, "
        "json_tree(CASE WHEN item.type IN ('array', 'object') THEN item.value ELSE json_quote(item.atom) END)"
        f" AS leaf WHERE item.key NOT IN ({erased})"
        for side in (old, new)
    )
    differences = [(was, now), (now, was), (erased, f"SELECT key FROM json_each({old})")]
    same = " AND ".join(f"NOT EXISTS ({first} EXCEPT {second})" for first, second in differences)
    return f"(json_type({new}) = 'object' AND EXISTS ({erased}) AND {same})"
