"""Several choices: the stored outcomes, the files and the verifier. The property tests include them too."""

import json
from dataclasses import replace

import pytest

from mechanisms import Breach, InputError, Major, Outcome, Problem, explain, solve, verify
from mechanisms.cli import main
from tests.mechanisms.generated import everyone_moves_up
from tests.mechanisms.samples import DATA

FOLDER = DATA / "choices"
CASES = {
    f"small-{n}": json.loads(line) for n, line in enumerate((FOLDER / "small.jsonl").read_text().splitlines())
}
for name in ("balanced", "ten-percent"):
    texts = ((FOLDER / f"{name}{suffix}.json").read_text() for suffix in ("", ".expected"))
    CASES[name] = dict(zip(("problem", "expected"), map(json.loads, texts), strict=True))

CANONICAL = (
    '{"format":2,"majors":['
    '{"id":"history","enrolled":40,"floor":0,"ceiling":40,"out":["s1","s2","s3"],"in":[]},'
    '{"id":"law","enrolled":0,"floor":0,"ceiling":1,"out":[],"in":["s2","s1"]},'
    '{"id":"finance","enrolled":0,"floor":0,"ceiling":1,"out":[],"in":["s2","s1","s3"]}],'
    '"choices":{"s1":["law","finance"],"s2":["law","finance"]}}'
)
PROBLEM = Problem.from_json(CANONICAL)


@pytest.mark.parametrize("name", CASES)
def test_stored_outcomes_are_matched_with_their_cut_offs(name):
    problem = Problem.from_json(json.dumps(CASES[name]["problem"]))
    assert len(CASES[name]["expected"]) == 5
    for mechanism, expected in CASES[name]["expected"].items():
        outcome = solve(problem, mechanism)
        assert {key: getattr(outcome, key) for key in ("out_cutoffs", "in_cutoffs", "placed")} == expected


def test_a_student_who_moves_up_their_whole_list_gets_the_top():
    assert set(solve(everyone_moves_up(300)).placed.values()) == {"m9"}


def test_equal_problems_have_one_text():
    reordered = Problem(
        PROBLEM.majors, {"s3": ["finance"], "s2": ("law", "finance"), "s1": ["law", "finance"]}
    )
    assert reordered.to_json() == PROBLEM.to_json() == CANONICAL
    assert {reordered} == {PROBLEM} == {eval(repr(PROBLEM))}
    assert Problem(PROBLEM.majors, {**PROBLEM.choices, "s1": ["finance", "law"]}) != PROBLEM


def test_a_problem_with_one_choice_shows_no_choices():
    assert repr(Problem([Major("m", 0, 0, 0, (), ())])).endswith("in_ranking=()),))")


def test_a_problem_keeps_its_own_copy_of_the_choices():
    choices = {"s1": ["law", "finance"], "s2": ["law", "finance"]}
    problem = Problem(PROBLEM.majors, choices)
    choices["s1"].reverse()
    assert problem.to_json() == CANONICAL


def test_a_student_above_two_cut_offs_is_listed_once():
    outcome = solve(PROBLEM)
    assert (outcome.in_eligible, outcome.placed) == (("s2", "s1"), {"s2": "law", "s1": "finance"})
    assert Outcome.from_json(outcome.to_json()) == outcome


def test_each_choice_can_be_explained():
    outcome = solve(PROBLEM)
    assert explain(PROBLEM, outcome, "s1").target == "finance"
    assert explain(PROBLEM, outcome, "s1", "law").breaches == (Breach("law", "ceiling", 1, 2, 1, 0),)
    assert explain(PROBLEM, outcome, "s2", "finance").reason == "better-choice"
    with pytest.raises(InputError, match="'s3' did not choose major 'law'"):
        explain(PROBLEM, outcome, "s3", "law")


@pytest.mark.parametrize(
    ("change", "faults"),
    [
        ({"placed": {"s2": "finance", "s1": "law"}}, [("placed", "law", "s2"), ("placed", "finance", "s1")]),
        (
            {"in_cutoffs": {"history": 0, "law": 2, "finance": 2}},
            [("ceiling", "law", "s2", "s1"), ("placed", "law", "s1")],
        ),
        (
            {"in_cutoffs": {"history": 0, "law": 1, "finance": 1}},
            [("cutoff", None, "s1"), ("placed", "law", "s1")],
        ),
        ({"in_cutoffs": {"history": 0, "law": 1, "finance": 3}}, [("cutoff", "finance")]),
        ({"in_cutoffs": {"history": 0, "law": 9, "finance": 2}}, [("cutoff", "law")]),
        ({"in_eligible": ("s2",)}, [("not-eligible", "finance", "s1"), ("cutoff", None, "s1")]),
        ({"transferred": ("s2",), "placed": {"s2": "law"}}, [("not-transferred", "finance", "s1")]),
        ({"out_cutoffs": None, "in_cutoffs": None, "placed": None}, [("cutoff", None)]),
    ],
)
def test_verify_holds_an_outcome_to_its_cut_offs(change, faults):
    outcome = replace(solve(PROBLEM), mechanism="by-hand", **change)
    assert {*faults} <= {(fault.kind, fault.major, *fault.students) for fault in verify(PROBLEM, outcome)}


def test_a_cut_off_that_differs_is_caught_though_the_lists_agree():
    ranked = Problem(
        [*PROBLEM.majors[:2], Major("finance", 0, 0, 1, (), ("s1", "s2", "s3"))], PROBLEM.choices
    )
    outcome = solve(ranked, "cmt-ec")
    longer = replace(outcome, in_cutoffs={**outcome.in_cutoffs, "finance": 2})
    assert [(f.kind, f.major, f.students) for f in verify(ranked, longer)] == [
        ("differs", "finance", ("s2",))
    ]


def test_the_command_line_explains_each_choice_and_keeps_a_students_major(tmp_path, capsys):
    problem, outcome = tmp_path / "problem.json", tmp_path / "outcome.json"
    problem.write_text(CANONICAL)
    outcome.write_text(solve(PROBLEM).to_json())
    assert main(["explain", str(problem), str(outcome), "s1"]) == 0
    told = json.loads(capsys.readouterr().out)
    assert (told["target"], told["reason"]) == ("finance", "transferred")
    assert [(one["target"], one["reason"]) for one in told["choices"]] == [
        ("law", "ceiling"),
        ("finance", "transferred"),
    ]

    # s1 cannot have law again, and finance is a worse choice.
    outcome.write_text(replace(solve(PROBLEM), placed={"s1": "law", "s2": "finance"}).to_json())
    assert main(["solve", str(problem), "--mechanism", "max-transfers", "--keep", str(outcome)]) == 0
    assert "kept 1 of 2" in capsys.readouterr().err
