"""How much work PostgreSQL does for each statement, counted in rows and not in time."""

import json
from contextlib import contextmanager

from django.db import connection


def take_statistics():
    with connection.cursor() as cursor:
        cursor.execute("ANALYZE")


@contextmanager
def plans_as_run():
    """Yields a list that gains the EXPLAIN ANALYZE of every statement. It needs a superuser."""
    plans = []

    def note(notice):
        plans.append(json.loads(notice.message_primary.partition("plan:")[2]))

    options = {"analyze": "on", "buffers": "on", "timing": "off", "format": "json", "level": "notice"}
    with connection.cursor() as cursor:
        cursor.execute("LOAD 'auto_explain'")
        for name, value in {**options, "min_duration": 0}.items():
            cursor.execute(f"SET auto_explain.log_{name} = {value}")
        connection.connection.add_notice_handler(note)
        try:
            yield plans
        finally:
            connection.connection.remove_notice_handler(note)
        cursor.execute("SET auto_explain.log_min_duration = -1")


def rows_handled(node):
    """The rows that a plan's nodes passed on or threw away, over all their loops."""
    each = node["Actual Rows"] + sum(count for key, count in node.items() if key.startswith("Rows Removed"))
    return max(each, 1) * node["Actual Loops"] + sum(map(rows_handled, node.get("Plans", ())))
