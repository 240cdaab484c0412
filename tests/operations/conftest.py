from contextlib import nullcontext

import pytest

from tests.support.certificates import Authority
from tests.support.postgres import Postgres
from tests.support.services import postgres_database


@pytest.fixture
def empty_site(request, tmp_path):
    """The variables of a site that has never been started: on SQLite, or with the parameter "postgres"."""
    on_postgres = getattr(request, "param", "") == "postgres"
    with postgres_database() if on_postgres else nullcontext("") as url:
        yield {"PORTAL_DATA_DIR": tmp_path / "restored", "DATABASE_URL": url}


@pytest.fixture(scope="session")
def authority(tmp_path_factory):
    return Authority(tmp_path_factory.mktemp("authority"))


@pytest.fixture
def postgres(authority):
    with Postgres(authority.issue()) as server:
        yield server
