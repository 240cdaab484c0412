from collections import Counter
from dataclasses import replace

import pytest

from mechanisms import Major, Problem, solve
from tests.planning.universities import random_problem, stored_problem
from transfer_portal.planning import calculations
from transfer_portal.planning.basis import METHODS, MOST, QUICK_METHODS, Basis, with_changes
from transfer_portal.planning.calculations import changes_of, compare, effect, rank_seats
from transfer_portal.planning.tallies import Spread

EAEM = METHODS["eaem-tie"]


def unwatched(share, message):
    assert 0 <= share <= 1


def all_unranked(problem, method=EAEM):
    return Basis(problem, {m.id: [len(m.out_ranking), len(m.in_ranking)] for m in problem.majors}, method)


def middles(counts):
    return {name: spread.middle for name, spread in counts.items()}


@pytest.mark.parametrize(
    ("name", "today", "eaem", "lost"),
    [("caps", 518, 746, 40), ("net", 182, 632, 67), ("ten-percent", 207, 477, 22), ("balanced", 0, 30, 0)],
)
def test_the_comparison_gives_the_known_figures(name, today, eaem, lost):
    methods = compare(Basis(stored_problem(name), {}, EAEM))["methods"]
    assert middles(methods["cmt-ec"]["total"]) == {"transfers": today, "gained": 0, "lost": 0, "extra": 0}
    expected = {"transfers": eaem, "gained": eaem - today + lost, "lost": lost, "extra": eaem - today}
    assert middles(methods["eaem-tie"]["total"]) == expected
    for side in ("leaving", "arriving"):
        by_major = methods["eaem-tie"][side].values()
        assert {name: sum(counts[name].middle for counts in by_major) for name in expected} == expected


def test_the_worker_adds_both_searches_to_the_comparison():
    methods = compare(Basis(random_problem(3, 5, 40), {}, EAEM), unwatched)["methods"]
    assert set(methods) == set(METHODS)
    assert methods["max-transfers-keeping"]["total"]["lost"].middle == 0
    most = methods["max-transfers"]
    assert most["is_proven"]
    assert most["total"]["transfers"].middle == max(m["total"]["transfers"].middle for m in methods.values())


@pytest.mark.parametrize("method", METHODS.values(), ids=lambda method: method.key)
def test_the_seat_ranking_agrees_with_trying_every_step(method):
    for seed in range(40 if method in QUICK_METHODS else 2):
        problem = random_problem(seed, 4, 14)
        seats = rank_seats(Basis(problem, {}, method), unwatched)["seats"]
        promised = {(seat["major"], seat["limit"]): seat["total"]["extra"].middle for seat in seats}
        assert list(promised.values()) == sorted(promised.values(), reverse=True)
        before = len(method.solve(problem).transferred)
        for major in problem.majors:
            steps = {"floor": max(major.floor - 1, 0), "ceiling": major.ceiling and major.ceiling + 1}
            for limit, value in steps.items():
                after = method.solve(with_changes(problem, {major.id: {limit: value}}))
                assert len(after.transferred) - before == promised.get((major.id, limit), 0)


def test_a_seat_that_costs_transfers_is_reported_as_a_loss():
    for seed in range(500):
        problem = random_problem(seed, 5, 30)
        worst = rank_seats(Basis(problem, {}, EAEM), unwatched)["seats"][-1]
        if worst["total"]["extra"].middle < 0:
            after = solve(with_changes(problem, changes_of(worst)))
            assert len(after.transferred) < len(solve(problem).transferred)
            return
    pytest.fail("EAEM is not monotone, so some problem should show it")


def test_a_seat_ranking_out_of_time_says_how_many_steps_it_left(monkeypatch):
    monkeypatch.setattr(calculations, "SEAT_SEARCH_ALLOWANCE", 0)
    problem = random_problem(1, 4, 14)
    ranking = rank_seats(Basis(problem, {}, MOST), unwatched)
    best, *others = rank_seats(Basis(problem, {}, EAEM), unwatched)["seats"]
    assert [changes_of(seat) for seat in ranking["seats"]] == [changes_of(best)]
    assert ranking["untried"] == len(others) > 0


def test_a_search_cut_short_is_not_called_proven(settings):
    settings.PORTAL_SOLVER_SECONDS = 0.01
    result = effect(Basis(stored_problem("net"), {}, MOST), {}, unwatched)
    assert not result["after"]["is_proven"]


def test_draws_keep_the_order_that_is_known_and_place_the_rest_anywhere():
    problem = Problem([Major("A", 9, 0, 9, ["a", "b", "x"], []), Major("B", 9, 0, 9, [], ["x", "b", "a"])])
    basis = Basis(problem, {"A": [1, 0]}, EAEM)
    draws = [basis.draw(number).majors for number in range(300)]
    orders = Counter("".join(home.out_ranking) for home, _ in draws)
    assert set(orders) == {"xab", "axb", "abx"}
    assert min(orders.values()) > 70
    assert {target.in_ranking for _, target in draws} == {("x", "b", "a")}


def test_a_range_holds_nine_in_ten():
    assert Spread.of(range(200)) == (10, 100, 189)
    assert Spread.of([7]) == (7, 7, 7)


def test_an_estimate_compares_both_quotas_on_the_same_rankings():
    result = effect(all_unranked(random_problem(2, 6, 80)), {}, unwatched)
    assert result["draws"] == calculations.DRAWS
    assert result["after"]["total"]["transfers"].low < result["after"]["total"]["transfers"].high
    assert result["after"]["total"]["gained"] == result["after"]["total"]["lost"] == (0, 0, 0)


def test_estimates_never_search():
    basis = all_unranked(random_problem(2, 4, 14), MOST)
    assert effect(basis, {}, unwatched)["method"] == rank_seats(basis, unwatched)["method"] == "eaem-tie"
    assert "max-transfers" not in compare(basis, unwatched)["methods"]


def test_a_basis_survives_freezing_and_its_fingerprint_covers_all_of_it():
    basis = all_unranked(random_problem(1, 4, 14))
    assert Basis.from_json(basis.to_json()) == basis
    others = [replace(basis, gaps={}), replace(basis, method=MOST), replace(basis, as_ranked=basis.draw(0))]
    assert len({one.fingerprint for one in [basis, *others]}) == 4
