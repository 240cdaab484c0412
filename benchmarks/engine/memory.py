"""The memory that the commands need for large files, and how they end under a cap of 1 GB. Linux only.

To run only some files, set for example ONLY=round,padding.
"""

import json
import os
import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from mechanisms.documents import MAX_BYTES, MAX_CONTAINERS
from tests.mechanisms import generated

CAP = 10**9
# Linux keeps the parent's peak in a child's getrusage, but not in /proc.
COMMAND = """
import atexit, os, runpy, sys
os._exit = sys.exit
atexit.register(lambda: print(open("/proc/self/status").read(), file=sys.stderr))
runpy.run_module("mechanisms", run_name="__main__")
"""
SMALL = generated.many_swaps(2).to_json()
EMPTY_OUTCOME = '{"format":1,"mechanism":"none","out_eligible":[],"in_eligible":[],"transferred":[]}'


def padded(text: str, item: str, count: int | None = None) -> str:
    """With an unknown key that lists `item`, by default as often as the size limit allows."""
    count = count or (MAX_BYTES - 1000) // (len(item.encode()) + 1)
    return f'{text[:-1]},"padding":[{f"{item}," * count}0]}}'


PROBLEMS: dict[str, Callable[[], str]] = {
    "round of 100,000": lambda: generated.random_problem(100_000, 100, 0.1).to_json(),
    "round of 1,000,000": lambda: generated.random_problem(1_000_000, 100, 0.1).to_json(),
    "round of 4,800,000": lambda: generated.random_problem(4_800_000, 100, 0.1).to_json(),
    "choices, five each for 1,000,000": lambda: generated.random_problem(
        10**6, 100, 0.1, choices=5
    ).to_json(),
    "majors, 1,300,000 of them": lambda: generated.one_long_cycle(1_300_000).to_json(),
    "padding of short strings": lambda: padded(SMALL, '"ab"'),
    "padding of tiny objects": lambda: padded(SMALL, '{"a":"ab","b":"cd","c":"学生"}', MAX_CONTAINERS - 10),
    "padding of one wide string": lambda: padded(SMALL, f'"😀{"a" * (MAX_BYTES - 1000)}"', 1),
}
SEARCHED = ("round of 100,000", "round of 1,000,000")
OUTCOMES: dict[str, Callable[[], str]] = {
    "outcome that repeats an id": lambda: EMPTY_OUTCOME.replace(
        "[]", "[" + '"a0",' * (MAX_BYTES // 5 - 100) + '"a0"]', 1
    ),
    "outcome of unknown ids": lambda: EMPTY_OUTCOME.replace(
        "[]", json.dumps([*map(str, range(11 * 10**6))]), 1
    ),
}


def run(arguments: list[object], output: Path, cap: int = resource.RLIM_INFINITY) -> tuple[int, str]:
    with output.open("wb") as file:
        done = subprocess.run(
            [sys.executable, "-c", COMMAND, *map(str, arguments)],
            stdout=file,
            stderr=subprocess.PIPE,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (cap, cap)),
        )
    return done.returncode, done.stderr.decode()


def measured(name: str, arguments: list[object], output: Path) -> tuple[str, bool]:
    """A command that the cap stops is run again without it, if it solves or the file is a real round."""
    status, said = run(arguments, output, CAP)
    is_refused = status == 2 and "not enough memory" in said
    is_met = "Traceback" not in said and "VmHWM:" in said and status in (0, 1, 2)
    line = f"{name}: {arguments[0]} under the cap: {'refused' if is_refused else f'exit status {status}'}"
    if is_refused or not is_met:
        if arguments[0] != "solve" and not name.startswith("round"):
            return line, is_met
        said = run(arguments, output)[1]
    resident, mapped = (int(said.split(key)[1].split()[0]) * 1024 / 10**6 for key in ("VmHWM:", "VmPeak:"))
    return f"{line}; it needs {resident:.0f} MB, {mapped:.0f} mapped", is_met


def rows() -> Iterator[tuple[str, bool]]:
    only = tuple(os.environ.get("ONLY", "").split(","))
    with tempfile.TemporaryDirectory() as folder:
        problem, outcome, printed = (
            Path(folder, name) for name in ("problem.json", "outcome.json", "printed")
        )
        for name, build in (PROBLEMS | OUTCOMES).items():
            if not name.startswith(only):
                continue
            large = problem if name in PROBLEMS else outcome
            problem.write_text(SMALL)
            large.write_text(text := build(), encoding="utf-8")
            student = problem.read_text(encoding="utf-8").split('"out":["', 1)[1].split('"', 1)[0]
            label = f"{name}, {len(text.encode()) / 2**20:.0f} MiB"
            if name in PROBLEMS:
                yield measured(label, ["solve", problem], outcome)
            else:
                yield measured(
                    label, ["solve", problem, "--mechanism=max-transfers", "--keep", outcome], printed
                )
            if name in SEARCHED:
                search = ["solve", problem, "--mechanism=max-transfers", "--time-limit=10"]
                yield measured(f"{label}, max-transfers", search, printed)
            yield measured(label, ["verify", problem, outcome], printed)
            yield measured(label, ["explain", problem, outcome, student], printed)
