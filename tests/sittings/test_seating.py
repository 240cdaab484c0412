from itertools import product

from hypothesis import given, settings
from hypothesis import strategies as st

from transfer_portal.sittings.seating import share_out


def test_without_clashes_the_sittings_fill_in_turn():
    assert share_out([5, 3, 9, 1], {10: 1, 11: 0, 12: 2, 13: 4}, {}) == {10: [5], 11: [], 12: [3, 9], 13: [1]}


def test_the_last_of_a_full_sitting_makes_way_for_one_who_can_sit_nowhere_else():
    assert share_out([1, 2, 3], {10: 2, 11: 1}, {3: {11}}) == {10: [1, 3], 11: [2]}


@settings(max_examples=150, deadline=None)
@given(st.lists(st.integers(0, 3), min_size=3, max_size=3), st.lists(st.sets(st.integers(0, 2)), max_size=6))
def test_no_other_way_has_fewer_clashes(sizes, avoided):
    room, clashing = dict(enumerate(sizes)), dict(enumerate(avoided[: sum(sizes)]))
    seated = share_out(list(clashing), room, clashing)
    assert sorted(one for held in seated.values() for one in held) == list(clashing)
    assert all(len(held) <= room[sitting] and held == sorted(held) for sitting, held in seated.items())
    fewest = min(
        sum(sitting in clashing[one] for one, sitting in enumerate(way))
        for way in product(room, repeat=len(clashing))
        if all(way.count(sitting) <= size for sitting, size in room.items())
    )
    assert sum(sitting in clashing[one] for sitting, held in seated.items() for one in held) == fewest
