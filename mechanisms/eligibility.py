"""Eligibility maximisation: `em` grants on the in side and revokes on the out side, `em-alt` the reverse.

Both are linear: cut-offs move one way, so each student runs through their options once, and each option
wakes one major at most twice.
"""

from collections import deque
from collections.abc import Callable, Iterator, Sequence

from mechanisms.market import IN, Cuts, Market, offers

# Told the side, the major, and its cut-off there before and after.
OnMove = Callable[[int, int, int, int], None]


def maximise_eligibility(market: Market, granting: int, on_move: OnMove | None = None) -> Cuts:
    leaving, arriving = market
    if granting == IN:
        cuts = list(leaving.end), list(arriving.start)
    else:
        cuts = list(leaving.start), list(arriving.end)
    acts = (_admit_and_hold_back if granting == IN else _release_and_turn_away)(market, cuts)
    for major, *before in acts:
        if on_move:
            for side in (granting, 1 - granting):
                on_move(side, major, before[side], cuts[side][major])
    return cuts


def _admit_and_hold_back(market: Market, cuts: Cuts) -> Iterator[tuple[int, int, int]]:
    """`em`. Yields each major after it has acted, with its cut-offs before."""
    from mechanisms.arrays import heights

    leaving, arriving = market
    student_at, home_at, option_at, first, major_of, _ = market.links
    out_cut, in_cut = cuts
    # Students are followed by how far above staying they have got, which takes fewer look-ups than options.
    height_at, reached = heights(market.links), [0] * len(leaving.students)
    net = [0] * len(in_cut)
    queue, asleep = deque(range(len(net))), [False] * len(net)

    while queue:
        major = queue.popleft()
        before = major, out_cut[major], in_cut[major]
        balance, most, cut = net[major], arriving.slack[major], arriving.end[major]
        for position in range(in_cut[major], cut):
            student, home = student_at[position], home_at[position]
            if student < out_cut[home] and (gain := height_at[position] - (height := reached[student])) > 0:
                if balance >= most:
                    cut = position
                    break
                balance += 1
                reached[student] = height + gain
                other = major_of[option_at[position] + gain] if height else home
                net[other] -= 1
                if asleep[other]:
                    asleep[other] = False
                    queue.append(other)
                if gain > 1:
                    # The majors in between can now pass over this student, even if they are full.
                    _wake(major_of[option_at[position] + 1 : option_at[position] + gain], asleep, queue)
        in_cut[major], net[major] = cut, balance

        student, least = out_cut[major], -leaving.slack[major]
        while net[major] < least:
            student -= 1
            held = first[student + 1] - 1 - reached[student]
            net[major] += 1
            net[major_of[held]] -= 1
            _wake(major_of[first[student] : held + 1], asleep, queue)
        out_cut[major] = student
        asleep[major] = True
        yield before


def _wake(majors: Sequence[int], asleep: list[bool], queue: deque[int]) -> None:
    for major in majors:
        if asleep[major]:
            asleep[major] = False
            queue.append(major)


def _release_and_turn_away(market: Market, cuts: Cuts) -> Iterator[tuple[int, int, int]]:
    """`em-alt`. Yields each major after it has acted, with its cut-offs before."""
    leaving, arriving = market
    student_at, home_at, option_at, _, major_of, position_of = market.links
    out_cut, in_cut = cuts
    offer = offers(market, in_cut)
    net = [0] * len(in_cut)
    queue, asleep = deque(range(len(net))), [False] * len(net)

    while queue:
        major = queue.popleft()
        before = major, out_cut[major], in_cut[major]
        student, end, least = out_cut[major], leaving.end[major], -leaving.slack[major]
        while student < end:
            if (other := major_of[offer[student]]) != major:
                if net[major] <= least:
                    break
                net[major] -= 1
                net[other] += 1
                if asleep[other]:
                    asleep[other] = False
                    queue.append(other)
            student += 1
        out_cut[major] = student

        cut, most = in_cut[major], arriving.slack[major]
        while net[major] > most:
            cut -= 1
            student = student_at[cut]
            if offer[student] == (option := option_at[cut]):
                option += 1
                while position_of[option] >= in_cut[other := major_of[option]]:
                    option += 1
                offer[student] = option
                if student < out_cut[home_at[cut]]:
                    net[major] -= 1
                    net[other] += 1
                # If that is their home, it can now pass over this student, even at its floor.
                if asleep[other]:
                    asleep[other] = False
                    queue.append(other)
        in_cut[major] = cut
        asleep[major] = True
        yield before
