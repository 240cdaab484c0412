"""Named locks, for what has no one row to lock."""

import zlib

from django.db import connection


def lock(name: str, *, shared: bool = False) -> None:
    """Wait for the lock, and hold it until the transaction ends.

    An advisory lock queues fairly, which FOR SHARE does not: sharers cannot starve a writer.
    On SQLite the immediate transaction already excludes every other writer.
    """
    if not connection.in_atomic_block:
        raise RuntimeError("A lock can only be taken inside a transaction.")
    if connection.vendor == "postgresql":
        function = "pg_advisory_xact_lock_shared" if shared else "pg_advisory_xact_lock"
        with connection.cursor() as cursor:
            cursor.execute(f"SELECT {function}(%s)", [zlib.crc32(name.encode())])
