"""`serve` under real limits on open files."""

import errno
import json
import logging
import resource
import select
import socket
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from http.client import HTTPConnection

import pytest

from tests.support.site import MANAGE, Process, running_site
from transfer_portal.operations import open_files, web_server

CLIENTS = 300
SCRIPT = "/static/core/forms.js"


def limited(soft, hard=None):
    limits = f"ulimit -Sn {soft}" + (f" && ulimit -Hn {hard}" if hard else "")
    return ["sh", "-c", f'{limits} && exec "$@"', "sh", *MANAGE]


def log_of(site):
    return [json.loads(line) for line in site.output.splitlines() if line.startswith("{")]


@pytest.mark.slow
def test_a_soft_limit_of_256_is_raised():
    with running_site(program=limited(256)) as site, ExitStack() as stack:
        for _ in range(CLIENTS):
            client = HTTPConnection("127.0.0.1", site.port, timeout=30)
            stack.callback(client.close)
            client.request("GET", SCRIPT)
            assert client.getresponse().read()
        assert "open files" not in site.output
        assert log_of(site) == []


@pytest.mark.slow
def test_under_a_hard_limit_of_256_a_crowd_waits_and_is_logged_once():
    # Long enough for waitress to keep it in a file.
    body = b"x" * 600_000

    def finish(client):
        with client:
            client.sendall(body)
            return client.makefile("rb").readline().split()[1]

    with running_site(program=limited(256, 256)) as site:
        assert "only 42 connections at once" in site.output
        clients = [socket.create_connection(("127.0.0.1", site.port), timeout=120) for _ in range(CLIENTS)]
        for client in clients:
            client.sendall(b"GET /healthz HTTP/1.0\r\nHost: localhost\r\nContent-Length: 600000\r\n\r\n")
        site.wait_for(lambda: log_of(site), "the server to be full")
        with ThreadPoolExecutor(CLIENTS) as pool:
            assert set(pool.map(finish, clients)) == {b"200"}
        messages = [line.get("message") for line in log_of(site)]
        assert set(messages) == {"All 42 connections are in use, so new ones wait"}
        # Once a minute.
        assert len(messages) <= 2


@pytest.mark.slow
def test_a_limit_too_low_to_serve_is_named(tmp_path):
    with Process([*limited(64, 64), "serve", "--port", 0], PORTAL_DATA_DIR=tmp_path) as serve:
        assert serve.process.wait(120) == 1
        assert "ulimit -n" in serve.output
        assert "Traceback" not in serve.output


def test_connections_fit_select_on_windows(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setitem(sys.modules, "resource", None)
    assert 400 < open_files.fit_connections(threads=8) + web_server.OWN_SOCKETS <= 512


def test_descriptors_fit_select_where_there_is_no_poll(monkeypatch):
    monkeypatch.delattr(select, "poll")
    monkeypatch.setattr(resource, "getrlimit", lambda kind: (resource.RLIM_INFINITY,) * 2)
    assert 1000 < open_files.files_needed(open_files.fit_connections(threads=8), threads=8) <= 1024


def test_a_limit_that_cannot_be_raised_is_kept(monkeypatch):
    def refuse(kind, limits):
        raise ValueError("current limit exceeds maximum limit")

    monkeypatch.setattr(resource, "getrlimit", lambda kind: (256, resource.RLIM_INFINITY))
    monkeypatch.setattr(resource, "setrlimit", refuse)
    assert open_files.fit_connections(threads=8) == 42


def test_with_few_connections_an_idle_one_soon_makes_room(monkeypatch):
    monkeypatch.setattr(logging.getLogger("waitress"), "filters", [])
    with socket.create_server(("127.0.0.1", 0)) as listener:
        server = web_server.create_server(listener, connections=10)
        server.task_dispatcher.shutdown()
        with socket.create_connection(listener.getsockname(), timeout=30):
            server.handle_accept()
            (channel,) = server.active_channels.values()
            server.maintenance(channel.last_activity + 16)
            channel.close()
        server.close()
    assert channel.will_close


def test_a_failing_accept_is_logged_once_a_minute(monkeypatch, caplog):
    def no_files():
        raise OSError(errno.ENFILE, "Too many open files in system")

    monkeypatch.setattr(logging.getLogger("waitress"), "filters", [])
    # It would set up logging afresh, without pytest's handler.
    monkeypatch.setattr(web_server, "get_wsgi_application", lambda: None)
    with socket.create_server(("127.0.0.1", 0)) as listener:
        server = web_server.create_server(listener, connections=10)
        server.task_dispatcher.shutdown()
        monkeypatch.setattr(server, "accept", no_files)
        for now in (1000, 1001, 1059, 1061, 1062):
            monkeypatch.setattr(web_server, "monotonic", lambda now=now: now)
            server.handle_accept()
        server.close()
    assert [record.exc_info[1].errno for record in caplog.records] == [errno.ENFILE] * 2
