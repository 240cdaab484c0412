"""PostgreSQL and Redis, for the tests that are about them. Without them those tests are skipped."""

import os
import secrets
import shutil
import socket
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import psycopg
import pytest


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until(condition, what, seconds=120):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"Gave up waiting for {what}"
        time.sleep(0.1)
    return result


def program(name):
    postgres = sorted(map(str, Path("/usr/lib/postgresql").glob("*/bin")), reverse=True)
    path = os.pathsep.join([os.environ["PATH"], "/usr/sbin", *postgres])
    return shutil.which(name, path=path) or pytest.skip(f"{name} is needed")


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def postgres_database():
    """The URL of a new, empty database on the server that TEST_POSTGRES_URL names."""
    server = os.environ.get("TEST_POSTGRES_URL")
    if not server:
        pytest.skip("PostgreSQL is needed: set TEST_POSTGRES_URL")
    name = f"test_portal_{secrets.token_hex(6)}"
    with psycopg.connect(server, autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {name} ENCODING 'UTF8' TEMPLATE template0")
        try:
            yield urlsplit(server)._replace(path=f"/{name}").geturl()
        finally:
            admin.execute(f"DROP DATABASE {name} WITH (FORCE)")


class Redis:
    """A Redis server of the test's own, which it may stop and start."""

    def __init__(self, *options, certificate=None):
        """With a certificate from `tests.support.certificates`, it speaks only TLS."""
        if not shutil.which("redis-server"):
            pytest.skip("Redis is needed: put redis-server on PATH")
        self.port = free_port()
        self.url = f"redis{'s' if certificate else ''}://127.0.0.1:{self.port}/0"
        self.options = ["--port", self.port]
        if certificate:
            self.options += ["--port", 0, "--tls-port", self.port, "--tls-auth-clients", "no"]
            self.options += ["--tls-cert-file", certificate, "--tls-key-file", certificate]
        self.options += options

    def start(self):
        command = ["redis-server", "--bind", "127.0.0.1", "--save", "", *map(str, self.options)]
        self.process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
        wait_until(lambda: is_listening(self.port), "Redis")
        return self

    def stop(self, *exception):
        self.process.kill()
        self.process.wait()

    __enter__, __exit__ = start, stop
