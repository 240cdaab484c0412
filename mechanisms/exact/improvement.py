"""Whether a permissible outcome is efficient: is another as good for everybody, and better for someone?"""

from typing import NamedTuple

from mechanisms.exact.candidate import Candidate, Goals, assess, count_met, student_of
from mechanisms.exact.clock import Clock
from mechanisms.exact.highs import Finding, maximise
from mechanisms.exact.program import Program
from mechanisms.exact.region import region_meeting
from mechanisms.market import IN, Cuts, Market, offers


class Improvement(NamedTuple):
    candidate: Candidate  # at least as good for every student as the given one
    efficient: bool  # proven


def find_improvement(market: Market, cuts: Cuts, seconds: float) -> tuple[set[int], bool]:
    """Stop at the first gain on permissible `cuts`.

    Return the in positions of the choices gained, and whether it is proven that there are none.
    """
    given = assess(market, cuts, ())
    assert given is not None
    best, efficient = improve(market, given, (), Clock(), seconds, first_only=True)
    gained = {market.links.position[option] for option in set(best.taken).difference(given.taken)}
    return gained, efficient and not gained


def improve(
    market: Market,
    given: Candidate,
    wanted: Goals,
    clock: Clock,
    deadline: float,
    *,
    first_only: bool = False,
) -> Improvement:
    """Meet the most goals, each choice being one, while nobody loses. Any gain meets one more."""
    region = region_meeting(market, given.taken)
    best_offer = offers(market, region.high[IN])
    can_move_up = any(best_offer[student_of(market, option)] < option for option in given.taken)
    result = Improvement(given, region.most == given.total and not can_move_up)
    if result.efficient:
        return result
    choices = market.links.option
    most = count_met(market, given.taken, choices)

    def watch(finding: Finding) -> bool:
        nonlocal result, most
        best, found = result.candidate, assess(market, finding.cuts, wanted)
        if found and (met := count_met(market, found.taken, choices)) > most:
            best, most = found, met
        result = Improvement(best, finding.bound <= most)
        return first_only and best is not given

    program = Program(market, region)
    program.require(given.taken, given.total)
    maximise(program, choices, given.cuts, clock, deadline, watch)
    return result
