import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from mechanisms import Major, Problem, solve
from mechanisms.cli import main
from mechanisms.documents import MAX_BYTES
from tests.mechanisms.samples import DATA, example

SIMULATE = "simulate --individual 0.6 --common 0 --slack 0 --runs 3"


def python(*arguments, **environment):
    root = Path(__file__).parents[2]
    return subprocess.run(
        [sys.executable, *arguments], capture_output=True, cwd=root, env=os.environ | environment
    )


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    problem = example("example-3")
    Path("problem.json").write_text(problem.to_json())
    Path("toe.json").write_text(solve(problem, "eaem-toe").to_json())

    def command(line):
        try:
            status = main(line.split())
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return command


def test_solve_defaults_to_eaem_tie(run):
    status, out, err = run("solve problem.json")
    assert (status, err) == (0, "")
    assert (json.loads(out)["mechanism"], json.loads(out)["transferred"]) == ("eaem-tie", ["i1", "i2"])


def test_keep_reads_an_outcome_and_reports_on_standard_error(run):
    status, out, err = run("solve problem.json --mechanism max-transfers --keep toe.json --time-limit 30")
    outcome = json.loads(out)
    assert (status, outcome["transferred"], outcome["bound"], outcome["optimal"]) == (
        0,
        ["i4", "i6"],
        2,
        True,
    )
    assert "kept 2 of 2" in err


def test_format_2_goes_through_every_command(run):
    majors = Major("home", 9, 0, 9, ("a", "b"), (), True), Major("plan", 0, 0, 1, (), ("b", "a"))
    Path("free.json").write_text(Problem(majors).to_json())
    Path("result.json").write_text(run("solve free.json")[1])
    assert run("verify free.json result.json")[0] == 0
    assert json.loads(run("explain free.json result.json a")[1])["reason"] == "ceiling"
    kept = json.loads(run("solve free.json --mechanism max-transfers --keep result.json")[1])
    assert (kept["format"], kept["placed"], kept["optimal"]) == (2, {"b": "plan"}, True)


def test_verify_says_what_it_checked_or_what_is_wrong(run):
    ok = "ok: 2 transfers; permissible, equal to eaem-toe recomputed, efficient\n"
    assert run("verify problem.json toe.json") == (0, ok, "")
    Path("toe.json").write_text(Path("toe.json").read_text().replace('"i3",', ""))
    status, out, _ = run("verify problem.json toe.json")
    assert status == 1
    assert "major m3: transfer-out eligibility goes to i4 but skips students ranked above: i3" in out


def test_explain_prints_json(run):
    status, out, _ = run("explain problem.json toe.json i1")
    assert (status, json.loads(out)["reason"], json.loads(out)["breaches"][0]["major"]) == (
        0,
        "ceiling",
        "m2",
    )


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve missing.json", "cannot read missing.json"),
        ("solve .", "cannot read ."),
        ("solve toe.json", 'toe.json: the problem has no "majors"'),
        ("solve problem.json --mechanism best", "invalid choice"),
        ("solve problem.json --keep toe.json", "--keep needs --mechanism max-transfers"),
        ("solve problem.json --time-limit nan", "time limit"),
        ("verify problem.json problem.json", 'the outcome has no "mechanism"'),
        ("explain problem.json toe.json nobody", "'nobody' is not in the problem"),
        (f"{SIMULATE} --runs 0", "1 or more"),
        (f"{SIMULATE} --seed -1", "0 or more"),
        (f"{SIMULATE} --common 0.5", "add up to 1"),
        (f"{SIMULATE} --common nan", "between 0 and 1"),
        (f"{SIMULATE} --slack -1", "--slack"),
        (f"{SIMULATE} --individual 0", "nobody applied"),
        ("figures problem.json", "cannot write to problem.json"),
    ],
)
def test_bad_input_exits_with_2(run, line, cause):
    status, out, err = run(line)
    assert (status, out) == (2, "")
    assert cause in err


def test_an_oversized_file_is_refused(run):
    with Path("big.json").open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    assert run("solve big.json") == (
        2,
        "",
        "error: big.json: the problem is too large: the limit is 128 MiB\n",
    )


def test_simulate_repeats_with_its_seed_and_shows_progress(run):
    status, out, err = run(f"{SIMULATE} --json")
    assert (status, list(json.loads(out))) == (0, ["cmt-ec", "em", "em-alt", "eaem-tie", "eaem-toe"])
    assert "3/3" in err
    assert out == run(f"{SIMULATE} --json")[1] != run(f"{SIMULATE} --json --seed 1")[1]


@pytest.mark.parametrize(
    ("scenario", "expected"),
    [
        ("--individual 0.6 --common 0 --slack 0", {"cmt-ec": 0, "em": 0, "eaem-tie": 81.7}),
        ("--individual 0.6 --common 0 --slack 10", {"cmt-ec": 11.65, "em": 98.35, "eaem-toe": 98.36}),
    ],
)
def test_simulate_comes_near_the_paper(run, scenario, expected):
    rates = json.loads(run(f"simulate {scenario} --runs 300 --json")[1])
    assert {name: rates[name] for name in expected} == pytest.approx(expected, abs=1.5)


def test_figures_draws_both(run):
    status, out, _ = run("figures images --runs 1")
    assert status == 0
    assert [Path(name).read_bytes()[:4] for name in out.split()] == [b"\x89PNG"] * 2


def test_figures_names_the_missing_extra(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    status, _, err = run("figures images")
    assert (status, "[plot]" in err, Path("images").exists()) == (2, True, False)


def test_output_is_the_same_utf8_in_every_process(tmp_path):
    path = tmp_path / "problem.json"
    path.write_bytes((DATA / "problems" / "net.json").read_bytes().replace(b'"i1"', '"学1"'.encode()))
    first, second = (
        python("-m", "mechanisms", "solve", path, PYTHONHASHSEED=seed, PYTHONIOENCODING="ascii")
        for seed in "12"
    )
    assert (first.returncode, first.stdout) == (0, second.stdout)
    assert "学1" in first.stdout.decode()


def test_deep_nesting_gives_no_traceback(tmp_path):
    path = tmp_path / "deep.json"
    path.write_text('{"majors":' * 500_000)
    done = python("-m", "mechanisms", "solve", path)
    assert (done.returncode, done.stderr.decode()) == (
        2,
        f"error: {path}: the problem is nested too deeply\n",
    )


def test_importing_loads_neither_django_nor_the_solver():
    code = "import sys, mechanisms; print({'django', 'highspy', 'numpy'} & set(sys.modules))"
    assert python("-c", code).stdout.strip() == b"set()"
