"""The definitions, written as plainly as possible: brute force, and the paper's lock step. All slow."""

from copy import copy
from itertools import product
from math import inf
from operator import le

from matching.games import HospitalResident

SIDES = ("out", "in")


class Round:
    """A problem with an outcome that changes. `eligible` holds, by side, pairs of major id and student."""

    def __init__(self, problem, out_eligible=(), in_eligible=()):
        """The students named are eligible on every list of that side on which they stand."""
        self.problem, self.majors = problem, problem.majors
        self.home = {s: m for m in self.majors for s in m.out_ranking}
        by_id = {m.id: m for m in self.majors}
        self.choices = {s: [m] for m in self.majors for s in m.in_ranking}
        self.choices |= {s: [by_id[name] for name in chosen] for s, chosen in problem.choices.items()}
        self.lists = {s: [m.id for m in (*self.choices[s], home)] for s, home in self.home.items()}
        self.eligible = {
            side: {(m.id, s) for m in self.majors for s in ranking(m, side) if s in students}
            for side, students in zip(SIDES, (set(out_eligible), set(in_eligible)), strict=True)
        }

    @classmethod
    def of(cls, problem, outcome):
        if outcome.in_cutoffs is None:
            return cls(problem, outcome.out_eligible, outcome.in_eligible)
        state = cls(problem, outcome.out_eligible)
        for major in problem.majors:
            state.extend(major, "in", outcome.in_cutoffs[major.id])
        return state

    def under(self, released, admitted):
        state = copy(self)
        state.eligible = {"out": set(released), "in": set(admitted)}
        return state

    def extend(self, major, side, cutoff):
        self.eligible[side].update((major.id, s) for s in ranking(major, side)[:cutoff])

    def cutoff(self, major, side):
        return sum((major.id, s) in self.eligible[side] for s in ranking(major, side))

    def waiting(self, major, side):
        return [s for s in ranking(major, side) if (major.id, s) not in self.eligible[side]]

    def may_leave(self, student):
        return (self.home[student].id, student) in self.eligible["out"]

    def offer(self, student):
        """The first choice that admits the student, or else their home."""
        for major in self.choices[student]:
            if (major.id, student) in self.eligible["in"]:
                return major
        return self.home[student]

    def place(self, student):
        return self.offer(student) if self.may_leave(student) else self.home[student]

    def prefers(self, student, major, to):
        return self.lists[student].index(major.id) < self.lists[student].index(to.id)

    def would_move(self, student, major, side):
        """Whether making this waiting student eligible would move them."""
        if side == "out":
            return self.offer(student) is not major
        return self.may_leave(student) and self.prefers(student, major, self.place(student))

    @property
    def placed(self):
        return {s: m.id for s, home in self.home.items() if (m := self.place(s)) is not home}

    @property
    def moved(self):
        return set(self.placed)

    @property
    def positions(self):
        """For each student, the position on their own list of what they get. Staying comes last."""
        return tuple([own.index(self.place(s).id) for s, own in self.lists.items()])

    def transferring(self, major, side):
        return [s for s in ranking(major, side) if (self.place(s) is major) == (side == "in")]

    def head_count(self, major):
        return major.enrolled + len(self.transferring(major, "in")) - len(self.transferring(major, "out"))

    def breaks(self, major, side, further=0):
        """Whether the limit that transfers on this side approach is broken, with `further` more of them."""
        if side == "out":
            return self.head_count(major) - further < major.floor
        return major.ceiling is not None and self.head_count(major) + further > major.ceiling

    def within_limits(self):
        counts = {major.id: major.enrolled - len(major.out_ranking) for major in self.majors}
        for student in self.home:
            counts[self.place(student).id] += 1
        return all(m.floor <= counts[m.id] <= (inf if m.ceiling is None else m.ceiling) for m in self.majors)


def ranking(major, side):
    return major.out_ranking if side == "out" else major.in_ranking


def opposite(side):
    return "in" if side == "out" else "out"


def is_free(major, side):
    return side == "out" and major.free_exit


def applicants(problem):
    return [student for major in problem.majors for student in major.out_ranking]


def all_cut_offs(problem, side):
    """The eligibility on one side under every choice of cut-offs that leaves free exit free."""

    def tops(major):
        whole = [(major.id, student) for student in ranking(major, side)]
        return [whole] if is_free(major, side) else [whole[:n] for n in range(len(whole) + 1)]

    return [{pair for top in pick for pair in top} for pick in product(*map(tops, problem.majors))]


