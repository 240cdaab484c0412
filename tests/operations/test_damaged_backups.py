import json
from random import Random
from zipfile import ZipFile

import pytest
from django.core.management import CommandError, call_command

from transfer_portal.catalog.models import College
from transfer_portal.core import files
from transfer_portal.operations.backups import restoring
from transfer_portal.operations.backups.archive import checked_manifest

STUDENTS = "tables/catalog_student.jsonl"


@pytest.fixture
def backup(transactional_db, world, tmp_path, settings):
    """A backup with one upload, of a site that has since been emptied."""
    settings.PORTAL_DATA_DIR = tmp_path
    stored = files.path_of(files.store(b"%PDF- transcript"))
    world.application.versions.update(evidence=[{"name": "a.pdf", "digest": stored.name}])
    call_command("backup", tmp_path / "site.zip")
    stored.unlink()
    call_command("flush", interactive=False)
    return tmp_path / "site.zip"


def edited(backup, *, members=None, manifest=None, reseal=False):
    """A copy with members replaced (None drops one), and with checksums to match if `reseal`."""
    with ZipFile(backup) as archive:
        contents = {name: archive.read(name) for name in archive.namelist()}
    values = json.loads(contents["manifest.json"]) | (manifest or {})
    changed = {name: change and change(contents.get(name)) for name, change in (members or {}).items()}
    if reseal:
        values["checksums"] |= {name: files.fingerprint(content) for name, content in changed.items()}
    with ZipFile(backup.with_name("edited.zip"), "w") as archive:
        for name, content in (contents | {"manifest.json": json.dumps(values)} | changed).items():
            if content is not None:
                archive.writestr(name, content)
    return backup.with_name("edited.zip")


def first_line(content):
    return content.partition(b"\n")[0] + b"\n"


FAULTS = [
    ("not a Transfer Portal backup", {"members": {"manifest.json": None}}),
    ("manifest.json cannot be read", {"members": {"manifest.json": lambda content: content[:-9]}}),
    ("manifest.json cannot be read", {"manifest": {"last_ids": []}}),
    ("newer release's format", {"manifest": {"version": 2}}),
    ("newer release, which has rounds.9999_later", {"manifest": {"migrations": ["rounds.9999_later"]}}),
    (f"{STUDENTS} is missing or changed", {"members": {STUDENTS: None}}),
    (f"{STUDENTS} is missing or changed", {"members": {STUDENTS: first_line}}),
    ("does not match its migrations", {"manifest": {"last_ids": {}}}),
    ("fault in its records", {"members": {STUDENTS: first_line}, "reseal": True}),
    ("fault in the table catalog_student", {"members": {STUDENTS: lambda old: old + b"[1]"}, "reseal": True}),
    ("fault in the table catalog_student", {"members": {STUDENTS: lambda old: b"[]"}, "reseal": True}),
]


def assert_refused_cleanly(archive, cause):
    with pytest.raises(CommandError, match=cause):
        call_command("restore", archive)
    assert not College.objects.exists()
    assert not list(files.files_dir().glob("*/*"))


def test_a_faulty_backup_is_refused_and_the_site_stays_empty(backup):
    for cause, edits in FAULTS:
        assert_refused_cleanly(edited(backup, **edits), cause)
    assert_refused_cleanly(backup.with_name("absent.zip"), "There is no file")
    backup.with_name("short.zip").write_bytes(backup.read_bytes()[:-100])
    assert_refused_cleanly(backup.with_name("short.zip"), "cut short")

    call_command("restore", backup)
    assert College.objects.count() == 3
    assert len(list(files.files_dir().glob("*/*"))) == 1


def test_a_full_disk_leaves_nothing(backup, monkeypatch):
    store = files.store

    def fill_the_disk(content):
        store(content)
        raise OSError("No space left on device")

    monkeypatch.setattr(files, "store", fill_the_disk)
    assert_refused_cleanly(backup, "No space left")


def test_a_flipped_byte_is_refused_or_harmless(backup):
    whole, random, refusals = backup.read_bytes(), Random(1), 0
    with ZipFile(backup) as archive:
        original = checked_manifest(archive)
    for _ in range(100):
        damaged = bytearray(whole)
        damaged[random.randrange(len(whole))] ^= 1 << random.randrange(8)
        backup.write_bytes(damaged)
        try:
            with restoring._opened(backup) as archive:
                assert checked_manifest(archive) == original
        except CommandError:
            refusals += 1
    assert refusals > 30
