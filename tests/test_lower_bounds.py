"""The lower bounds in pyproject.toml. `scripts/lowest` runs tests on exactly those versions."""

import tomllib
from importlib.metadata import version
from pathlib import Path

import highspy
import pytest
from packaging.requirements import Requirement
from packaging.version import Version

from mechanisms.exact.highs import _OPTIONS

PROJECT = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
REQUIRED = {
    one.name: one
    for one in map(Requirement, PROJECT["dependencies"] + PROJECT["optional-dependencies"]["plot"])
}
# The newest version that was seen to fail, and how.
TOO_OLD = {
    "celery": ("5.6.3", "allows kombu 5.6, whose worker waits for ever on a silently lost Redis connection"),
    "highspy": ("1.10.0", "ignores the options that turn its heuristics off"),
    "time-machine": ("2.19.0", "has no `Traveller`, so the demo cannot start"),
}


@pytest.mark.parametrize("name", TOO_OLD)
def test_a_version_that_is_known_to_fail_cannot_be_installed(name):
    newest, fault = TOO_OLD[name]
    assert Version(newest) < lower_bound(REQUIRED[name]), f"{name} {newest} {fault}"


def lower_bound(requirement):
    (bound,) = [one.version for one in requirement.specifier if one.operator == ">="]
    return Version(bound)


def test_every_dependency_has_a_lower_bound_that_the_installed_version_meets():
    for name, requirement in REQUIRED.items():
        if not requirement.marker or requirement.marker.evaluate():
            assert lower_bound(requirement) <= Version(version(name)), name


def test_the_installed_solver_knows_every_option():
    """It would ignore an unknown one."""
    highs = highspy.Highs()
    statuses = {name: highs.setOptionValue(name, value) for name, value in _OPTIONS.items()}
    assert statuses == dict.fromkeys(_OPTIONS, highspy.HighsStatus.kOk)
