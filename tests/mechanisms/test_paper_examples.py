import pytest

from mechanisms import exchange, solve
from tests.mechanisms.reference import is_efficient, possible_rounds
from tests.mechanisms.samples import EXAMPLES, example, stored


@pytest.mark.parametrize(
    ("name", "mechanism"), [(name, key) for name, item in EXAMPLES.items() for key in item["expected"]]
)
def test_outcome_is_the_papers(name, mechanism):
    problem = example(name)
    process, _, first = mechanism.rpartition("-after-")
    outcome = solve(problem, first)
    if process:
        outcome = exchange(problem, outcome, process)
    assert outcome.mechanism == mechanism
    for key, students in EXAMPLES[name]["expected"][mechanism].items():
        assert sorted(getattr(outcome, key)) == sorted(students)


@pytest.mark.parametrize("name", EXAMPLES)
def test_efficient_sets_are_those_listed(name):
    listed = set(map(frozenset, EXAMPLES[name]["efficient_transfer_sets"]))
    possible = possible_rounds(example(name))
    assert {frozenset(one.moved) for one in possible.values() if is_efficient(one, possible)} == listed
    largest = frozenset(solve(example(name), "max-transfers").transferred)
    assert largest in listed
    assert len(largest) == max(map(len, listed))


@pytest.mark.parametrize(
    ("name", "today", "eaem", "losers"),
    [("caps", 518, 746, 40), ("net", 182, 632, 67), ("ten-percent", 207, 477, 22), ("balanced", 0, 30, 0)],
)
def test_full_size_rounds(name, today, eaem, losers):
    before, after = (set(solve(stored(name), mechanism).transferred) for mechanism in ("cmt-ec", "eaem-tie"))
    assert (len(before), len(after), len(before - after)) == (today, eaem, losers)
