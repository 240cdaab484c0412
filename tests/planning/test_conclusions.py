"""What a clerk reads first."""

import re
from pathlib import Path

import pytest
from django.core.cache import cache
from django.urls import reverse

from tests.planning.plan_rounds import rows, visit, words
from tests.planning.universities import random_problem
from tests.support.world import run_jobs
from transfer_portal.applications.services import withdraw
from transfer_portal.planning import calculations
from transfer_portal.planning.basis import EXCHANGE, QUICK_METHODS, Basis
from transfer_portal.planning.calculations import compare
from transfer_portal.planning.comparison import groups_of
from transfer_portal.planning.conclusions import conclusion
from transfer_portal.rounds.models import Round

ROOT = Path(__file__).parents[2]
DETAILS = re.compile(r"<details.*?</details>", re.DOTALL)


@pytest.mark.parametrize(
    ("transfers", "extra", "gained", "lost", "said"),
    [
        (9, 4, 4, 0, "transfers would rise by 4, to 9. Nobody would lose their transfer."),
        (9, 4, 6, 2, "transfers would rise by 4, to 9. Students who would lose their transfer: 2."),
        (9, -1, 0, 1, "transfers would fall by 1, to 9. Students who would lose their transfer: 1."),
        (
            9,
            0,
            1,
            1,
            "as many students would move, but not the same ones. Students who would lose their transfer: 1.",
        ),
        (9, 0, 0, 0, "the same students would move: 9 in all."),
        (0, 0, 0, 0, "still nobody would move."),
    ],
)
def test_a_conclusion_is_right_at_the_edges(transfers, extra, gained, lost, said):
    counts = {"transfers": transfers, "extra": extra, "gained": gained, "lost": lost}
    total = {name: [count] * 3 for name, count in counts.items()}
    assert conclusion(Round(), "Then", total, is_estimate=False) == f"Then, {said}"


def test_an_estimate_does_not_hide_a_loss_that_its_range_holds():
    total = {"transfers": [7, 9, 11], "extra": [-1, 0, 2], "gained": [0, 0, 3], "lost": [0, 0, 2]}
    assert conclusion(Round(), "Then", total, is_estimate=True).endswith("but up to 2 might.")


def test_only_the_same_moves_are_folded_and_not_the_same_count():
    seen = set()
    for seed in range(60):
        problem = random_problem(seed, 5, 30)
        groups = groups_of(compare(Basis(problem, {}, EXCHANGE)), EXCHANGE)
        lists = [{frozenset(method.solve(problem).transferred) for method in one.methods} for one in groups]
        assert all(len(one) == 1 for one in lists)
        assert len(set().union(*lists)) == len(groups)
        assert sum(len(one.methods) for one in groups) == len(QUICK_METHODS)
        counts = [one.tally["total"]["transfers"] for one in groups]
        seen |= {("folded", len(groups) < len(QUICK_METHODS)), ("same count", len({*counts}) < len(counts))}
    assert {("folded", True), ("same count", True)} <= seen


def test_the_comparison_leads_with_its_conclusion_and_survives_all_being_equal(client, world):
    world.reach("allocating")
    page = visit(client, world, "comparison")
    assert page.context["conclusion"] == (
        "With “Reuse seats and let students swap” instead of today's rule, transfers would rise by 3, to 4. "
        "Nobody would lose their transfer."
    )
    world.round.quotas.update(floor=0, ceiling=None)
    Round.objects.update(revision=99, mechanism="max-transfers")
    page = visit(client, world, "comparison")
    assert [row[0] for row in rows(page.context["mechanisms"])] == ["Fixed caps (today's rule)"]
    assert "the same students would move: 7 in all." in words(page)
    assert "uses “Most transfers”, which has not been worked out here yet" in words(page)


def test_algorithms_and_hashes_stay_under_details(client, world):
    world.reach("allocating")
    visit(client, world, "start_seats", method="post")
    run_jobs()
    pages = [visit(client, world, route) for route in ("desk", "comparison", "what_if", "seats")]
    pages += [
        visit(client, world, "report", 1),
        client.get(reverse("allocation:runs", args=[world.round.pk])),
    ]
    pages.append(client.get(reverse("allocation:run", args=[world.round.pk, 1])))
    for page in pages:
        assert re.findall(r"EAEM|\bEM\b|[0-9a-f]{64}", DETAILS.sub("", page.text)) == []
    assert all("Of 7 ranked applicants, 4 transfer (57%)." in words(page) for page in pages[-3:])


def test_figures_are_remembered_until_somebody_changes_something(client, world, monkeypatch):
    assert "out of 7 applicants" in words(visit(client, world, "comparison"))
    with monkeypatch.context() as patch:
        patch.delattr("transfer_portal.planning.pages.read_basis")
        patch.delattr("transfer_portal.planning.comparison.compare")
        assert "out of 7 applicants" in words(visit(client, world, "comparison"))
    withdraw(world.student, world.round)
    assert "out of 6 applicants" in words(visit(client, world, "comparison"))


@pytest.mark.parametrize("kind", ["reuse", "choice_rules"])
def test_a_large_round_gets_its_range_from_the_worker(client, choice_world, monkeypatch, kind):
    in_request = visit(client, choice_world, kind).context["conclusion"]
    monkeypatch.setattr(calculations, "MAX_QUICK_CHOICES", 5)
    cache.clear()
    assert "A rough estimate from one random ranking" in words(visit(client, choice_world, kind))
    visit(client, choice_world, f"start_{kind}", method="post")
    run_jobs()
    page = visit(client, choice_world, kind)
    assert "placed at random, 40 times" in words(page)
    assert page.context["conclusion"] == in_request


def test_planning_has_one_chinese_name():
    texts = [ROOT / "README.md", *ROOT.glob("docs/**/*.md"), *ROOT.glob("transfer_portal/*/locale/*/*/*.po")]
    found = {path: re.findall("试算方案|名额试算|方案测算", path.read_text("utf-8")) for path in texts}
    assert len(found) > 20
    assert {path: names for path, names in found.items() if names} == {}
