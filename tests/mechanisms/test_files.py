import json

import pytest

from mechanisms import InputError, Major, Outcome, Problem, arrays, documents, solve
from tests.mechanisms.samples import stored

CANONICAL = (
    '{"format":1,"majors":['
    '{"id":"金融","enrolled":10,"floor":9,"ceiling":11,"out":["i1","i2"],"in":["i3"]},'
    '{"id":"m2","enrolled":10,"floor":9,"ceiling":null,"out":["i3"],"in":["i2","i1"]}]}'
)


def changed(old, new):
    assert old in CANONICAL
    return CANONICAL.replace(old, new, 1)


def test_the_canonical_text_does_not_depend_on_layout():
    untidy = json.dumps(json.loads(CANONICAL) | {"note": "x"}, indent=3, sort_keys=True)
    assert Problem.from_json(untidy).to_json() == CANONICAL
    assert {Problem.from_json(untidy)} == {Problem.from_json(CANONICAL)}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_unicode_encodings_are_read(encoding):
    assert Problem.from_json(CANONICAL.encode(encoding)).to_json() == CANONICAL


def test_a_count_may_be_written_with_a_point():
    assert Problem.from_json(changed("10", "10.0")).to_json() == CANONICAL


BAD_PROBLEMS = {
    "is empty": " \n",
    "not valid JSON.*line 1": CANONICAL[:-5],
    "not UTF-8": CANONICAL.encode("gbk"),
    "nested too deeply": "[" * 200_000,
    "too many digits": changed("10", "1" * 5000),
    "too large: it has over": "[" + "[]," * documents.MAX_CONTAINERS + "[]]",
    "must be a JSON object": "[]",
    'has no "format"': "{}",
    '"format" 3': changed('"format":1', '"format":3'),
    '"format" True': changed('"format":1', '"format":true'),
    'has no "majors"': '{"format":1}',
    '"majors" must be a list': '{"format":1,"majors":{}}',
    "major number 1.*JSON object": '{"format":1,"majors":[7]}',
    "'floor' stands twice": changed('"floor":9', '"floor":9,"floor":1'),
    '金融.*has no "ceiling"': changed('"ceiling"', '"cieling"'),
    '"id" must be': changed('"m2"', "2"),
    "'m2' is listed twice": changed("金融", "m2"),
    '金融.*"enrolled" must be a whole number.*10.5': changed("10", "10.5"),
    '"enrolled" must be a whole number.*nan': changed("10", "NaN"),
    '"floor" must be a whole number.*-1': changed(":9", ":-1"),
    '"floor" must be a whole number.*True': changed(":9", ":true"),
    "\"ceiling\" must be a whole number.*'11'": changed("11", '"11"'),
    "floor 12 is above enrolled 10": changed(":9", ":12"),
    "ceiling 8 is below enrolled 10": changed("11", "8"),
    "lists 2 students, but enrolled is 1": changed('10,"floor":9', '1,"floor":0'),
    '"in" must be a list': changed('["i3"]', '"i3"'),
    '"out" holds 1,': changed('"i1"', "1"),
    "\"out\" holds '',": changed('"i1"', '""'),
    '"out" holds .*ud800': changed('"i1"', '"\\ud800"'),
    r'"out" holds \[\[': changed('"i1"', "[" * 300 + "]" * 300),
    "'i1' is listed twice in \"out\"": CANONICAL.replace("i2", "i1"),
    "'i2' is listed twice in \"in\"": changed('"i2","i1"', '"i2","i2"'),
    "'i1'.*金融.*in no \"in\" list": changed('"i2","i1"', '"i2","i9"'),
    "'i4'.*'m2'.*in no \"out\" list": changed('"i2","i1"', '"i2","i1","i4"'),
    "'i1' applies to their own major": changed('"i2","i1"', '"i2","i3"').replace('["i3"]', '["i1"]', 1),
}


@pytest.mark.parametrize("cause", BAD_PROBLEMS)
def test_a_bad_problem_names_its_cause_briefly(cause):
    with pytest.raises(InputError, match=cause) as caught:
        Problem.from_json(BAD_PROBLEMS[cause])
    assert len(str(caught.value).encode()) < 300


def test_a_huge_ceiling_is_as_good_as_none():
    huge = Problem.from_json(changed("null", str(10**30)))
    assert solve(huge, "max-transfers") == solve(Problem.from_json(CANONICAL), "max-transfers")


@pytest.mark.parametrize("majors", [[], [Major("m", 0, 0, None, (), ())]])
@pytest.mark.parametrize("mechanism", ["cmt-ec", "eaem-tie", "max-transfers"])
def test_a_round_without_applicants(majors, mechanism):
    assert solve(Problem(majors), mechanism).transferred == ()


def test_ids_whose_hashes_collide_are_still_paired(monkeypatch):
    expected = solve(stored("net"))
    monkeypatch.setattr(arrays, "hash", len, raising=False)
    assert solve(stored("net")) == expected


@pytest.mark.parametrize(("mechanism", "extra"), [("em", []), ("max-transfers", ["bound", "optimal"])])
def test_an_outcome_has_the_public_keys_and_reads_back(mechanism, extra):
    outcome = solve(Problem.from_json(CANONICAL), mechanism)
    document = json.loads(outcome.to_json())
    assert list(document) == ["format", "mechanism", "out_eligible", "in_eligible", "transferred", *extra]
    assert Outcome.from_json(json.dumps(document | {"added-later": 1})) == outcome


@pytest.mark.parametrize(
    "wrong", [{"mechanism": 1}, {"transferred": None}, {"in_eligible": [1]}, {"bound": "3"}, {"optimal": 1}]
)
def test_a_bad_outcome_names_its_key(wrong):
    document = json.loads(solve(Problem.from_json(CANONICAL)).to_json())
    with pytest.raises(InputError, match=next(iter(wrong))):
        Outcome.from_json(json.dumps(document | wrong))
