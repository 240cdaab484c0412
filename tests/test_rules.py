"""Each shape of rule, from its sheets to the roster, through the portal's services."""

from datetime import timedelta
from pathlib import Path

import pytest
import time_machine
from django.utils import timezone

from tests.support.folders import catalogue_of, roster_of, rows_of
from tests.support.world import run_jobs
from transfer_portal.accounts.models import User
from transfer_portal.allocation.services import start_run
from transfer_portal.catalog.models import Student
from transfer_portal.publication.services import announce, finalise
from transfer_portal.rankings.services import sign_off
from transfer_portal.rankings.states import list_states, subjects_of
from transfer_portal.rounds.services import close_applications, create_round, open_round
from transfer_portal.sheets import write_csv
from transfer_portal.uploads.services import import_file

FOLDERS = sorted((Path(__file__).parent / "data" / "rules").iterdir())


def run_round(office, folder):
    def upload(kind, name):
        if (folder / name).exists():
            import_file(office, kind, name, (folder / name).read_bytes(), round_id=round.pk, options=options)

    roster, now, options = roster_of(folder), timezone.now(), {}
    for kind, rows in (("majors", catalogue_of(folder)), ("roster", roster)):
        import_file(office, kind, f"{kind}.csv", write_csv(list(rows[0]), [[*row.values()] for row in rows]))
    settings = {
        "name": folder.name,
        "arrivals": "plans" if (folder / "plans.csv").exists() else "head-counts",
        "leaving": "ranked" if (folder / "out-ranking.csv").exists() else "free",
        "cohorts": sorted({row["年级"] for row in roster}),
        "max_choices": sum("志愿" in header for header in rows_of(folder / "applications.csv")[0]) or 1,
        "tie_rule": "refuse",
        "opens_at": now,
        "apply_deadline": now + timedelta(days=1),
        "ranking_deadline": now + timedelta(days=2),
    }
    if (folder / "options.txt").exists():
        option, value = (folder / "options.txt").read_text().split()
        settings[{"--mechanism": "mechanism", "--choices": "choice_rule"}[option]] = value
    round = create_round(office, settings)
    upload("plans", "plans.csv")
    upload("quotas", "quotas.csv")
    open_round(office, round)
    upload("applications", "applications.csv")
    close_applications(office, round, "提前截止")
    for direction in ("out", "in"):
        options = {"direction": direction}
        upload("rankings", f"{direction}-ranking.csv")
    round.refresh_from_db()
    for state in list_states(round, subjects_of(round)):
        sign_off(office, round, state.subject, state.direction)
    run = start_run(office, round)
    run_jobs()
    announce(office, round, run)
    with time_machine.travel(now + timedelta(days=5)):
        finalise(office, round)


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_the_roster_ends_as_expected(db, folder):
    run_round(User.objects.create(username="office", is_officer=True, is_administrator=True), folder)
    expected = {row["学号"]: (row["专业"], row["年级"], False) for row in roster_of(folder)}
    for row in rows_of(folder / "expected.csv"):
        expected[row["student_number"]] = (row["to_major"], row["to_cohort"] or "2026", True)
    students = Student.objects.values_list("number", "major__name", "cohort", "has_transferred")
    assert {number: tuple(rest) for number, *rest in students} == expected
