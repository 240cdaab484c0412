"""The product as real processes: `serve`, `demo` and the worker."""

import json
import os
import re
import subprocess
import sys
import tempfile
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import quote
from urllib.request import ProxyHandler, build_opener

import psutil
from django.conf import settings
from django.db import connection

from tests.support.certificates import Authority
from tests.support.postgres import PgBouncer, Postgres
from tests.support.services import Redis, free_port, wait_until
from transfer_portal.jobs import pulse

MANAGE = [sys.executable, str(Path(__file__).parents[2] / "manage.py")]


def environment(**variables):
    """Ours, without the test settings, and with a short lease: chores repeat every 12 seconds."""
    ours = ("PORTAL_", "DJANGO_", "DATABASE_URL", "REDIS_URL", "EMAIL_URL")
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
    return {**inherited, "PORTAL_LEASE_SECONDS": "6", **{name: str(v) for name, v in variables.items()}}


def sharing_the_test_database(**others):
    """Variables that give a process pytest's database, files and key. The test needs `transactional_db`.

    It uses the suite's Redis, if any, but under keys of its own, so it meets no other test's messages.
    """
    database = connection.settings_dict
    if connection.vendor == "sqlite":
        url = f"sqlite:///{database['NAME']}"
    else:
        login = f"{quote(database['USER'])}:{quote(database['PASSWORD'])}"
        url = f"postgres://{login}@{database['HOST']}:{database['PORT'] or 5432}/{database['NAME']}"
    return {
        "DATABASE_URL": url,
        "PORTAL_DATA_DIR": settings.PORTAL_DATA_DIR,
        "PORTAL_SECRET_KEY": settings.SECRET_KEY,
        "REDIS_URL": settings.REDIS_URL,
        **others,
    }


def run_command(*arguments, **variables):
    return subprocess.run(
        [*MANAGE, *map(str, arguments)], env=environment(**variables), capture_output=True, text=True
    )


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


class Process:
    """A command that runs until it is stopped. `output` is all it has printed, over every start."""

    def __init__(self, command, **variables):
        self.command, self.variables = list(map(str, command)), variables

    def __enter__(self):
        self.log = tempfile.NamedTemporaryFile("ab")
        try:
            return self.start()
        except BaseException:
            self.__exit__()
            raise

    def __exit__(self, *exception):
        self.kill_all()
        print(self.output)
        self.log.close()

    def start(self):
        self.process = subprocess.Popen(
            self.command,
            env=environment(**self.variables),
            stdin=subprocess.DEVNULL,
            stdout=self.log,
            stderr=subprocess.STDOUT,
        )
        return self

    @property
    def output(self):
        return Path(self.log.name).read_text(errors="replace")

    def wait_for(self, condition, what):
        def check():
            assert self.process.poll() is None, f"It ended early:\n{self.output}"
            return condition()

        return wait_until(check, what, seconds=400)

    def children(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    def kill(self):
        """SIGKILL for this process alone."""
        self.process.kill()
        self.process.wait()

    def kill_all(self):
        children = self.children() if self.process.poll() is None else []
        self.kill()
        for child in children:
            with suppress(psutil.NoSuchProcess):
                child.kill()
        wait_until(lambda: not any(map(is_alive, children)), "the children to end")


class Site(Process):
    """`serve` or `demo` on a free loopback port. `start()` returns once it serves, and may be repeated."""

    def __init__(self, *arguments, program=MANAGE, **variables):
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.data_dir = Path(variables["PORTAL_DATA_DIR"])
        super().__init__([*program, *(arguments or ["serve"]), "--port", self.port], **variables)

    def __str__(self):
        return self.url

    def start(self):
        earlier = len(self.output)
        super().start()
        self.wait_for(lambda: "Press Ctrl-C" in self.output[earlier:], "the site")
        return self

    @property
    def setup_code(self):
        return re.search(r"Setup code: (.+)", self.output)[1]

    def worker(self):
        return self.wait_for(lambda: next(filter(is_alive, self.children()), None), "a worker")

    def run(self, *arguments):
        """Another command on the same site."""
        return run_command(*arguments, **self.variables)

    def health(self):
        try:
            return json.load(build_opener(ProxyHandler({})).open(f"{self.url}/healthz", timeout=60))
        except HTTPError as answer:
            return json.load(answer)


@contextmanager
def running_site(*arguments, production=False, **variables):
    """A site with its own data folder; with `production`, also its own PostgreSQL and Redis.

    Both then speak only TLS, and the database is reached through a pool and PgBouncer.
    The arguments default to `serve`. Keywords are environment variables, or Site's `program`.
    """
    with ExitStack() as stack:
        own = {"PORTAL_DATA_DIR": stack.enter_context(tempfile.TemporaryDirectory())}
        if production:
            authority = Authority(Path(stack.enter_context(tempfile.TemporaryDirectory())))
            postgres = stack.enter_context(Postgres(authority.issue()))
            redis = stack.enter_context(Redis(certificate=postgres.certificate))
            own["DATABASE_URL"] = f"{stack.enter_context(PgBouncer(postgres)).url}?pool=true"
            own["REDIS_URL"] = f"{redis.url}?ssl_ca_certs={quote(str(authority.file))}"
        yield stack.enter_context(Site(*arguments, **{**own, **variables}))


@contextmanager
def running_worker(**variables):
    """A real worker on pytest's own database. It finds the test's queued jobs within a second."""
    pulse.forget()
    with Process([*MANAGE, "worker"], **sharing_the_test_database(**variables)) as worker:
        worker.wait_for(pulse.is_recent, "the worker")
        yield worker
