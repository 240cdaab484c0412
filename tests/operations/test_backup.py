import json
import threading
from datetime import UTC, datetime
from zipfile import ZipFile

import pytest
from django.apps import apps
from django.core.management import CommandError, call_command
from django.db import connection, transaction

from mechanisms import Outcome, Problem, verify
from tests.support.site import Site, run_command
from tests.support.visitor import Visitor
from transfer_portal.audit.models import Entry
from transfer_portal.catalog.models import College
from transfer_portal.core import files
from transfer_portal.operations.backups import rows
from transfer_portal.publication.objections import raise_objection

pytestmark = pytest.mark.django_db(transaction=True)

# Reads through today's models, and shares no code with the backup.
RECORDS = """
import json
from django.apps import apps
records = {
    model._meta.label: json.loads(json.dumps(list(model._base_manager.order_by("pk").values()), default=repr))
    for model in apps.get_models(include_auto_created=True) if model._meta.app_label != "sessions"
}
"""
NEXT_COLLEGE = """
from transfer_portal.catalog.models import College
print(College.objects.create(name=f"第{College.objects.count()}学院").pk)
"""


def records_here():
    names = {}
    exec(RECORDS, names)
    return names["records"]


def in_shell(code, variables):
    result = run_command("shell", "--no-imports", "-c", code, **variables)
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)


def restored(archive, variables):
    result = run_command("restore", archive, **variables)
    assert result.returncode == 0, result.stderr
    return result


@pytest.mark.parametrize("empty_site", ["sqlite", "postgres"], indirect=True)
@pytest.mark.slow
def test_a_restored_site_equals_the_original(world, tmp_path, empty_site):
    world.reach("announced")
    evidence = b"%PDF- transcript"
    objection = raise_objection(
        world.student,
        world.round,
        '第一行\n"2"\\ \u2028𠮷',
        [{"name": "a.pdf", "digest": files.store(evidence)}],
    )
    Entry.objects.create(at=datetime(2026, 1, 2, 3, 4, 5, 678901, UTC), after={"a": None, "b": [0.1, 2**60]})
    deleted = College.objects.create(name="已撤销").pk
    College.objects.filter(pk=deleted).delete()
    call_command("backup", tmp_path / "site.zip")
    assert (tmp_path / "site.zip").stat().st_mode & 0o077 == 0

    restored(tmp_path / "site.zip", empty_site)
    assert in_shell(RECORDS + "print(json.dumps(records))", empty_site) == records_here()
    assert in_shell(NEXT_COLLEGE, empty_site) == deleted + 1
    with Site(**empty_site) as site:
        student = Visitor(site, world.student)
        problem, outcome = (
            student.get(f"publication:{name}", world.round.pk, 1) for name in ("problem", "outcome")
        )
    assert not verify(Problem.from_json(problem.text), Outcome.from_json(outcome.text))
    assert files.fingerprint(outcome.content) == world.run.outcome_fingerprint
    digest = objection.evidence[0]["digest"]
    assert (site.data_dir / "files" / digest[:2] / digest).read_bytes() == evidence


def test_a_backup_sees_one_moment_and_holds_up_no_writer(world, tmp_path, monkeypatch):
    before = {model._meta.db_table: model.objects.count() for model in apps.get_models()}
    dump = rows.dump

    def write():
        with transaction.atomic():
            world.add_application(world.finance, world.history)
        connection.close()

    def dump_after_a_write(model):
        writer = threading.Thread(target=write)
        writer.start()
        writer.join()
        return dump(model)

    monkeypatch.setattr(rows, "dump", dump_after_a_write)
    call_command("backup", tmp_path / "site.zip")
    assert world.round.applications.count() > before["applications_application"] + 20
    with ZipFile(tmp_path / "site.zip") as archive:
        for table in ("catalog_student", "applications_application", "applications_version"):
            assert archive.read(f"tables/{table}.jsonl").count(b"\n") - 1 == before[table]


@pytest.mark.slow
def test_a_backup_from_an_older_schema_is_migrated(tmp_path, empty_site):
    older = {"PORTAL_DATA_DIR": tmp_path / "older"}
    run_command("migrate", "catalog", **older)
    run_command("migrate", "contenttypes", "0001", **older)
    first = in_shell(NEXT_COLLEGE, older)
    assert run_command("backup", tmp_path / "older.zip", **older).returncode == 0

    run_command("migrate", **empty_site)
    result = restored(tmp_path / "older.zip", empty_site)
    assert run_command("migrate", "--check", **empty_site).returncode == 0
    colleges = in_shell(RECORDS + "print(json.dumps(records['catalog.College']))", empty_site)
    assert [(college["id"], college["name"]) for college in colleges] == [(first, "第0学院")]
    keys = {(site["PORTAL_DATA_DIR"] / "secret-key").read_text() for site in (older, empty_site)}
    assert len(keys) == 1
    assert result.stderr == ""


def test_a_key_from_the_environment_stays_out_and_its_loss_is_named(world, tmp_path, empty_site, settings):
    call_command("backup", tmp_path / "site.zip")
    with ZipFile(tmp_path / "site.zip") as archive:
        assert not any(settings.SECRET_KEY.encode() in archive.read(name) for name in archive.namelist())
    assert "activation codes will not work" in restored(tmp_path / "site.zip", empty_site).stderr


def test_nothing_is_overwritten(world, tmp_path):
    call_command("backup", tmp_path / "site.zip")
    saved, before = (tmp_path / "site.zip").read_bytes(), records_here()
    with pytest.raises(CommandError, match="already exists"):
        call_command("backup", tmp_path / "site.zip")
    with pytest.raises(CommandError, match="already has data"):
        call_command("restore", tmp_path / "site.zip")
    assert ((tmp_path / "site.zip").read_bytes(), records_here()) == (saved, before)


def test_a_backup_that_cannot_be_made_leaves_no_file(tmp_path, empty_site):
    with pytest.raises(CommandError, match="Cannot write the backup"):
        call_command("backup", tmp_path / "missing" / "site.zip")
    assert "no site here" in run_command("backup", tmp_path / "site.zip", **empty_site).stderr
    assert [path.name for path in tmp_path.iterdir()] == ["restored"]
