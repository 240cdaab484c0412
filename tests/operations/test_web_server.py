import io
import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection

import pytest
from django.db import connections

from tests.support.services import wait_until
from transfer_portal.operations import web_server

# Together they pass the 16 MB at which waitress makes the sending thread wait for the main loop.
PARTS = [bytes([number]) * 2**20 for number in range(40)]


used_databases = []


def application(environ, start_response):
    start_response("200 OK", [("Content-Length", str(sum(map(len, PARTS))))])
    if environ["PATH_INFO"] == "/file":
        connections["default"].ensure_connection()
        used_databases.append(connections["default"])
        return environ["wsgi.file_wrapper"](io.BytesIO(b"".join(PARTS)))
    return PARTS


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setattr(web_server, "get_wsgi_application", lambda: application)
    with socket.create_server(("127.0.0.1", 0)) as listener:
        running = web_server.create_server(listener)
        loop = threading.Thread(target=running.run, daemon=True)
        loop.start()
        yield running
        wait_until(lambda: not running.active_channels, "the connections to close")
        running.task_dispatcher.shutdown()
        running.trigger.pull_trigger(running.close)
        loop.join(60)


def test_long_answers_arrive_whole_on_kept_connections(server):
    def download_twice(_client):
        connection = HTTPConnection("127.0.0.1", server.effective_port, timeout=60)
        for _again in range(2):
            connection.request("GET", "/")
            yield connection.getresponse().read() == b"".join(PARTS)
        connection.close()

    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(list, map(download_twice, range(3)))) == [[True, True]] * 3


def test_a_download_does_not_keep_its_database_connection(transactional_db, server):
    """The suite's connections end with the request, as pooled ones do."""
    with closing(HTTPConnection("127.0.0.1", server.effective_port, timeout=60)) as client:
        client.request("GET", "/file")
        answer = client.getresponse()
        is_released = used_databases.pop().connection is None
        assert answer.read() == b"".join(PARTS)
    assert is_released
