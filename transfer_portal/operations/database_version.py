"""The oldest databases that work, and the refusal of older ones before a command touches them."""

import sqlite3
import sys

from django.db import connection

# Django 5.2's own minimum.
MIN_POSTGRESQL = 14
# Django accepts 3.31, but `bulk_create` learns its rows' ids from RETURNING, which came with 3.35.
MIN_SQLITE = (3, 35)


def refuse_old_database() -> None:
    if connection.vendor == "sqlite":
        if sqlite3.sqlite_version_info < MIN_SQLITE:
            sys.exit(
                f"SQLite {'.'.join(map(str, MIN_SQLITE))} or later is needed, and this Python has "
                f"{sqlite3.sqlite_version}. Use a Python with a newer one, or set DATABASE_URL to PostgreSQL."
            )
        return
    # Imported late, so that a site on SQLite never loads it.
    import psycopg

    try:
        # Not Django's connection, whose pool would wait for a server that is away.
        with psycopg.connect(**connection.get_connection_params()) as probe:
            found = probe.info.server_version // 10_000
    except psycopg.Error:
        # A command that needs the database says so itself, and the worker waits for it.
        return
    if found < MIN_POSTGRESQL:
        sys.exit(
            f"PostgreSQL {MIN_POSTGRESQL} or later is needed, and DATABASE_URL names a server of "
            f"version {found}. Upgrade it, or name a newer one."
        )
