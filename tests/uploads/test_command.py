import io

import pytest
from django.core.management import CommandError, call_command

from tests.uploads.sheets import ROSTER_HEADER, csv, newcomers, roster_line
from transfer_portal.audit.models import Entry
from transfer_portal.catalog.models import Student
from transfer_portal.core import files
from transfer_portal.rounds.models import Stage
from transfer_portal.uploads.models import Upload


@pytest.fixture
def run(transactional_db, data_dir, world, tmp_path, monkeypatch):
    monkeypatch.setenv("LANGUAGE", "en")

    def run(lines, *options, kind="roster", login="officer"):
        path, said = tmp_path / "export.csv", io.StringIO()
        path.write_bytes(csv(*lines))
        try:
            call_command("import", kind, str(path), "--as", login, *options, stdout=said, stderr=said)
        except SystemExit as stop:
            return stop.code, said.getvalue()
        return 0, said.getvalue()

    return run


def kept():
    store = files.path_of("0" * 64).parent.parent
    return (
        Upload.objects.count(),
        Entry.objects.count(),
        {path for path in store.rglob("*") if path.is_file()},
    )


def new_students():
    return Student.objects.filter(cohort="2024", is_enrolled=True).count()


def test_only_a_file_that_changes_something_leaves_a_trace(run):
    lines, before = [ROSTER_HEADER, *newcomers(3)], kept()
    code, said = run(lines, "--dry-run")
    assert (code, "Added: 3." in said, new_students(), kept()) == (0, True, 0, before)
    assert (run(lines)[0], new_students()) == (0, 3)
    entry = Entry.objects.get(action="upload.import")
    assert (entry.actor_login, entry.after["by_command"]) == ("officer", True)

    after = kept()
    for again in (lines, [*lines, ""]):
        code, said = run(again)
        assert (code, "changes nothing" in said) == (0, True)
    code, said = run([*lines, "0241000009,何雨,炼金术,2024"])
    assert (code, "row 5 “炼金术”" in said, kept()) == (2, True, after)


def test_a_cut_off_file_takes_nobody_off_unless_so_many_are_allowed(run):
    run([ROSTER_HEADER, *newcomers(10)])
    half = ([ROSTER_HEADER, *newcomers(5)], "--missing", "cohorts")
    for consent in (
        (),
        ("--accept-warnings",),
        ("--accept-warnings", "--max-removals=4"),
        ("--max-removals=5",),
    ):
        assert (run(*half, *consent)[0], new_students()) == (3, 10)
    assert (run(*half, "--accept-warnings", "--max-removals=5")[0], new_students()) == (0, 5)


def test_a_question_is_never_left_open(run):
    lines = [f"{ROSTER_HEADER},家长邮箱", f"{newcomers(1)[0]},a@example.edu"]
    code, said = run(lines, "--accept-warnings")
    assert (code, "--column '家长邮箱=ignore'" in said) == (3, True)
    assert [run(lines, "--column", slip)[0] for slip in ("家长=ignore", "家长邮箱=shoe")] == [2, 2]
    assert new_students() == 0
    assert run(lines, "--column", "E=email")[0] == 0
    assert Student.objects.get(cohort="2024").email == "a@example.edu"


def test_a_stale_file_moves_no_transfer_back_unless_told_to(run, world):
    lines = [ROSTER_HEADER, *(roster_line(student) for student in Student.objects.all())]
    world.reach(Stage.FINAL)
    majors = Student.objects.values_list("major", flat=True)
    final = list(majors.all())
    assert run(lines)[0] == 3
    assert run(lines, "--accept-warnings")[0] == 0
    code, said = run(lines, "--accept-warnings", "--overwrite-transfers")
    assert (code, "needs a reason" in said, list(majors.all())) == (3, True, final)
    assert run(lines, "--accept-warnings", "--overwrite-transfers", "--reason", "更正")[0] == 0
    assert list(majors.all()) != final


def test_a_round_takes_a_file_and_each_wrong_call_names_its_cause(run, world):
    student = world.add_student(world.history)
    lines = ["学号,姓名,原专业,拟转入专业", f"{student.number},{student.name},{world.history.name},金融学"]
    for options, details, cause in (
        ((), {"login": "nobody"}, "No active member of staff"),
        ((), {"login": "informatics"}, "takes the role “Officer”"),
        (("--round=1",), {}, "belongs to no round"),
        ((), {"kind": "applications"}, "--round"),
        (("--round=999999",), {"kind": "applications"}, "no such round"),
        (("--missing=all",), {"kind": "majors"}, "only for a file of roster"),
    ):
        with pytest.raises(CommandError, match=cause):
            run(lines, *options, **details)
    code, said = run(lines, f"--round={world.round.pk}", kind="applications")
    assert (code, student.applications.count()) == (0, 1), said
