import doctest
import re
from pathlib import Path

import mechanisms

PAGE = Path(__file__).parents[2] / "docs" / "engine.md"


def test_the_python_examples_run():
    result = doctest.testfile(str(PAGE), module_relative=False, encoding="utf-8")
    assert result.attempted
    assert not result.failed


def test_each_sample_outcome_is_its_problems():
    samples = re.findall(r"```json\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL)
    solved = [mechanisms.solve(mechanisms.Problem.from_json(text)) for text in samples[::2]]
    assert len(solved) == 2
    assert solved == [mechanisms.Outcome.from_json(text) for text in samples[1::2]]


def test_every_public_name_is_documented():
    page = PAGE.read_text(encoding="utf-8")
    assert [name for name in mechanisms.__all__ if f"`{name}" not in page] == []
