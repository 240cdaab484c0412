import pytest

from tests.faults.runs import queue_long_run
from tests.support.services import Redis
from tests.support.site import Site, sharing_the_test_database


@pytest.fixture
def redis():
    with Redis() as server:
        yield server


@pytest.fixture(params=["embedded", "redis"])
def site(request, transactional_db):
    """A real `serve` on the suite's database, with each kind of broker."""
    redis_url = request.getfixturevalue("redis").url if request.param == "redis" else ""
    with Site(**sharing_the_test_database(REDIS_URL=redis_url)) as running:
        yield running


@pytest.fixture
def long_run(transactional_db, world):
    return queue_long_run(world)
