"""`python -m mechanisms`: results on standard output, progress and messages on standard error."""

import json
import sys
from argparse import Namespace
from collections.abc import Callable, Sequence
from dataclasses import asdict
from importlib import import_module
from itertools import islice
from pathlib import Path
from typing import TypeVar

from mechanisms.arguments import build_parser
from mechanisms.deterministic import DETERMINISTIC
from mechanisms.documents import MAX_BYTES
from mechanisms.errors import InputError
from mechanisms.explanation import explain
from mechanisms.outcome import Outcome
from mechanisms.problem import Problem
from mechanisms.progress import Progress
from mechanisms.solving import kept, solve
from mechanisms.verification import claims_efficiency, verify

DONE, FAULT, BAD_INPUT = 0, 1, 2

Value = TypeVar("Value")


def main(argv: Sequence[str] | None = None) -> int:
    options = build_parser().parse_args(argv)
    try:
        return _COMMANDS[options.command](options)
    except InputError as error:
        _say(f"error: {error}")
        return BAD_INPUT
    except MemoryError:
        # Reported below, once the traceback has let go of all that was read.
        pass
    _say(f"error: {_out_of_memory(options)}")
    return BAD_INPUT


def _out_of_memory(options: Namespace) -> str:
    paths = [path for name in ("problem", "outcome", "keep") if (path := getattr(options, name, None))]
    files = [
        f"{path} ({path.stat().st_size / 2**20:.1f} MiB)" if path.is_file() else str(path) for path in paths
    ]
    return (
        f"not enough memory to {options.command} {' with '.join(files)}".rstrip()
        + ": raise this process's limit (ulimit -v), or use a machine with more"
    )


def _load_libraries(*, solver: bool = False) -> None:
    """Load them before any file: one that finds no memory left as it loads may end the process."""
    import_module("mechanisms.exact.search" if solver else "mechanisms.arrays")


def _solve(options: Namespace) -> int:
    _load_libraries(solver=options.mechanism == "max-transfers")
    problem = _read(options.problem, Problem.from_json)
    keep: dict[str, str | None] = {}
    if options.keep:
        if options.mechanism != "max-transfers":
            raise InputError("--keep needs --mechanism max-transfers")
        earlier = _read(options.keep, Outcome.from_json)
        keep = {student: (earlier.placed or {}).get(student) for student in earlier.transferred}
    outcome = solve(
        problem, options.mechanism, keep=keep, time_limit=options.time_limit, progress=_progress_printer()
    )
    if options.keep:
        gone = set(keep).difference(*(major.out_ranking for major in problem.majors))
        count = len(kept(problem, outcome, keep))
        _say(f"kept {count} of {len(keep)} transfers; not in this problem: {len(gone)}")
    if outcome.bound is not None:
        verdict = "proven optimal" if outcome.optimal else f"not proven optimal; at most {outcome.bound}"
        _say(f"{len(outcome.transferred)} transfers, {verdict}")
    print(outcome.to_json())
    return DONE


def _verify(options: Namespace) -> int:
    _load_libraries(solver=True)
    outcome = _read(options.outcome, Outcome.from_json)
    if faults := verify(_read(options.problem, Problem.from_json), outcome):
        print(*(f"fault: {fault}" for fault in faults), sep="\n")
        return FAULT
    checks = ["permissible"]
    if outcome.mechanism in DETERMINISTIC:
        checks.append(f"equal to {outcome.mechanism} recomputed")
    if claims_efficiency(outcome):
        checks.append("efficient")
    if len(checks) == 1:
        _say(f"{outcome.mechanism!r} is not a mechanism that can be recomputed: only the rules were checked")
    print(f"ok: {len(outcome.transferred)} transfers; {', '.join(checks)}")
    return DONE


def _explain(options: Namespace) -> int:
    _load_libraries()
    problem, outcome = _read(options.problem, Problem.from_json), _read(options.outcome, Outcome.from_json)
    told = asdict(explain(problem, outcome, options.student))
    if chosen := problem.choices.get(options.student):
        told["choices"] = [asdict(explain(problem, outcome, options.student, major)) for major in chosen]
    print(json.dumps(told, ensure_ascii=False, indent=2))
    return DONE


def _simulate(options: Namespace) -> int:
    from tqdm import tqdm

    from mechanisms.simulation import Scenario, success_rates

    scenario = Scenario(options.individual, options.common, options.slack, options.draws)
    with tqdm(total=options.runs, unit="run", mininterval=0.5) as bar:
        rates = success_rates(scenario, options.runs, options.seed, bar.update)
    if options.json:
        print(json.dumps({mechanism: round(rate, 4) for mechanism, rate in rates.items()}))
    else:
        print(*(f"{mechanism:<9}{rate:7.2f}%" for mechanism, rate in rates.items()), sep="\n")
    return DONE


def _figures(options: Namespace) -> int:
    from tqdm import tqdm

    from mechanisms.figures import SCENARIOS, draw_figures

    try:
        with tqdm(total=SCENARIOS * options.runs, unit="run", mininterval=0.5, delay=0.1) as bar:
            paths = list(draw_figures(options.folder, options.runs, options.draws, options.seed, bar.update))
    except OSError as error:
        raise InputError(f"cannot write to {options.folder}: {error.strerror}") from None
    print(*paths, sep="\n")
    return DONE


def _read(path: Path, parse: Callable[[bytes], Value]) -> Value:
    try:
        with path.open("rb") as file:
            # One piece over is enough to refuse it, whether it is a file or an endless pipe.
            data = b"".join(islice(iter(lambda: file.read(2**20), b""), MAX_BYTES // 2**20 + 1))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    try:
        return parse(data)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _progress_printer() -> Callable[[Progress], None]:
    last = None

    def show(progress: Progress) -> None:
        nonlocal last
        # A line when something changes, and every five seconds as a sign of life.
        state = progress.best, progress.bound, progress.elapsed // 5
        if state != last:
            last = state
            _say(f"{progress.elapsed:6.1f} s  best {progress.best}  bound {progress.bound}")

    return show


def _say(message: str) -> None:
    print(message, file=sys.stderr)


_COMMANDS = {
    "solve": _solve,
    "verify": _verify,
    "explain": _explain,
    "simulate": _simulate,
    "figures": _figures,
}
