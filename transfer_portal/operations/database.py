"""Reaching the database from a command."""

from django.core.management import CommandError
from django.db import DatabaseError, connection


def require_database() -> None:
    try:
        if getattr(connection, "pool", None):
            # A pool would only say, after its time-out, that it has no connection.
            with connection.wrap_database_errors:
                connection.Database.connect(**connection.get_connection_params()).close()  # type: ignore[attr-defined]
        connection.ensure_connection()
    except DatabaseError as error:
        cause = str(error).strip().splitlines()[0]
        raise CommandError(f"Cannot open the database: {cause}. Check DATABASE_URL.") from error