def all_rounds(problem):
    """Within the limits or not."""
    empty = Round(problem)
    for sets in product(*(all_cut_offs(problem, side) for side in SIDES)):
        yield empty.under(*sets)


def possible_rounds(problem):
    """A permissible round for each way in which the students can be placed, by its `positions`."""
    everyone = Round(problem, applicants(problem))
    staying = everyone.positions
    offers = {
        everyone.under(everyone.eligible["out"], one).positions: one for one in all_cut_offs(problem, "in")
    }
    found = {}
    for released in all_cut_offs(problem, "out"):
        may_leave = [(home.id, student) in released for student, home in everyone.home.items()]
        for offered, admitted in offers.items():
            positions = tuple(
                [a if free else b for a, b, free in zip(offered, staying, may_leave, strict=True)]
            )
            found[positions] = released, admitted
    states = {positions: everyone.under(*sets) for positions, sets in found.items()}
    return {positions: state for positions, state in states.items() if state.within_limits()}


def possible_transfers(problem):
    return {frozenset(state.moved) for state in possible_rounds(problem).values()}


def is_efficient(state, possible):
    """Whether none of the `possible_rounds` is as good for every student, and better for one."""
    own = state.positions
    return not any(other != own and all(map(le, other, own)) for other in possible)


def caps(problem):
    state = Round(problem)
    for major in problem.majors:
        state.extend(major, "out", major.enrolled - major.floor)
    left = {s: list(chosen) for s, chosen in state.choices.items() if state.may_leave(s)}
    while True:
        held = {m: [s for s in m.in_ranking if left.get(s, [])[:1] == [m]] for m in problem.majors}
        rejected = [s for m in held if m.ceiling is not None for s in held[m][m.ceiling - m.enrolled :]]
        if not rejected:
            break
        for student in rejected:
            left[student].pop(0)
    for major, admitted in held.items():
        if admitted:
            state.extend(major, "in", major.in_ranking.index(admitted[-1]) + 1)
    return state


def em(problem, side):
    other = opposite(side)
    state = Round(problem, **{f"{other}_eligible": applicants(problem)})
    while True:
        grants = [
            (major.id, student)
            for major in problem.majors
            for student in state.waiting(major, side)[:1]
            if not state.would_move(student, major, side) or not state.breaks(major, side, 1)
        ]
        if grants:
            state.eligible[side].update(grants)
            continue
        in_breach = [major for major in problem.majors if state.breaks(major, other)]
        if not in_breach:
            return state
        for major in in_breach:
            state.eligible[other].remove((major.id, ranking(major, other)[state.cutoff(major, other) - 1]))


def cycles(state, side):
    other, active = opposite(side), set(state.majors)
    through = state.place if side == "in" else state.offer
    while active:
        student = {
            m: next((s for s in state.waiting(m, side) if state.would_move(s, m, side)), None) for m in active
        }
        successor = {m: student[m] and through(student[m]) for m in active}
        if stuck := {major for major in active if successor[major] not in active}:
            for major in stuck:
                moving = state.transferring(major, other)
                for candidate in reversed(ranking(major, other)):
                    if candidate in moving or is_free(major, other):
                        break
                    state.eligible[other].discard((major.id, candidate))
            active -= stuck
            continue
        on_cycles = active
        for _ in active:
            on_cycles = {successor[major] for major in on_cycles}
        for major in on_cycles:
            state.extend(major, side, ranking(major, side).index(student[major]) + 1)
    return state


def resident_optimal(problem):
    """A function that has the `matching` package place the students of a problem with fixed seats."""
    # The package takes neither a plan without seats or applicants nor one without a limit.
    plans = {m.id: m for m in problem.majors if m.in_ranking and m.ceiling != 0}
    lists = {s: [m.id for m in chosen if m.id in plans] for s, chosen in Round(problem).choices.items()}
    dictionaries = (
        {student: chosen for student, chosen in lists.items() if chosen},
        {name: list(plan.in_ranking) for name, plan in plans.items()},
        {name: plan.ceiling or len(plan.in_ranking) for name, plan in plans.items()},
    )

    def solve():
        game = HospitalResident.create_from_dictionaries(*dictionaries)
        return {
            s.name: plan.name for plan, students in game.solve(optimal="resident").items() for s in students
        }

    return solve


LOCK_STEP = {
    "cmt-ec": caps,
    "em": lambda problem: em(problem, "in"),
    "em-alt": lambda problem: em(problem, "out"),
    "eaem-tie": lambda problem: cycles(cycles(em(problem, "in"), "in"), "out"),
    "eaem-toe": lambda problem: cycles(cycles(em(problem, "in"), "out"), "in"),
}
