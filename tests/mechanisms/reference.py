"""The definitions, written as plainly as possible: brute force, and the paper's lock step. All slow."""

from itertools import product


class Round:
    """A problem with an outcome that changes; `eligible` and rankings are keyed by "out" and "in"."""

    def __init__(self, problem, out_eligible=(), in_eligible=()):
        self.majors = problem.majors
        self.eligible = {"out": set(out_eligible), "in": set(in_eligible)}

    @property
    def moved(self):
        return self.eligible["out"] & self.eligible["in"]

    def head_count(self, major):
        moved = self.moved
        return major.enrolled + len(moved & set(major.in_ranking)) - len(moved & set(major.out_ranking))

    def breaks(self, major, side, further=0):
        """Whether the limit that transfers on this side approach is broken, with `further` more of them."""
        if side == "out":
            return self.head_count(major) - further < major.floor
        return major.ceiling is not None and self.head_count(major) + further > major.ceiling

    def within_limits(self):
        return not any(self.breaks(major, side) for major in self.majors for side in ("out", "in"))

    def owner(self, student, side):
        return next(major for major in self.majors if student in ranking(major, side))


def ranking(major, side):
    return major.out_ranking if side == "out" else major.in_ranking


def opposite(side):
    return "in" if side == "out" else "out"


def is_free(major, side):
    return side == "out" and major.free_exit


def applicants(problem):
    return [student for major in problem.majors for student in major.out_ranking]


def all_rounds(problem):
    """Every choice of cut-offs that leaves free exit free, within the limits or not."""

    def tops(major, side):
        whole = ranking(major, side)
        return [whole] if is_free(major, side) else [whole[:n] for n in range(len(whole) + 1)]

    def choices(side):
        return [sum(pick, ()) for pick in product(*(tops(major, side) for major in problem.majors))]

    return (Round(problem, *sets) for sets in product(choices("out"), choices("in")))


def possible_transfers(problem):
    one_of_each = {frozenset(state.moved): state for state in all_rounds(problem)}
    return {moved for moved, state in one_of_each.items() if state.within_limits()}


def is_efficient(transferred, possible):
    return not any(set(transferred) < other for other in possible)


def caps(problem):
    state = Round(problem)
    for major in problem.majors:
        state.eligible["out"].update(major.out_ranking[: major.enrolled - major.floor])
    for major in problem.majors:
        cap = None if major.ceiling is None else major.ceiling - major.enrolled
        if admitted := [s for s in major.in_ranking if s in state.eligible["out"]][:cap]:
            state.eligible["in"].update(major.in_ranking[: major.in_ranking.index(admitted[-1]) + 1])
    return state


def em(problem, side):
    state, other = Round(problem), opposite(side)
    state.eligible[other].update(applicants(problem))
    while True:
        grants = []
        for major in problem.majors:
            waiting = [s for s in ranking(major, side) if s not in state.eligible[side]]
            if waiting and (waiting[0] not in state.eligible[other] or not state.breaks(major, side, 1)):
                grants.append(waiting[0])
        if grants:
            state.eligible[side].update(grants)
            continue
        in_breach = [major for major in problem.majors if state.breaks(major, other)]
        if not in_breach:
            return state
        for major in in_breach:
            state.eligible[other].remove([s for s in ranking(major, other) if s in state.eligible[other]][-1])


def cycles(state, side):
    other, active = opposite(side), set(state.majors)
    while active:
        half_eligible = state.eligible[other] - state.eligible[side]
        student = {m: next((s for s in ranking(m, side) if s in half_eligible), None) for m in active}
        successor = {m: student[m] and state.owner(student[m], other) for m in active}
        if stuck := {major for major in active if successor[major] not in active}:
            for major in stuck:
                for candidate in reversed(ranking(major, other)):
                    if candidate in state.moved or is_free(major, other):
                        break
                    state.eligible[other].discard(candidate)
            active -= stuck
            continue
        on_cycles = active
        for _ in active:
            on_cycles = {successor[major] for major in on_cycles}
        for major in on_cycles:
            state.eligible[side].update(
                ranking(major, side)[: ranking(major, side).index(student[major]) + 1]
            )
    return state


LOCK_STEP = {
    "cmt-ec": caps,
    "em": lambda problem: em(problem, "in"),
    "em-alt": lambda problem: em(problem, "out"),
    "eaem-tie": lambda problem: cycles(cycles(em(problem, "in"), "in"), "out"),
    "eaem-toe": lambda problem: cycles(cycles(em(problem, "in"), "out"), "in"),
}
