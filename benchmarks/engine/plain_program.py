"""The baseline for `max-transfers`: the definitions as an integer program, on one thread of HiGHS."""

import math
import time
from itertools import pairwise
from typing import NamedTuple

import highspy

from mechanisms import Problem


class Result(NamedTuple):
    transfers: int
    bound: float
    optimal: bool
    seconds: float


def solve_plainly(problem: Problem, time_limit: float) -> Result:
    """No warm start, and HiGHS's own settings. Building the program is not timed."""
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, "time_limit": time_limit}.items():
        highs.setOptionValue(name, value)
    transfers = _build(highs, problem)
    began = time.monotonic()
    highs.maximize(highs.qsum(transfers))
    seconds, info = time.monotonic() - began, highs.getInfo()
    found, bound = info.objective_function_value, info.mip_dual_bound
    return Result(
        round(found) if math.isfinite(found) else 0,
        math.floor(bound + 0.01) if math.isfinite(bound) else math.inf,
        highs.getModelStatus() == highspy.HighsModelStatus.kOptimal,
        seconds,
    )


def _build(highs: highspy.Highs, problem: Problem) -> list["highspy.highs_var"]:
    """Add the columns and rows, and return the columns of the transfers."""
    may_leave = {m.id: {s: highs.addBinary() for s in m.out_ranking} for m in problem.majors}
    may_arrive = {m.id: {s: highs.addBinary() for s in m.in_ranking} for m in problem.majors}
    for ranking in (*may_leave.values(), *may_arrive.values()):
        for above, below in pairwise(ranking.values()):
            highs.addConstr(below <= above)

    choices = {s: (m.id,) for m in problem.majors for s in m.in_ranking} | dict(problem.choices)
    net = {major.id: highs.expr() for major in problem.majors}
    transfers = []
    for home in problem.majors:
        for student, leaves in may_leave[home.id].items():
            if home.free_exit:
                highs.addConstr(leaves >= 1)
            better: list[highspy.highs_var] = []
            for target in choices[student]:
                # The student may leave, this choice admits them, and no better one does.
                arrives, transfer = may_arrive[target][student], highs.addBinary()
                for condition in (leaves, arrives, *(1 - other for other in better)):
                    highs.addConstr(transfer <= condition)
                highs.addConstr(transfer >= leaves + arrives - 1 - highs.qsum(better))
                better.append(arrives)
                transfers.append(transfer)
                net[home.id] -= transfer
                net[target] += transfer
    for major in problem.majors:
        ceiling = math.inf if major.ceiling is None else major.ceiling
        highs.addConstr(major.floor - major.enrolled <= net[major.id] <= ceiling - major.enrolled)
    return transfers
