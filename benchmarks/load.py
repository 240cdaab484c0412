"""The deadline and the announcement under load, against an empty Django view on the same server.

    TEST_POSTGRES_URL=postgres://postgres@127.0.0.1/postgres python -m benchmarks.load
    python -m benchmarks.load --embedded

It makes a site of its own on loopback and removes it afterwards. The people are generated.
The exit status is 1 when an answer is wrong, a record is lost or a target is missed.
"""

import argparse
import os
import sys
import tempfile
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path

import django
import psutil
from django.core.management import call_command
from django.db import connection

from benchmarks.load_parts.clients import Request, Tally, request
from tests.support.services import Redis, free_port, is_listening, postgres_database
from tests.support.site import MANAGE, Process, Site, environment

ROOT = Path(__file__).parents[1]
STUDENTS, APPLICANTS, MAJORS, CLIENTS = 50_000, 10_000, 150, 200
# The empty view and the page take turns, so that a change in the machine's speed falls on both.
TURNS = 5
TARGETS = {"submission": 1 / 30, "public list": 1 / 4, "own result": 1 / 15}


class Bench:
    def __init__(self, stack: ExitStack, *, embedded: bool) -> None:
        variables = {
            "PORTAL_DATA_DIR": stack.enter_context(tempfile.TemporaryDirectory()),
            "DJANGO_SETTINGS_MODULE": "benchmarks.load_parts.settings",
            "PYTHONPATH": ROOT,
            "PORTAL_LEASE_SECONDS": 30,
        }
        if not embedded:
            variables["DATABASE_URL"] = stack.enter_context(postgres_database())
            variables["REDIS_URL"] = stack.enter_context(Redis()).url
        _become_part_of_the_site(environment(**variables))
        stack.callback(connection.close)
        if embedded:
            site = stack.enter_context(Site(**variables))
            self.port, self.processes = site.port, {"serve, with its worker": site}
        else:
            self.port = free_port()
            gunicorn = [sys.executable, "-m", "gunicorn", "-c", ROOT / "deploy" / "gunicorn.conf.py"]
            web = stack.enter_context(Process([*gunicorn, "-b", f"127.0.0.1:{self.port}"], **variables))
            worker = stack.enter_context(Process([*MANAGE, "worker"], **variables))
            web.wait_for(lambda: is_listening(self.port), "gunicorn")
            self.processes = {"gunicorn": web, "worker": worker}
        self.megabytes = dict.fromkeys(self.processes, 0.0)

    def compare(self, name: str, requests_in_turn: Callable[[int], Sequence[Request]]) -> bool:
        empty, page = Tally(), Tally()
        nothing = [request("/empty/")] * 4000
        Tally().send(self.port, nothing, CLIENTS)
        for turn in range(TURNS):
            requests = requests_in_turn(turn)
            empty.send(self.port, nothing, CLIENTS)
            page.send(self.port, requests, CLIENTS)
            self._note_memory()
        ratio, errors = page.rate / empty.rate, page.errors + empty.errors
        print(
            f"{name:<12} {len(page.waits):>6} requests, {page.rate:>5.0f}/s against {empty.rate:.0f}/s: "
            f"ratio {ratio:.3f} (target {TARGETS[name]:.3f}); median {page.wait_at(0.5):.2f} s, "
            f"99% {page.wait_at(0.99):.2f} s; errors {len(errors)} {errors[:1] or ''}; "
            f"the clients took {empty.client_seconds / empty.seconds:.0%} of a core on the empty view",
            flush=True,
        )
        return ratio >= TARGETS[name] and not errors

    def _note_memory(self) -> None:
        for name, process in self.processes.items():
            family = [psutil.Process(process.process.pid), *process.children()]
            sizes = (member.memory_full_info() for member in family)
            total = sum(getattr(size, "pss", size.rss) for size in sizes) / 2**20
            self.megabytes[name] = max(self.megabytes[name], total)


def _become_part_of_the_site(variables: dict[str, str]) -> None:
    from transfer_portal.paths import prepare_data_dir

    os.environ.clear()
    os.environ.update(variables)
    prepare_data_dir()
    django.setup()
    call_command("migrate", verbosity=0)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument(
        "--embedded", action="store_true", help="`serve` on SQLite, not gunicorn on PostgreSQL"
    )
    parser.add_argument("--applicants", type=int, default=APPLICANTS, help="fewer, for a quick look")
    options = parser.parse_args()
    with ExitStack() as stack:
        bench = Bench(stack, embedded=options.embedded)
        from benchmarks.load_parts.university import University

        university = University(STUDENTS, options.applicants, MAJORS)
        groups = [university.applicants[turn::TURNS] for turn in range(TURNS)]
        print(f"{STUDENTS} students, {options.applicants} applicants, {MAJORS} majors, {CLIENTS} clients")
        passed = [bench.compare("submission", lambda turn: university.submissions(groups[turn]))]
        print(f"records lost or doubled: {(missing := university.missing_records())}")
        university.carry_to_announcement()
        passed.append(bench.compare("public list", lambda turn: university.public_lists() * 14))
        passed.append(bench.compare("own result", lambda turn: university.own_results(groups[turn])))
        print("memory:", ", ".join(f"{name} {size:.0f} MB" for name, size in bench.megabytes.items()))
    return 0 if all(passed) and not missing else 1


if __name__ == "__main__":
    sys.exit(main())
