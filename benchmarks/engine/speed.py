"""EAEM against `json.loads`, `matching` and the first release, as ratios of CPU time within one run."""

import gc
import io
import json
import subprocess
import sys
import tarfile
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from mechanisms import Problem, solve
from tests.mechanisms import generated
from tests.mechanisms.reference import resident_optimal
from tests.mechanisms.samples import all_free

# Linux keeps the parent's peak in a child's getrusage, but not in /proc.
PEAK_OF_COMMAND = """
import sys
from mechanisms.cli import main
main(["solve", sys.argv[1]])
print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0], file=sys.stderr)
"""
# Run in a folder that holds a `mechanisms` package.
TIME_OF_SOLVE = """
import sys, time, timeit
from mechanisms import Problem, solve
text = open(sys.argv[1]).read()
timer = timeit.Timer(lambda: solve(Problem.from_json(text)), "gc.enable()", time.process_time)
print(min(timer.repeat(3, 1)))
"""
ROOT = Path(__file__).parents[2]
# It knew one choice only.
FIRST_RELEASE = "c6ae036"

Row = tuple[str, bool]


def cpu_seconds(*tasks: Callable[[], object], repeats: int = 5) -> list[float]:
    """The best time of each task. They take turns, so that all meet the same load."""
    best = [float("inf")] * len(tasks)
    for _ in range(repeats):
        for index, task in enumerate(tasks):
            began = time.process_time()
            result = task()
            best[index] = min(best[index], time.process_time() - began)
            del result
    return best


def eaem(text: str) -> Callable[[], object]:
    return lambda: solve(Problem.from_json(text))


def against_parsing(applicants: int, choices: int, slack: float) -> Row:
    text = generated.random_problem(applicants, 100, slack, choices=choices).to_json()
    parsing, solving = cpu_seconds(lambda: json.loads(text), eaem(text))
    ratio = solving / parsing
    shape = f"{applicants:,} applicants × {choices}, slack {slack:.0%}"
    return f"{shape}: {solving:.2f} s, {ratio:.1f} times json.loads (at most 15)", ratio <= 15


def against_first_release(applicants: int, slack: float) -> Row:
    archive = subprocess.check_output(["git", "archive", FIRST_RELEASE, "mechanisms"], cwd=ROOT)
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
        command = [
            sys.executable,
            "-c",
            TIME_OF_SOLVE,
            _saved(generated.random_problem(applicants, 100, slack), folder),
        ]
        times = [[float(subprocess.check_output(command, cwd=at)) for at in (folder, ROOT)] for _ in range(5)]
    then, now = map(min, zip(*times, strict=True))
    shape = f"{applicants:,} applicants × 1, slack {slack:.0%}"
    return (
        f"{shape}: {now / then:.2f} times the first release's {then:.3f} s (at most 1.2)",
        now <= 1.2 * then,
    )


def against_matching(choices: int, target: int) -> Row:
    """Both start from Python values, which they check, and end with each student's place."""
    problem = all_free(
        generated.with_fixed_seats(generated.random_problem(10_000, 100, 0.1, choices=choices))
    )
    peer, placed = resident_optimal(problem), []

    # The package copies its players recursively.
    sys.setrecursionlimit(1_000_000)
    threading.stack_size(512 * 2**20)
    times: list[float] = []
    thread = threading.Thread(
        target=lambda: times.extend(cpu_seconds(lambda: placed.append(peer()), repeats=1))
    )
    thread.start()
    thread.join()
    gc.collect()

    def from_values() -> object:
        return solve(Problem([replace(major) for major in problem.majors], problem.choices))

    ours, from_file = cpu_seconds(from_values, eaem(problem.to_json()))
    ratio, is_same = times[0] / ours, placed == [solve(problem).placed]
    return (
        f"matching, 10,000 applicants × {choices}: {times[0]:.2f} s, {ratio:.0f} times EAEM's {ours:.4f} s "
        f"(at least {target}), or {times[0] / from_file:.0f} times if EAEM alone must parse a file; "
        f"{'the same' if is_same else 'ANOTHER'} result",
        is_same and ratio >= target,
    )


def growth(build: Callable[[int], Problem]) -> Row:
    small, large = cpu_seconds(*(eaem(build(size).to_json()) for size in (20_000, 200_000)), repeats=3)
    ratio = large / small
    return f"{build.__name__}: 10 times the size takes {ratio:.1f} times as long (at most 20)", ratio <= 20


def peak_memory(applicants: int, choices: int) -> Row:
    problem = generated.random_problem(applicants, 100, 0.1, choices=choices)
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-c", PEAK_OF_COMMAND, _saved(problem, folder)]
        done = subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=True)
    megabytes = int(done.stderr) / 1024
    return (
        f"{applicants:,} applicants × {choices}: peaks at {megabytes:.0f} MB (under 1,000)",
        megabytes < 1000,
    )


def _saved(problem: Problem, folder: str) -> str:
    path = Path(folder, "problem.json")
    path.write_text(problem.to_json(), encoding="utf-8")
    return str(path)


def rows() -> Iterator[Row]:
    for slack in (0.1, 0.0):
        for applicants, choices in ((100_000, 1), (1_000_000, 1), (500_000, 2), (200_000, 5), (100_000, 10)):
            yield against_parsing(applicants, choices, slack)
        yield against_first_release(100_000, slack)
        yield against_first_release(1_000_000, slack)
    for applicants, choices in ((1_000_000, 1), (500_000, 2), (200_000, 5)):
        yield peak_memory(applicants, choices)
    yield growth(generated.revocation_chain)
    yield growth(generated.one_long_cycle)
    yield growth(generated.many_swaps)
    yield growth(generated.swaps_behind_a_path)
    yield growth(generated.everyone_moves_up)
    yield against_matching(1, 100)
    yield against_matching(5, 200)
