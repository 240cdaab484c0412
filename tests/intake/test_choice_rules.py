"""Choices in turn and in parallel, on random rounds with fixed seats."""

from random import Random

import pytest

from mechanisms import MECHANISMS, solve
from transfer_portal.intake.problems import Home, Intake, build_problem, placements
from transfer_portal.intake.terms import Terms

POSITIONS = (1, 2, 3, 4)


def random_round(seed):
    """Some choices are excluded, which leaves gaps among the positions."""
    chance = Random(seed)
    students, plans = [f"s{k}" for k in range(chance.randint(4, 20))], range(5)
    positions = [{} for _plan in plans]
    for student in students:
        form = list(zip(POSITIONS, chance.sample(plans, chance.randint(1, 4)), strict=False))
        for position, plan in chance.sample(form, max(1, len(form) - chance.randint(0, 1))):
            positions[plan][student] = position
    intakes = [
        Intake(
            plan, Terms((f"m{plan}",), seats=chance.randint(0, 3)), chance.sample(list(own), len(own)), own
        )
        for plan, own in zip(plans, positions, strict=True)
    ]
    return [Home("home", 50, 0, None, "free", dict.fromkeys(students, "2025"))], intakes


def pass_by_pass(intakes):
    """As an office does it: all first choices, then the second choices of those left over, and so on."""
    placed = {}
    for position in POSITIONS:
        for intake in intakes:
            free = intake.terms.seats - list(placed.values()).count(intake.id)
            asking = [s for s in intake.ranking if intake.positions[s] == position and s not in placed]
            placed |= dict.fromkeys(asking[:free], intake.id)
    return placed


def placed_by(homes, intakes, rule, mechanism="eaem-tie"):
    problem = build_problem(homes, intakes, rule)
    return placements(problem, solve(problem, mechanism))


@pytest.mark.parametrize("mechanism", MECHANISMS)
def test_choices_in_turn_equal_a_pass_for_each_position(mechanism):
    differing = 0
    for seed in range(30 if mechanism == "max-transfers" else 300):
        homes, intakes = random_round(seed)
        assert placed_by(homes, intakes, "in-turn", mechanism) == pass_by_pass(intakes)
        differing += placed_by(homes, intakes, "parallel") != pass_by_pass(intakes)
    assert differing


def test_parallel_choices_keep_the_colleges_order_and_each_students():
    homes = [Home("home", 9, 0, None, "free", {"s1": "2025", "s2": "2025"})]
    intakes = [
        Intake(1, Terms(("a",), seats=1), ["s1", "s2"], {"s1": 3}),
        Intake(2, Terms(("b",), seats=1), ["s1"]),
    ]
    parallel, in_turn = (build_problem(homes, intakes, rule) for rule in ("parallel", "in-turn"))
    assert parallel.choices == in_turn.choices == {"s1": ("plan:2", "plan:1")}
    assert (parallel.majors[1].in_ranking, in_turn.majors[1].in_ranking) == (("s1", "s2"), ("s2", "s1"))


def test_placements_are_found_in_an_outcome_of_format_1():
    homes = [Home("home", 9, 8, None, "ranked", {"s1": "2025", "s2": "2025"})]
    problem = build_problem(homes, [Intake(1, Terms(("a",), seats=2), ["s2", "s1"], {"s1": 2})], "in-turn")
    outcome = solve(problem)
    assert (outcome.placed, placements(problem, outcome)) == (None, {"s1": "plan:1"})
