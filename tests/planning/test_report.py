import csv
from collections import Counter
from graphlib import TopologicalSorter
from itertools import pairwise

import pytest
from django.urls import reverse

from mechanisms import solve, trace
from tests.planning.universities import random_problem, stored_problem
from transfer_portal.planning.basis import QUICK_METHODS
from transfer_portal.planning.report import by_major, cycles


@pytest.mark.parametrize("method", QUICK_METHODS, ids=lambda method: method.key)
def test_cycles_are_real_transfers_and_no_cycle_is_left_over(method):
    for problem in [stored_problem("ten-percent"), *(random_problem(seed, 6, 40) for seed in range(30))]:
        outcome = method.solve(problem)
        home = {student: major.id for major in problem.majors for student in major.out_ranking}
        target = {student: major.id for major in problem.majors for student in major.in_ranking}
        left = Counter((home[student], target[student]) for student in outcome.transferred)
        for cycle in cycles(problem, outcome):
            left.subtract(dict.fromkeys(pairwise((*cycle.majors, cycle.majors[0])), cycle.turns))
        assert min(left.values(), default=0) >= 0
        order = TopologicalSorter()
        for leg in +left:
            order.add(*leg)
        order.prepare()  # Raises if there is a cycle.


def test_the_exchange_stages_cycles_account_for_what_eaem_adds_to_em():
    with_exchanges = [p for p in (random_problem(seed, 6, 40) for seed in range(60)) if trace(p).cycles]
    assert with_exchanges
    for problem in with_exchanges:
        outcome = solve(problem)
        added = len(outcome.transferred) - len(solve(problem, "em").transferred)
        assert sum(cycle.students for cycle in cycles(problem, outcome) if cycle.is_traced) == added


def test_fixed_caps_hold_each_side_alone(world):
    problem = world.reach("allocating").run.problem
    rows = by_major(problem, solve(problem, "cmt-ec"), {})
    assert {row.major.id: (row.is_held_by_floor, row.is_held_by_ceiling) for row in rows} == {
        "020301K": (True, True),
        "060101": (True, False),
        "080901": (True, True),
        "080902": (True, True),
    }


def test_the_export_is_table_c2_with_its_totals(client, world):
    client.force_login(world.reach("allocating").administrator)
    response = client.get(reverse("planning:report", args=[world.round.pk, 1]), {"export": "csv"})
    _header, *rows = csv.reader(response.getvalue().decode("utf-8-sig").splitlines())
    assert [",".join(map(str.strip, row)) for row in rows] == [
        "020301K,Finance,2,1,50.0,2,1,50.0,20,20,20,20,Both limits",
        "060101,History,3,1,33.3,0,0,,20,19,19,22,Floor",
        "080901,Computer Science,1,1,100.0,3,2,66.7,20,21,20,21,Ceiling",
        "080902,Software Engineering,1,1,100.0,2,1,50.0,20,20,20,20,Ceiling",
        ",Total,7,4,57.1,7,4,57.1,80,80,,,",
    ]


def test_the_report_draws_the_cycle_and_keeps_to_the_runs_own_quotas(client, world):
    client.force_login(world.reach("allocating").officer)
    world.round.quotas.filter(major=world.computing).update(ceiling=777)
    url = reverse("planning:report", args=[world.round.pk, 1])
    page = client.get(url).text
    route = "Finance → Computer Science → Software Engineering → Finance"
    assert f'role="img" aria-label="{route}"' in page
    assert route in client.get(url, {"table": "cycles"}).text
    assert "cannot be announced" in page
    assert ">777<" not in page
