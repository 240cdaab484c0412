"""A search that other work kept from the processor says so."""

from dataclasses import replace
from types import SimpleNamespace

import pytest
from django.urls import reverse

from mechanisms import solve
from tests.publication.steps import url, visitor
from transfer_portal.allocation import tasks


@pytest.fixture
def searched(world, monkeypatch):
    """Run a search of 60 seconds that had the processor for `used` of them."""

    def searched(used, *, is_proven=False):
        def search(*arguments, **options):
            outcome = solve(*arguments, **options)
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
    [(15, False, (25, True)), (57, False, (95, False)), (15, True, (None, False))],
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
        assert ("only 25% of its usual" in page.text) == (used == 15 and not is_proven)
