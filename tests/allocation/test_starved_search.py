"""A search that other work kept from the processor says so."""

from dataclasses import replace
from types import SimpleNamespace

import pytest
from django.urls import reverse

from mechanisms import solve
from tests.publication.steps import url, visitor
from tests.support.world import run_jobs
from transfer_portal.allocation import tasks
from transfer_portal.core.refusals import Refusal
from transfer_portal.publication.services import announce
from transfer_portal.rounds.services import step_back


@pytest.fixture
def searched(world, monkeypatch):
    """Run a search of 60 seconds that had the processor for `used` of them."""

    def searched(used, *, is_proven=False, finds="max-transfers"):
        def search(*arguments, **options):
            outcome = solve(*arguments, **options)
            if finds != outcome.mechanism:
                outcome = replace(
                    solve(arguments[0], finds), mechanism=outcome.mechanism, bound=outcome.bound
                )
            return outcome if is_proven else replace(outcome, optimal=False, bound=outcome.bound + 2)

        clocks = {"perf_counter": iter([100, 160]).__next__, "process_time": iter([7, 7 + used]).__next__}
        monkeypatch.setattr(tasks, "time", SimpleNamespace(**clocks))
        monkeypatch.setattr(tasks, "solve", search)
        world.round.mechanism = "max-transfers"
        world.round.save()
        return world.reach("allocating").run

    return searched


@pytest.mark.parametrize(
    ("used", "is_proven", "expected"),
    [
        (15, False, (25, True)),
        (57, False, (95, False)),
        (110, False, (100, False)),
        (15, True, (None, False)),
    ],
)
def test_only_an_unproven_search_can_have_been_starved(searched, used, is_proven, expected):
    run = searched(used, is_proven=is_proven)
    assert run.is_verified
    assert (run.cpu_percent, run.was_starved) == expected


@pytest.mark.parametrize(("used", "is_proven"), [(15, False), (57, False), (15, True)])
def test_the_administrator_is_warned_before_announcing(world, searched, used, is_proven):
    run = searched(used, is_proven=is_proven)
    pages = [
        reverse("allocation:run", args=[world.round.pk, 1]),
        url(world, "manage"),
        url(world, "announce", 1),
    ]
    unproven = f"It has {run.transfer_count} transfers, and the best list has at most {run.outcome.bound}."
    for page in map(visitor(world.administrator).get, pages):
        assert page.status_code == 200
        assert (unproven in page.text) == (not is_proven)
        assert ("only 25% of one processor core" in page.text) == (used == 15 and not is_proven)


def repeat(world, number=1):
    response = visitor(world.officer).post(repeat_url(world, number), follow=True)
    run_jobs()
    return response.text


def repeat_url(world, number=1):
    return reverse("allocation:repeat", args=[world.round.pk, number])


def test_the_office_is_told_that_a_starved_search_can_be_repeated(world, searched):
    searched(15)
    for path in (reverse("allocation:run", args=[world.round.pk, 1]), url(world, "manage")):
        assert repeat_url(world) in visitor(world.officer).get(path).text
    page = visitor(world.administrator).get(url(world, "announce", 1)).text
    assert "an officer can search again" in page
    assert repeat_url(world) not in page


@pytest.mark.parametrize(("first", "second"), [("cmt-ec", "max-transfers"), ("max-transfers", "cmt-ec")])
def test_a_second_search_replaces_the_first_and_is_never_worse(world, searched, monkeypatch, first, second):
    # Fixed caps stand in for a poor search, which the verifier would hold to more.
    monkeypatch.setattr(tasks, "verify", lambda problem, outcome: [])
    run = searched(15, finds=first)
    searched(57, finds=second)
    repeat(world)
    repeat(world)
    assert world.round.runs.count() == 2
    with pytest.raises(Refusal, match="cannot be announced"):
        announce(world.administrator, world.round, run)
    page = visitor(world.officer).get(reverse("allocation:run", args=[world.round.pk, 1]))
    assert "Run 2 has searched again" in page.text
    counts = {name: len(solve(run.problem, name).transferred) for name in (first, second)}
    assert counts["cmt-ec"] < counts["max-transfers"]
    best = announce(world.administrator, world.round, world.round.runs.first()).run
    assert (best.transfer_count, best.was_starved) == (counts["max-transfers"], False)


def test_a_second_search_that_finds_no_more_names_the_same_students(world, searched, monkeypatch):
    run = searched(15)
    searched(57)
    names = (*run.outcome.transferred[:-1], "ANOTHER")
    others = replace(run.outcome, transferred=names, bound=len(names), optimal=True)
    monkeypatch.setattr(tasks, "solve", lambda *arguments, **options: others)
    repeat(world)
    second = world.round.runs.get(number=2).outcome
    assert (second.transferred, second.optimal) == (run.outcome.transferred, True)


@pytest.mark.parametrize(("used", "is_announced"), [(57, False), (15, True)])
def test_no_other_search_can_be_repeated(world, searched, used, is_announced):
    searched(used)
    if is_announced:
        step_back(world.officer, world.reach("announced").round, "复核", from_stage="announced")
    assert repeat_url(world) not in visitor(world.officer).get(url(world, "manage")).text
    assert "cannot be repeated" in repeat(world)
    assert world.round.runs.count() == 1
