"""A migration step that makes the database itself refuse to change or delete a table's rows."""

from typing import Any

from django.db import connection, migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor


def append_only(table: str, *, expires_after_days: int = 0) -> migrations.RunPython:
    """SQLite drops triggers when it rebuilds a table: repeat this step after altering one.

    With `expires_after_days`, a row can be deleted once its column `at` is that old.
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
        if editor.connection.vendor == "postgresql":
            expiry = (
                f"IF TG_OP = 'DELETE' AND OLD.at <= clock_timestamp() - interval '{expires_after_days} days' "
                "THEN RETURN OLD; END IF;"
            )
            editor.execute(
                f"CREATE FUNCTION {table}_refuse() RETURNS trigger LANGUAGE plpgsql AS "
                f"$$ BEGIN {expiry if expires_after_days else ''} "
                f"RAISE EXCEPTION {message} USING ERRCODE = 'restrict_violation'; END $$"
            )
            editor.execute(
                f"CREATE TRIGGER {table}_append_only BEFORE UPDATE OR DELETE ON {table} "
                f"FOR EACH ROW EXECUTE FUNCTION {table}_refuse()"
            )
        else:
            is_recent = f"WHEN julianday(OLD.at) > julianday('now') - {expires_after_days}"
            for verb, when in (("update", ""), ("delete", is_recent if expires_after_days else "")):
                editor.execute(
                    f"CREATE TRIGGER {table}_no_{verb} BEFORE {verb} ON {table} {when} "
                    f"BEGIN SELECT RAISE(ABORT, {message}); END"
                )

    return migrations.RunPython(create, drop)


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
