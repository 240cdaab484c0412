"""The commands under a limit on memory. `python -m benchmarks.engine memory` does the same at full size."""

import sys
import threading

import highspy
import pytest

from benchmarks.engine.memory import padded, run
from mechanisms import solve
from mechanisms.cli import main
from tests.mechanisms.generated import many_swaps, random_problem
from tests.mechanisms.samples import example

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Only Linux enforces the limit")

CAP = 240 * 10**6
PROBLEM = example("example-3")
COMMANDS = [
    "solve PROBLEM",
    "solve PROBLEM --mechanism max-transfers --keep OUTCOME",
    "verify PROBLEM OUTCOME",
    "explain PROBLEM OUTCOME i1",
]


@pytest.fixture
def capped(tmp_path):
    def command(line, **strings):
        """Keywords give a file so many short strings under an unknown key. Each takes about 80 bytes."""
        for name, value in (("PROBLEM", PROBLEM), ("OUTCOME", solve(PROBLEM))):
            (tmp_path / name).write_text(padded(value.to_json(), '"ab"', strings.get(name, 1)))
        arguments = [tmp_path / word if word.isupper() else word for word in line.split()]
        status, said = run(arguments, tmp_path / "printed", CAP)
        return status, (tmp_path / "printed").read_text(), said

    return command


@pytest.mark.parametrize("line", COMMANDS)
def test_small_files_work_under_the_cap(capped, line):
    status, printed, said = capped(line)
    assert status == 0 and printed, said


@pytest.mark.parametrize(
    ("line", "large"), [(line, name) for line in COMMANDS for name in ("PROBLEM", "OUTCOME") if name in line]
)
def test_a_file_that_does_not_fit_is_refused_by_name(capped, line, large):
    status, printed, said = capped(line, **{large: 4_000_000})
    assert (status, printed) == (2, "")
    assert said.startswith(f"error: not enough memory to {line.split()[0]} ")
    assert f"{large} (19.1 MiB)" in said


def test_a_problem_that_would_leave_numpy_no_room_to_load_is_refused(capped, tmp_path):
    (tmp_path / "LARGE").write_text(many_swaps(1_000_000).to_json())
    status, printed, said = capped("solve LARGE")
    assert (status, printed) == (2, "")
    assert said.startswith("error: not enough memory to solve ")


def no_thread(thread):
    raise RuntimeError("can't start new thread")


@pytest.mark.parametrize(
    "failure",
    [
        (threading.Thread, "start", no_thread),
        (highspy.Highs, "getModelStatus", lambda highs: highspy.HighsModelStatus.kMemoryLimit),
    ],
)
def test_a_solver_without_memory_is_reported(failure, tmp_path, monkeypatch, capsys):
    (tmp_path / "problem.json").write_text(random_problem(60, 8, 0.0).to_json())
    monkeypatch.setattr(*failure)
    assert main(["solve", str(tmp_path / "problem.json"), "--mechanism", "max-transfers"]) == 2
    assert "not enough memory to solve" in capsys.readouterr().err
