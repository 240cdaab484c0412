"""An announcement that was stored before there were plans keeps its figures, and stays append-only."""

import json

import pytest

from tests.operations.test_stored_data import BACKUP
from tests.support.site import run_command

READ = """
import json
from django.db import DatabaseError
from transfer_portal.publication.models import Announcement, ChoiceResult, MajorResult, PlanResult, Result
from transfer_portal.rounds.models import Round

refusals = []
named = [(model, "name") for model in (MajorResult, PlanResult, Result)]
for model, field in [*named, (Announcement, "reason"), (ChoiceResult, "explanation")]:
    try:
        model.objects.update(**{field: "x"})
    except DatabaseError as error:
        refusals.append("append-only" in str(error))
results = Result.objects.order_by("number")
print(json.dumps({
    "plans": list(PlanResult.objects.values_list("engine_id", "ranked", "cutoff", "arrivals")),
    "results": list(results.values_list("plan__engine_id", "to_major__code", "to_cohort")),
    "choices": list(results.values_list(
        "choices__position", "choices__major__code", "choices__in_rank", "choices__explanation__reason"
    )),
    "refusals": refusals,
    "shown": list(Round.objects.values_list("unsuccessful_shown_by", "audit_files_open_to")),
}))
"""


@pytest.mark.parametrize("empty_site", ["sqlite", "postgres"], indirect=True)
def test_each_announced_major_becomes_a_plan_and_each_winner_gets_a_destination(empty_site):
    assert run_command("restore", BACKUP, **empty_site).returncode == 0
    found = json.loads(run_command("shell", "--no-imports", "-c", READ, **empty_site).stdout)
    assert found["plans"] == [
        ["080901", 3, 2, 2],
        ["080902", 2, 1, 1],
        ["020301K", 2, 1, 1],
        ["060101", 0, 0, 0],
    ]
    assert found["results"] == [
        *([code, code, "2025"] for code in ("080901", "080902", "020301K", "080901")),
        *([code, None, ""] for code in ("080901", "080902", "020301K")),
    ]
    assert found["choices"] == [
        *([1, code, 1, "transferred"] for code in ("080901", "080902", "020301K")),
        [1, "080901", 2, "transferred"],
        *([1, code, rank, "ceiling"] for code, rank in (("080901", 3), ("080902", 2), ("020301K", 2))),
    ]
    assert found["refusals"] == [True] * 5
    # An upgrade leaves the public lists as they were.
    assert found["shown"] == [["name", "anyone"]]
