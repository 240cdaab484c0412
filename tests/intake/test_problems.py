"""Random rounds, from plans to outcomes, judged by the plans alone."""

from collections import Counter
from random import Random

import pytest

from mechanisms import MECHANISMS, solve, verify
from transfer_portal.intake.problems import Home, Intake, build_problem
from transfer_portal.intake.reuse import reuse_seats
from transfer_portal.intake.terms import Leaving, Terms

CODES, COHORTS, SIZE = "abcd", ("2024", "2025"), 20


def random_round(seed, rules=tuple(Leaving.values), limits=("seats", "seats", "none", "ceiling")):
    """Each cohort of each major has SIZE students. The last two majors share seats."""
    chance = Random(seed)
    plans = [Terms(("c", "d"), seats=chance.randint(0, 3))]
    for code in "ab":
        for cohorts in chance.choice([[()], [("2024",), ("2025",)], [("2025",)]]):
            limit = chance.choice(limits)
            plans.append(
                Terms((code,), seats=chance.randint(0, 2), limit=limit, cohorts=cohorts, enrolled=SIZE)
            )
    leavers, rankings = {code: {} for code in CODES}, [[] for _plan in plans]
    for student in map("s{}".format, range(16)):
        (home, target), cohort = chance.sample(CODES, 2), chance.choice(COHORTS)
        for plan, ranking in zip(plans, rankings, strict=True):
            if plan.fits(target, cohort, "", ""):
                leavers[home][student] = cohort
                ranking.insert(chance.randint(0, len(ranking)), student)
    homes = [
        Home(code, 2 * SIZE, 2 * SIZE - chance.randint(0, 3), None, chance.choice(rules), leavers[code])
        for code in CODES
    ]
    return homes, [Intake(number, *each) for number, each in enumerate(zip(plans, rankings, strict=True), 1)]


def winners(homes, intakes, mechanism):
    problem = build_problem(homes, intakes, "in-turn")
    outcome = solve(problem, mechanism)
    assert verify(problem, outcome) == []
    return set(outcome.transferred)


@pytest.mark.parametrize("mechanism", MECHANISMS)
def test_no_mechanism_exceeds_seats_or_breaks_a_floor_or_ceiling(mechanism):
    for seed in range(15 if mechanism == "max-transfers" else 150):
        homes, intakes = random_round(seed)
        moved, counted = winners(homes, intakes, mechanism), Counter()
        for intake in intakes:
            terms, arrivals = intake.terms, len(moved.intersection(intake.ranking))
            if terms.limit == "seats":
                assert arrivals <= terms.seats
            elif terms.limit == "ceiling":
                leavers = homes[CODES.index(terms.majors[0])].leavers
                freed = sum(
                    student in moved and terms.takes_cohort(cohort) for student, cohort in leavers.items()
                )
                assert arrivals <= terms.seats + freed
                counted[terms.majors[0]] += arrivals
        for home in homes:
            after = home.enrolled - len(moved.intersection(home.leavers)) + counted[home.code]
            assert home.leaving != "ranked" or after >= home.floor


@pytest.mark.parametrize("mechanism", MECHANISMS)
def test_with_free_exit_each_plan_takes_its_best_applicants(mechanism):
    for seed in range(15 if mechanism == "max-transfers" else 150):
        homes, intakes = random_round(seed, rules=("free", "approval"), limits=("seats", "none"))
        best = [one.ranking[: one.terms.seats if one.terms.limit == "seats" else None] for one in intakes]
        assert winners(homes, intakes, mechanism) == {student for ranking in best for student in ranking}


def test_with_free_exit_reusing_seats_costs_nobody_their_transfer():
    gains = 0
    for seed in range(150):
        homes, intakes = random_round(seed, rules=("free",), limits=("seats",))
        terms = reuse_seats([one.terms for one in intakes], lambda plan: SIZE)
        reused = [Intake(one.number, new, one.ranking) for one, new in zip(intakes, terms, strict=True)]
        before, after = winners(homes, intakes, "cmt-ec"), winners(homes, reused, "eaem-tie")
        assert before <= after
        gains += len(after - before)
    assert gains > 0


def test_a_free_list_does_not_tell_who_applied_first():
    homes = [Home("a", 9, 9, None, "free", {"s2": "2025", "s1": "2025"})]
    problem = build_problem(homes, [Intake(7, Terms(("b",), seats=1), ["s2", "s1"])], "in-turn")
    assert [(m.id, m.floor, m.ceiling, m.out_ranking) for m in problem.majors] == [
        ("a", 0, None, ("s1", "s2")),
        ("plan:7", 0, 1, ()),
    ]


def test_parts_counted_larger_than_their_major_let_no_more_leave_than_its_cap():
    plans = [
        Terms(("A",), seats=1, limit="ceiling", cohorts=(one,), enrolled=100) for one in ("2024", "2025")
    ]
    problem = build_problem(
        [Home("A", 100, 90, None)], [Intake(n, plan) for n, plan in enumerate(plans)], "in-turn"
    )
    assert [major.enrolled - major.floor for major in problem.majors] == [5, 5, 0]
