"""Seeded random problems, and the stored ones."""

import json
import random
from dataclasses import replace
from itertools import count, islice
from pathlib import Path

from mechanisms import Major, Outcome, Problem
from tests.mechanisms.reference import SIDES, Round, all_cut_offs

DATA = Path(__file__).parents[1] / "data"
EXAMPLES = json.loads((DATA / "paper-examples.json").read_text())


def example(name):
    return Problem.from_json(json.dumps(EXAMPLES[name]["problem"]))


def stored(name):
    return Problem.from_json((DATA / "problems" / f"{name}.json").read_bytes())


def freed(major):
    return replace(major, floor=min(major.floor, major.enrolled - len(major.out_ranking)), free_exit=True)


def all_free(problem):
    return Problem([freed(major) for major in problem.majors], problem.choices)


def problems(how_many, *, majors=4, applicants=8, free=0.0, choices=1):
    """Mostly tight limits, since loose ones let everyone transfer and test nothing.

    `free` is a major's chance of free exit, and `choices` the most that a student makes.
    """
    for seed in range(how_many):
        draw = random.Random(seed)
        size = draw.randint(2 if choices == 1 else 3, majors)
        moves = {
            f"s{k}": draw.sample(range(size), 2) for k in range(draw.randint(applicants // 2, applicants))
        }
        for move in moves.values() if choices > 1 else ():
            rest = [index for index in range(size) if index not in move]
            move += draw.sample(rest, min(len(rest), draw.randrange(choices)))
        built = []
        for index in range(size):
            leaving = [s for s in moves if moves[s][0] == index]
            arriving = [s for s in moves if index in moves[s][1:]]
            draw.shuffle(arriving)
            enrolled = len(leaving) + draw.randint(0, 2)
            down, up = draw.choice((0, 0, 0, 1, 2, 9)), draw.choice((0, 0, 0, 0, 1, 2, None))
            ceiling = None if up is None else enrolled + up
            built.append(Major(f"m{index}", enrolled, max(0, enrolled - down), ceiling, leaving, arriving))
        lists = {student: [f"m{index}" for index in move[1:]] for student, move in moves.items()}
        yield Problem([freed(major) if draw.random() < free else major for major in built], lists)


def any_exit(how_many, **sizes):
    """Problems with ranked exit, and half as many in which some majors have free exit."""
    return *problems(how_many, **sizes), *problems(how_many // 2, free=0.4, **sizes)


def any_choices(how_many, **sizes):
    """Those of `any_exit`, and half as many in which students make up to three choices."""
    return *any_exit(how_many, **sizes), *any_exit(how_many // 2, choices=3, **sizes)


def some_permissible(problem, draw, how_many):
    """Rounds drawn evenly from all the permissible cut-offs."""
    empty, sides = Round(problem), [all_cut_offs(problem, side) for side in SIDES]
    drawn = (empty.under(*map(draw.choice, sides)) for _ in count())
    return list(islice(filter(Round.within_limits, drawn), how_many))


def as_outcome(state, mechanism="by-hand"):
    lists = [*({student for _, student in state.eligible[side]} for side in SIDES), state.moved]
    outcome = Outcome(mechanism, *(tuple(sorted(students)) for students in lists))
    if not state.problem.choices:
        return outcome
    cutoffs = {f"{side}_cutoffs": {m.id: state.cutoff(m, side) for m in state.majors} for side in SIDES}
    return replace(outcome, placed=state.placed, **cutoffs)


def eligibility(problem, outcome):
    return Round.of(problem, outcome).eligible
