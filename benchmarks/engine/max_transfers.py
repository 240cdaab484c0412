"""`max-transfers` with 60 s beside the plain integer program with 120 s, then at 10,000 applicants.

To run only some problems, name them: `ONLY=caps,choices/balanced python -m benchmarks.engine max_transfers`.
"""

import os
import resource
import threading
import time
from collections.abc import Iterator

from benchmarks.engine.plain_program import solve_plainly
from mechanisms import Outcome, Problem, Progress, solve, verify
from tests.mechanisms.generated import random_problem
from tests.mechanisms.samples import DATA, stored

# The least transfers to reach, without and with cmt-ec's winners kept. On balanced, cmt-ec has no winners.
TARGETS = {"caps": (746, 636), "net": (648, 346), "ten-percent": (489, 361), "balanced": (258, 258)}
# One more than the plain program has been seen to reach.
TARGETS_WITH_CHOICES = {"choices/ten-percent": 557, "choices/balanced": 236}
NAMES = (*TARGETS, *TARGETS_WITH_CHOICES, "large")
TIME_LIMIT = 60.0
PLAIN_TIME_LIMIT = 120.0

Row = tuple[str, bool]


def measure(name: str, problem: Problem, keep: tuple[str, ...], target: int) -> tuple[Row, Outcome, float]:
    """The row, the outcome and the seconds taken."""
    began, cpu_began = time.monotonic(), time.process_time()
    reached: list[float] = []

    def note(progress: Progress) -> None:
        if progress.best >= target:
            reached.append(time.process_time() - cpu_began)

    outcome = solve(problem, "max-transfers", keep=keep, time_limit=TIME_LIMIT, progress=note)
    wall, cpu = time.monotonic() - began, time.process_time() - cpu_began
    # HiGHS may still be stopping, and must not slow the next run.
    for thread in set(threading.enumerate()) - {threading.current_thread()}:
        thread.join()
    total = len(outcome.transferred)
    met = total >= target and set(keep) <= set(outcome.transferred) and not verify(problem, outcome)
    when = f"reached by {min(reached, default=cpu):.1f} s of CPU" if total >= target else "not reached"
    line = (
        f"{name}: {total} (at least {target}, {when}), "
        f"bound {outcome.bound}, optimal {outcome.optimal}; ended after {wall:.1f} s with {cpu:.1f} s of CPU"
    )
    return (line, met and wall <= TIME_LIMIT + 1), outcome, wall


def beside_plain(name: str, problem: Problem, target: int) -> Iterator[Row]:
    row, outcome, seconds = measure(name, problem, (), target)
    yield row
    plain, total = solve_plainly(problem, PLAIN_TIME_LIMIT), len(outcome.transferred)
    if plain.optimal:
        aim = "ours must prove the same no later"
        met = bool(outcome.optimal) and total == plain.transfers and seconds <= plain.seconds
    elif problem.choices:
        aim, met = "ours must find more", total > plain.transfers
    else:
        aim, met = "ours must find as many", total >= plain.transfers
    line = (
        f"{name}, plain program: {plain.transfers}, bound {plain.bound}, optimal {plain.optimal}; "
        f"ended after {plain.seconds:.1f} s ({aim})"
    )
    yield line, met


def rows_of(name: str) -> Iterator[Row]:
    if name in TARGETS:
        problem, (most, most_keeping) = stored(name), TARGETS[name]
        yield from beside_plain(name, problem, most)
        yield measure(f"{name}, keeping", problem, solve(problem, "cmt-ec").transferred, most_keeping)[0]
    elif name in TARGETS_WITH_CHOICES:
        problem = Problem.from_json((DATA / f"{name}.json").read_bytes())
        yield from beside_plain(name, problem, TARGETS_WITH_CHOICES[name])
    else:
        for slack in (0.0, 0.1):
            problem = random_problem(10_000, 32, slack)
            least = len(solve(problem).transferred)
            yield measure(f"10,000 applicants, slack {slack:.0%}", problem, (), least)[0]


def rows() -> Iterator[Row]:
    names = os.environ["ONLY"].split(",") if os.environ.get("ONLY") else NAMES
    if unknown := [name for name in names if name not in NAMES]:
        raise SystemExit(f"ONLY names {', '.join(unknown)}: choose from {', '.join(NAMES)}")
    for name in names:
        yield from rows_of(name)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    yield f"peak memory {megabytes:.0f} MB (under 2,000)", megabytes < 2000
