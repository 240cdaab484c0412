"""Format 2 files, and that problems without free exit see nothing of it."""

import json
from dataclasses import replace

import pytest

from mechanisms import MECHANISMS, InputError, Major, Outcome, Problem, exchange, solve, trace, verify

CANONICAL = (
    '{"format":2,"majors":['
    '{"id":"0801/2025","enrolled":9,"floor":7,"ceiling":9,"out":["s1","s2"],"in":[],"free_exit":true},'
    '{"id":"law","enrolled":0,"floor":0,"ceiling":1,"out":[],"in":["s2","s1"]},'
    '{"id":"art","enrolled":0,"floor":0,"ceiling":null,"out":[],"in":[]}]}'
)
OUTCOME = (
    '{"format":2,"mechanism":"eaem-tie","out_eligible":["s1","s2"],"in_eligible":["s2"],"transferred":["s2"],'
    '"out_cutoffs":{"0801/2025":2,"law":0,"art":0},"in_cutoffs":{"0801/2025":0,"law":1,"art":0},'
    '"placed":{"s2":"law"}}'
)
FORMAT_1 = CANONICAL.replace('"format":2', '"format":1').replace(',"free_exit":true', "")
PROBLEM = Problem.from_json(CANONICAL)


def adding(text, **keys):
    return json.dumps(json.loads(text) | keys)


def test_the_canonical_texts():
    assert PROBLEM.to_json() == CANONICAL
    assert solve(PROBLEM).to_json() == OUTCOME
    assert {Outcome.from_json(OUTCOME)} == {solve(PROBLEM)} == {trace(PROBLEM).outcome}
    assert exchange(PROBLEM, solve(PROBLEM), "toe").placed == {"s2": "law"}


@pytest.mark.parametrize("mechanism", MECHANISMS)
def test_every_outcome_reads_back(mechanism):
    outcome = solve(PROBLEM, mechanism)
    assert outcome.placed == {"s2": "law"}
    assert Outcome.from_json(outcome.to_json()) == outcome == eval(repr(outcome))


def test_a_problem_without_free_exit_is_written_in_format_1():
    problem = Problem.from_json(adding(CANONICAL.replace("true", "false"), choices={"s1": ["law"]}))
    assert problem.to_json() == FORMAT_1
    assert solve(problem).to_json() == (
        '{"format":1,"mechanism":"eaem-tie","out_eligible":["s1","s2"],"in_eligible":["s2"],"transferred":["s2"]}'
    )


def test_format_1_values_show_no_later_field():
    problem = Problem.from_json(FORMAT_1)
    assert solve(problem) == Outcome("eaem-tie", ("s1", "s2"), ("s2",), ("s2",))
    assert repr(solve(problem)) == (
        "Outcome(mechanism='eaem-tie', out_eligible=('s1', 's2'), in_eligible=('s2',), transferred=('s2',), "
        "bound=None, optimal=None)"
    )
    assert repr(problem.majors[2]) == (
        "Major(id='art', enrolled=0, floor=0, ceiling=None, out_ranking=(), in_ranking=())"
    )
    assert repr(PROBLEM.majors[0]).endswith("in_ranking=(), free_exit=True)")


def test_format_1_files_ignore_the_keys_of_format_2():
    assert Problem.from_json(adding(CANONICAL, format=1, choices=7)).to_json() == FORMAT_1
    assert Outcome.from_json(adding(OUTCOME, format=1, placed=7)) == solve(Problem.from_json(FORMAT_1))


def test_a_single_choice_may_be_spelled_out():
    assert Problem.from_json(adding(CANONICAL, choices={"s1": ["law"], "s2": ["law"]})) == PROBLEM


