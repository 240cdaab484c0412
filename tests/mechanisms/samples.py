"""Seeded random problems, and the stored ones."""

import json
import random
from dataclasses import replace
from pathlib import Path

from mechanisms import Major, Outcome, Problem

DATA = Path(__file__).parents[1] / "data"
EXAMPLES = json.loads((DATA / "paper-examples.json").read_text())


def example(name):
    return Problem.from_json(json.dumps(EXAMPLES[name]["problem"]))


def stored(name):
    return Problem.from_json((DATA / "problems" / f"{name}.json").read_bytes())


def freed(major):
    return replace(major, floor=min(major.floor, major.enrolled - len(major.out_ranking)), free_exit=True)


def problems(how_many, *, majors=4, applicants=8, free=0.0):
    """Mostly tight limits, since loose ones let everyone transfer and test nothing.

    `free` is a major's chance of free exit.
    """
    for seed in range(how_many):
        draw = random.Random(seed)
        size = draw.randint(2, majors)
        moves = {
            f"s{k}": draw.sample(range(size), 2) for k in range(draw.randint(applicants // 2, applicants))
        }
        built = []
        for index in range(size):
            leaving, arriving = ([s for s in moves if moves[s][side] == index] for side in (0, 1))
            draw.shuffle(arriving)
            enrolled = len(leaving) + draw.randint(0, 2)
            down, up = draw.choice((0, 0, 0, 1, 2, 9)), draw.choice((0, 0, 0, 0, 1, 2, None))
            ceiling = None if up is None else enrolled + up
            built.append(Major(f"m{index}", enrolled, max(0, enrolled - down), ceiling, leaving, arriving))
        yield Problem([freed(major) if draw.random() < free else major for major in built])


def any_exit(how_many, **sizes):
    """Problems with ranked exit, and half as many in which some majors have free exit."""
    return *problems(how_many, **sizes), *problems(how_many // 2, free=0.4, **sizes)


def as_outcome(state, mechanism="by-hand"):
    lists = state.eligible["out"], state.eligible["in"], state.moved
    return Outcome(mechanism, *(tuple(sorted(students)) for students in lists))


def eligibility(outcome):
    return {"out": set(outcome.out_eligible), "in": set(outcome.in_eligible)}
