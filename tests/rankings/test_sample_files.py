"""Every ranking file of tests/data/sheets gives its stated result through the upload page."""

import pytest

from tests.rankings.sample import SHEETS, Preview, add_sample_round, rows_of
from tests.support.world import run_jobs
from transfer_portal.allocation.services import start_run
from transfer_portal.rankings import scopes
from transfer_portal.rankings.models import RankingEntry
from transfer_portal.rankings.services import sign_off
from transfer_portal.rankings.standings import standings
from transfer_portal.rankings.states import list_states, subjects_of

CLEAN = {"out": SHEETS / "clean/out-ranking.csv", "in": SHEETS / "clean/in-ranking.csv"}
ACCEPTED = [
    CLEAN["in"],
    *sorted(SHEETS.glob("same/*-ranking--*")),
    *sorted(SHEETS.glob("absent/*-ranking--*")),
]
REFUSED = [row for row in rows_of("refused/must-mention.csv") if "ranking" in row["file"]]


def preview(user, round, path):
    scope = "" if user.is_officer else scopes.of_staff(user)
    return Preview(user, round, scope, path.read_bytes(), path.name)


def result(world, round):
    for state in list_states(round, subjects_of(round)):
        sign_off(world.officer, round, state.major, state.direction)
    run = start_run(world.officer, round)
    run_jobs()
    run.refresh_from_db()
    state = standings(round)

    def place(pk, major_id, direction):
        ranked = state.ranked(major_id, direction)
        return str(ranked.index(pk) + 1) if pk in ranked else ""

    return {
        one.student.number: (
            place(one.pk, one.home_major_id, "out"),
            place(one.pk, one.choices.get().plan_id, "in"),
            "yes" if one.code in run.outcome.transferred else "no",
        )
        for one in round.applications.select_related("student")
    }


def expected(folder):
    rows = rows_of(f"{'absent' if folder == 'absent' else 'clean'}/expected.csv")
    return {row["student_number"]: (row["out_rank"], row["in_rank"], row["transferred"]) for row in rows}


@pytest.mark.parametrize("path", ACCEPTED, ids=lambda path: path.name)
def test_an_ordinary_file_gives_the_expected_result(world, path):
    round, clerk = add_sample_round(world)
    for each in {**CLEAN, path.name.partition("-")[0]: path}.values():
        sent = preview(clerk, round, each)
        assert "This file was imported" in sent.confirm(), list(map(str, sent.upload.load_plan().messages))
    assert result(world, round) == expected(path.parent.name)


def test_an_officer_can_upload_for_every_college_in_either_order(world):
    round, _clerk = add_sample_round(world)
    for path in (SHEETS / "absent/in-ranking--absent.csv", CLEAN["out"]):
        preview(world.officer, round, path).confirm()
    assert result(world, round) == expected("absent")


@pytest.mark.parametrize("row", REFUSED, ids=lambda row: row["file"])
def test_a_faulty_file_names_the_cause_and_changes_nothing(world, row):
    round, clerk = add_sample_round(world)
    sent = preview(clerk, round, SHEETS / "refused" / row["file"])
    assert any(row["text"] in str(error) for error in sent.upload.load_plan().messages.errors)
    assert row["text"] in sent.text
    assert "Confirm and import" not in sent.text
    sent.confirm()
    assert not RankingEntry.objects.exists()


def test_the_tie_is_shown_and_accepted_where_the_round_breaks_ties(world):
    round, clerk = add_sample_round(world)
    round.tie_rule = "gpa-lottery"
    round.save()
    sent = preview(clerk, round, SHEETS / "refused/in-ranking--tie.csv")
    assert "By GPA" in sent.text
    assert "This file was imported" in sent.confirm()
    assert RankingEntry.objects.get(application__student__number="0251086012").tied_at
