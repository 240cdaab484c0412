import gc
import os

import pytest
from django.core.cache import cache
from django.db.backends.sqlite3.base import DatabaseOperations
from django.utils import translation
from hypothesis import settings as hypothesis_settings

pytest_plugins = ["tests.support.browser", "tests.support.tiers"]

hypothesis_settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
hypothesis_settings.load_profile("seeded")

# By default the collector keeps walking modules and migration states, for a tenth of the suite's time.
gc.set_threshold(50_000)


def pytest_collection_finish():
    gc.freeze()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"No test may be skipped in CI: {report.longrepr}"
    return report


@pytest.fixture(autouse=True)
def _fresh_state(monkeypatch):
    from transfer_portal.core import models, university

    # No test inherits another's university, and no count of queries depends on the clock.
    monkeypatch.setattr(university, "_copy", university.Copy(models.University(), float("inf")))
    cache.clear()
    translation.activate("en")


@pytest.fixture(autouse=True, scope="session")
def _flush_past_append_only_triggers():
    """SQLite empties tables between tests with DELETE, which the append-only triggers refuse."""
    flush = DatabaseOperations.execute_sql_flush

    def flush_without_triggers(operations, statements):
        with operations.connection.cursor() as cursor:
            triggers = cursor.execute("SELECT name, sql FROM sqlite_master WHERE type = 'trigger'").fetchall()
        drops = [f"DROP TRIGGER {name}" for name, _ in triggers]
        flush(operations, [*drops, *statements, *(sql for _, sql in triggers)])

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(DatabaseOperations, "execute_sql_flush", flush_without_triggers)
        yield


@pytest.fixture
def world(db):
    """A small university whose round takes applications; `world.reach(stage)` carries it on."""
    from tests.support.world import World

    return World()


@pytest.fixture
def plan_world(db):
    """The same university, whose round has a table of plans and free exit."""
    from tests.support.plan_world import PlanWorld

    return PlanWorld()


@pytest.fixture
def choice_world(db):
    """The same university, whose round takes two choices in turn."""
    from tests.support.choice_world import ChoiceWorld

    return ChoiceWorld()


@pytest.fixture
def assessed_world(db):
    """The same university, whose round has review, an exam, a shortlist and a panel."""
    from tests.support.assessed_world import AssessedWorld

    return AssessedWorld()


@pytest.fixture
def data_dir(tmp_path, settings):
    """A data folder of the test's own, with no stored file yet."""
    settings.PORTAL_DATA_DIR = tmp_path / "data"
    settings.PORTAL_DATA_DIR.mkdir()
    return settings.PORTAL_DATA_DIR
