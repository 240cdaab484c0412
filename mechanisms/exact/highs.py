"""Run a program on HiGHS without depending on it to stop on time.

HiGHS can go many seconds without looking at its clock or calling back. So it runs on a thread of its
own while the caller's thread waits, reports progress, and leaves at the deadline with what was found.
"""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

import highspy
import numpy as np

from mechanisms.exact.candidate import Goals
from mechanisms.exact.clock import Clock
from mechanisms.exact.program import ONE, Program, Row
from mechanisms.exact.tightening import broken_rows
from mechanisms.market import Cuts

_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 0.0,
    # Annealing supplies better outcomes than these heuristics do; their time goes to the proof.
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
}
_POLL_SECONDS = 0.05


@dataclass
class Finding:
    """Filled in by the solver's thread as it goes."""

    cuts: Cuts
    bound: float = math.inf  # whole, once there is one


def maximise(
    program: Program,
    goals: Goals,
    start: Cuts,
    clock: Clock,
    deadline: float,
    watch: Callable[[Finding], bool],
) -> None:
    """Meet as many goals as possible. `watch` sees each state, and returns True to stop."""
    coefficients, constant = _objective(program, goals)
    finding = Finding(start)
    if not coefficients:
        watch(Finding(start, constant))
        return
    highs = _load(program, coefficients)
    highs.changeColsIntegrality(
        program.columns, np.arange(program.columns, dtype=np.int32), np.ones(program.columns, dtype=np.uint8)
    )
    solution = highspy.HighsSolution()
    solution.col_value = program.encode(start)
    highs.setSolution(solution)

    def note_solution(event: Any) -> None:
        finding.cuts = program.decode(event.data_out.mip_solution)

    def note_bound(event: Any) -> None:
        finding.bound = min(finding.bound, constant + _whole(-event.data_out.mip_dual_bound))

    highs.cbMipImprovingSolution.subscribe(note_solution)
    highs.cbMipInterrupt.subscribe(note_bound)
    if _run(highs, clock, deadline, lambda: watch(finding)):
        finding.cuts = program.decode(highs.getSolution().col_value)
        finding.bound = constant + round(-highs.getInfo().objective_function_value)
    watch(finding)


def tighten(
    program: Program,
    goals: Goals,
    start: Cuts,
    clock: Clock,
    deadline: float,
    watch: Callable[[Finding], bool],
) -> None:
    """Solve with fractions allowed and add the rows that this solution breaks, until it breaks none.

    `watch` sees each bound, and returns True to stop. The program keeps the rows on which the last one rests.
    """
    coefficients, constant = _objective(program, goals)
    highs = _load(program, coefficients)
    # Devex pricing. The default would recompute its weights after every change.
    highs.setOptionValue("simplex_dual_edge_weight_strategy", 1)
    added: list[Row] = []
    binding: list[Row] = []
    while _run(highs, clock, deadline, lambda: False):
        solution = highs.getSolution()
        prices = solution.row_dual[len(program.rows) :]
        binding = [row for row, price in zip(added, prices, strict=True) if price]
        if watch(Finding(start, constant + _whole(-highs.getInfo().objective_function_value))):
            break
        if not (rows := list(broken_rows(program, solution.col_value))):
            break
        for terms, least, most in rows:
            columns, values = np.array([*terms], np.int32), np.array([*terms.values()], float)
            highs.addRow(least, most, len(terms), columns, values)
        added += rows
    program.rows += binding


def relaxed_bound(program: Program, goals: Goals, clock: Clock, deadline: float) -> float:
    """The bound from allowing fractions, for programs too large to branch on; infinite if out of time."""
    coefficients, constant = _objective(program, goals)
    highs = _load(program, coefficients)
    highs.setOptionValue("solver", "ipm")
    highs.setOptionValue("run_crossover", "off")
    if _run(highs, clock, deadline, lambda: False):
        return constant + _whole(-highs.getInfo().objective_function_value)
    return math.inf


def _objective(program: Program, goals: Goals) -> tuple[dict[int, int], int]:
    coefficients = program.count(goals)
    return coefficients, coefficients.pop(ONE, 0)


def _whole(bound: float) -> float:
    """Round down, with a margin well above the solver's tolerances so that the bound stays true."""
    return math.floor(bound + 0.01) if math.isfinite(bound) else math.inf


def _load(program: Program, objective: dict[int, int]) -> highspy.Highs:
    model = highspy.HighsLp()
    model.num_col_, model.num_row_ = program.columns, len(program.rows)
    model.col_cost_ = np.array([-objective.get(column, 0) for column in range(program.columns)], dtype=float)
    model.col_lower_, model.col_upper_ = [0.0] * program.columns, [1.0] * program.columns
    rows, model.row_lower_, model.row_upper_ = map(list, zip(*program.rows, strict=True))
    matrix = model.a_matrix_
    matrix.format_ = highspy.MatrixFormat.kRowwise
    matrix.start_ = list(accumulate(map(len, rows), initial=0))
    matrix.index_ = [column for row in rows for column in row]
    matrix.value_ = [value for row in rows for value in row.values()]
    highs = highspy.Highs()
    for name, value in _OPTIONS.items():
        highs.setOptionValue(name, value)
    highs.passModel(model)
    return highs


def _run(highs: highspy.Highs, clock: Clock, deadline: float, enough: Callable[[], bool]) -> bool:
    """Whether HiGHS reached an optimum. If left behind, it stops at its next callback."""
    seconds = deadline - clock.read()
    if seconds <= 0:
        return False
    highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
    abandoned = threading.Event()
    failures: list[Exception] = []

    def stop_if_abandoned(event: Any) -> None:
        if abandoned.is_set():
            event.interrupt()

    def work() -> None:
        try:
            highs.run()
        except Exception as error:
            failures.append(error)

    callbacks = highs.cbMipInterrupt, highs.cbIpmInterrupt, highs.cbSimplexInterrupt
    for callback in callbacks:
        callback.subscribe(stop_if_abandoned)
    # Not a daemon: the interpreter must not shut down under running C++.
    thread = threading.Thread(target=work, name="highs", daemon=False)
    try:
        thread.start()
    except RuntimeError as error:
        raise MemoryError("no room for the solver's thread") from error
    try:
        thread.join(_POLL_SECONDS)
        while thread.is_alive() and clock.read() < deadline and not enough():
            thread.join(_POLL_SECONDS)
    finally:
        abandoned.set()
    if failures:
        raise failures[0]
    if thread.is_alive():
        return False
    for callback in callbacks:
        callback.unsubscribe(stop_if_abandoned)
    if highs.getModelStatus() == highspy.HighsModelStatus.kMemoryLimit:
        raise MemoryError("the solver ran out of memory")
    return highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
