import time
from unittest.mock import ANY

import time_machine
from django.db import OperationalError, connection

from tests.support.stored_files import leave_room
from transfer_portal.jobs import pulse


def test_health_follows_the_workers_pulse(db, client):
    pulse.record()
    assert client.get("/healthz").status_code == 200
    with time_machine.travel(time.time() + 60):
        answer = client.get("/healthz")
    assert answer.status_code == 503
    assert answer.json() == {
        "status": "down",
        "database": "ok",
        "broker": "ok",
        "worker": "down",
        "disk": "ok",
        "disk_room_mb": ANY,
    }


def test_health_reports_the_room_for_files(db, client, settings):
    pulse.record()
    leave_room(settings, 10_000)
    assert 5000 < client.get("/healthz").json()["disk_room_mb"] < 15_000
    leave_room(settings, -10_000)
    answer = client.get("/healthz")
    assert (answer.status_code, answer.json()["disk"], answer.json()["disk_room_mb"]) == (503, "down", 0)


def test_health_names_a_database_that_does_not_answer(db, client):
    def refuse(*query):
        raise OperationalError

    pulse.record()
    with connection.execute_wrapper(refuse):
        answer = client.get("/healthz")
    assert (answer.status_code, answer.json()["database"]) == (503, "down")