TWO_LISTS = CANONICAL.replace('"in":[]}]', '"in":["s1"]}]')
BAD_PROBLEMS = [
    ("0801/2025.*from 9 to 7, below floor 8", CANONICAL.replace('"floor":7', '"floor":8')),
    ('0801/2025.*"free_exit" must be true or false, not 1', CANONICAL.replace("true", "1")),
    ("\"free_exit\" must be true or false, not 'false'", CANONICAL.replace("true", '"false"')),
    ("'s1'.*'law' and 'art'.*order in \"choices\"", TWO_LISTS),
    ("'s1'.*which format 2 has", adding(TWO_LISTS, format=1, choices={"s1": ["law", "art"]})),
    ("'s1'.*list of major 'law' and 'art'", adding(TWO_LISTS, choices={"s1": ["law"]})),
    ("'s1'.*'music'.*list of major 'law' and 'art'", adding(TWO_LISTS, choices={"s1": ["law", "music"]})),
    ("'s1'.*'0801/2025'.*list of major", adding(TWO_LISTS, choices={"s1": ["law", "0801/2025"]})),
    ("'s1'.*names a major twice", adding(TWO_LISTS, choices={"s1": ["law", "law"]})),
    ("'s1'.*must be a list of major ids", adding(TWO_LISTS, choices={"s1": ["law", ["art"]]})),
    ("'s1'.*a list of major ids", adding(TWO_LISTS, choices={"s1": {"law": 1, "art": 2}})),
    (
        "'s1' is listed twice in \"in\", at major 'law'$",
        adding(CANONICAL.replace('["s2","s1"]', '["s1","s2","s1"]'), choices={"s1": ["law", "law"]}),
    ),
    ("'s1'.*'art'.*list of major 'law'$", adding(CANONICAL, choices={"s1": ["law", "art"]})),
    ("\"choices\" holds ''", adding(CANONICAL, choices={"": ["law"]})),
    ("'s1'.*'art'.*list of major 'law'", adding(CANONICAL, choices={"s1": ["art"]})),
    ("'s1'.*list of major 'law'", adding(CANONICAL, choices={"s1": []})),
    ("'s1'.*must be a list", adding(CANONICAL, choices={"s1": "law"})),
    ("'s9'.*in no \"in\" list", adding(CANONICAL, choices={"s9": ["law"]})),
    ('"choices" must be a JSON object', adding(CANONICAL, choices=[])),
]


@pytest.mark.parametrize(("cause", "text"), BAD_PROBLEMS, ids=[cause for cause, _ in BAD_PROBLEMS])
def test_a_bad_problem_names_its_cause(cause, text):
    with pytest.raises(InputError, match=cause):
        Problem.from_json(text)


def test_a_floor_that_holds_a_free_leaver_is_refused_on_construction():
    with pytest.raises(InputError, match="lower the floor"):
        Major("m", 2, 2, 2, ("s1",), (), True)


@pytest.mark.parametrize(
    "wrong",
    [
        {"out_cutoffs": None},
        {"out_cutoffs": {"law": -1}},
        {"in_cutoffs": {"law": True}},
        {"in_cutoffs": {"\ud800": 1}},
        {"placed": ["s2"]},
        {"placed": {"s2": 1}},
    ],
)
def test_a_bad_outcome_names_its_key(wrong):
    with pytest.raises(InputError, match=next(iter(wrong))):
        Outcome.from_json(adding(OUTCOME, **wrong))


def test_an_outcome_has_all_the_added_keys_or_none():
    with pytest.raises(InputError, match='has no "placed"'):
        Outcome.from_json(OUTCOME.replace("placed", "put"))
    with pytest.raises(InputError, match="or none"):
        replace(solve(PROBLEM), placed=None)


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ('"0801/2025":2', '"0801/2025":1', ("cutoff", "0801/2025", ())),
        ('"law":1', '"law":2', ("cutoff", "law", ())),
        ('"law":1,', "", ("cutoff", "law", ())),
        ('"law":1', '"law":1,"music":0', ("cutoff", None, ())),
        ('"s2":"law"', '"s2":"art"', ("placed", "law", ("s2",))),
        ('"s2":"law"', "", ("placed", "law", ("s2",))),
        ('"s2":"law"', '"s2":"law","s1":"law"', ("placed", None, ("s1",))),
    ],
)
def test_verify_catches_added_keys_that_disagree_with_the_lists(old, new, fault):
    faults = verify(PROBLEM, Outcome.from_json(OUTCOME.replace(old, new)))
    assert [(found.kind, found.major, found.students) for found in faults] == [fault]
