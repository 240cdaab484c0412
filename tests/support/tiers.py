"""Sorts the tests into tiers, by what each one uses. docs/architecture.md describes them."""

from pathlib import Path

import pytest
from django.db import connection

FAULTS = Path(__file__).parents[1] / "faults"
# pytest-django refuses a query from a test that has none of these and no `django_db` mark.
DATABASE_FIXTURES = {"db", "transactional_db", "live_server"}


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="leave out slow tests, unless tests are named")
    parser.addoption("--all", action="store_true", help="run the slow tests too, in spite of --quick")


def is_quick_run(config):
    option = config.option
    names_tests = option.file_or_dir or option.keyword or option.markexpr or config.getoption("lf", False)
    return option.quick and not option.all and not names_tests


def pytest_report_header(config):
    return "tier: quick; --all adds the slow tests" if is_quick_run(config) else []


def pytest_itemcollected(item):
    uses_browser = "browser" in item.fixturenames
    uses_database = DATABASE_FIXTURES & set(item.fixturenames) or item.get_closest_marker("django_db")
    if (uses_browser or FAULTS in item.path.parents) and not item.get_closest_marker("quick"):
        item.add_marker(pytest.mark.slow)
    if uses_database and not uses_browser:
        item.add_marker(pytest.mark.database)


def pytest_collection_modifyitems(config, items):
    if is_quick_run(config):
        leave_out(config, items, "slow")
    if connection.vendor != "postgresql":
        leave_out(config, items, "postgresql")


def leave_out(config, items, mark):
    config.hook.pytest_deselected(items=[item for item in items if item.get_closest_marker(mark)])
    items[:] = [item for item in items if not item.get_closest_marker(mark)]
