from decimal import Decimal
from functools import partial

import pytest
from django.core.exceptions import PermissionDenied

from tests.races.threads import is_refusal, overlap, together
from tests.support.assessed_world import INTERVIEW
from transfer_portal.marking.services import Entry, save_marks
from transfer_portal.panels.appointments import set_seat
from transfer_portal.panels.scoring import save_score

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture
def world(assessed_world):
    return assessed_world.reach("interviewing")


def scoring(world, seat, index, value):
    pk = world.applications[index].pk
    return partial(save_score, world.panel[seat - 1], world.interview_sitting, pk, Decimal(value), seen=0)


def entering(world, seat, index, value):
    entry = Entry(world.applications[index].pk, seat, value=Decimal(value), seen=0)
    return partial(save_marks, world.college, world.interview, [entry])


def stored(world):
    """Every row, so that one written twice shows."""
    ids = [one.pk for one in world.applications]
    return sorted((row.seat, ids.index(row.application_id), row.value) for row in world.interview.marks.all())


def test_a_panel_and_a_clerk_saving_at_once_lose_nothing(world):
    cells = [(seat, index, score) for index, row in INTERVIEW.items() for seat, score in enumerate(row, 1)]
    # The clerk types the last from paper, and the first assessor taps twice.
    calls = [*(scoring(world, *cell) for cell in [cells[0], *cells[:-1]]), entering(world, *cells[-1])]
    assert not any(map(is_refusal, together(*calls)))
    assert stored(world) == sorted(cells)


def test_overlapping_saves_keep_each_seat_and_refuse_the_second_in_one_seat(world):
    assert overlap(scoring(world, 1, 0, 90), scoring(world, 2, 0, 80)) == [None, None]
    assert overlap(scoring(world, 3, 0, 70), scoring(world, 3, 0, 70)) == [None, None]
    assert "changed after" in str(overlap(scoring(world, 1, 1, 60), entering(world, 1, 1, 61))[1])
    assert "in your place" in str(overlap(entering(world, 1, 4, 50), scoring(world, 1, 4, 51))[1])
    assert stored(world) == [(1, 0, 90), (1, 1, 60), (1, 4, 50), (2, 0, 80), (3, 0, 70)]


def test_a_seat_is_scored_in_or_changes_hands_but_never_both(world):
    def replacing(seat):
        return partial(
            set_seat, world.college, world.interview_sitting, seat, world.other_assessor, revision=0
        )

    assert "holds scores" in str(overlap(scoring(world, 1, 0, 90), replacing(1))[1])
    with pytest.raises(PermissionDenied):
        overlap(replacing(2), scoring(world, 2, 0, 80))
    assert stored(world) == [(1, 0, 90)]
