"""A backup holds exactly the files that its records name."""

import os
import time
from pathlib import Path
from zipfile import ZipFile

import pytest
from django.core.management import CommandError, call_command

from tests.operations.test_damaged_backups import assert_refused_cleanly, edited
from tests.reviews.steps import pdf, returned, set_reviewer
from tests.support.site import run_command
from tests.support.stored_files import stored
from tests.uploads.sheets import ROSTER_HEADER, newcomers, preview
from transfer_portal.catalog.models import College
from transfer_portal.core import files, storage
from transfer_portal.operations.backups import saving
from transfer_portal.publication.objections import raise_objection
from transfer_portal.reviews.models import Review

pytestmark = [pytest.mark.django_db(transaction=True), pytest.mark.usefixtures("data_dir")]


@pytest.fixture
def target(tmp_path):
    (tmp_path / "backups").mkdir()
    return tmp_path / "backups" / "site.zip"


@pytest.fixture
def named(world):
    """The digests of two files that an application names."""
    evidence = [pdf("甲"), pdf("乙")]
    world.application.versions.update(evidence=evidence)
    return [file["digest"] for file in evidence]


def files_in(backup):
    with ZipFile(backup) as archive:
        return {name.removeprefix("files/") for name in archive.namelist() if name.startswith("files/")}


def empty_the_site():
    call_command("flush", interactive=False)
    for digest in stored():
        files.path_of(digest).unlink()


def test_a_backup_holds_what_any_record_names_and_nothing_else(world, named, target):
    upload = preview(world.officer, "roster", ROSTER_HEADER, *newcomers(1))
    objected, supplied = pdf("异议"), pdf("补交")
    raise_objection(world.student, world.reach("announced").round, "有误", [objected])
    returned(set_reviewer(world, "office"))
    Review.objects.update(supplied=[supplied])
    files.store(b"nobody's")
    storage.claim(world.student, b"not submitted", "未提交.pdf")
    call_command("backup", target)
    assert files_in(target) == {*named, *upload.digests, objected["digest"], supplied["digest"]}
    with ZipFile(target) as archive:
        assert not any("未提交".encode() in archive.read(name) for name in archive.namelist())


def test_a_wrong_data_folder_is_named(named, target, tmp_path, settings):
    settings.PORTAL_DATA_DIR = tmp_path / "typo"
    with pytest.raises(CommandError, match=r"none of the 2 files .*typo.*PORTAL_DATA_DIR"):
        call_command("backup", target)
    assert not list(target.parent.iterdir())


@pytest.mark.parametrize(
    "harm", [Path.unlink, lambda path: path.write_bytes(b"rot")], ids=["lost", "damaged"]
)
def test_a_site_that_lost_a_file_is_saved_and_restored_only_by_the_flag(named, target, harm, capsys):
    harm(files.path_of(named[0]))
    cause = f"{named[0]}, named by applications.Version"
    with pytest.raises(CommandError, match=cause):
        call_command("backup", target)
    call_command("backup", target, "--allow-missing-files")
    assert cause in capsys.readouterr().err

    empty_the_site()
    assert_refused_cleanly(target, cause)
    call_command("restore", target, "--allow-missing-files")
    assert cause in capsys.readouterr().err
    assert (College.objects.count(), stored()) == (3, {named[1]})


def test_an_earlier_releases_backup_is_checked_and_its_strays_are_left_out(named, target):
    """Such a release saved whatever lay in the folder, damaged or not."""
    call_command("backup", target)
    empty_the_site()
    rotten = edited(target, members={f"files/{named[0]}": lambda content: b"rot"}, reseal=True)
    assert_refused_cleanly(rotten, named[0])
    stray = {f"files/{files.fingerprint(b'stray')}": lambda content: b"stray"}
    call_command("restore", edited(target, members=stray, reseal=True))
    assert stored() == set(named)


@pytest.mark.slow
def test_the_files_of_an_older_schema_are_checked(tmp_path, empty_site):
    copy = tmp_path / "old.zip"
    copy.write_bytes((Path(__file__).parents[1] / "data" / "stored" / "backup-1.zip").read_bytes())
    evidence = files.fingerprint(b"%PDF-1.7 generated")
    rotten = edited(copy, members={f"files/{evidence}": lambda content: b"rot"}, reseal=True)
    assert (
        f"{evidence}, named by publication.Objection 1" in run_command("restore", rotten, **empty_site).stderr
    )


@pytest.mark.parametrize("comes_back", [False, True])
def test_a_file_that_is_erased_during_a_backup_fails_nothing(world, named, target, monkeypatch, comes_back):
    read, versions = files.read, world.application.versions

    def read_after_an_erasure(digest):
        monkeypatch.setattr(files, "read", read)
        versions.update(evidence=[])
        storage.discard(named)
        content = read(digest)
        if comes_back:
            versions.update(evidence=[pdf("甲"), pdf("乙")])
        return content

    monkeypatch.setattr(files, "read", read_after_an_erasure)
    call_command("backup", target)
    assert files_in(target) == (set(named) if comes_back else set())
    with ZipFile(target) as archive:
        assert (named[0].encode() in archive.read("tables/applications_version.jsonl")) == comes_back


def test_the_draft_of_a_killed_backup_is_removed_after_a_day(world, target):
    for name, hours in (("old", 25), ("running", 1)):
        draft = target.with_name(saving.DRAFT_PREFIX + name) / "draft"
        draft.parent.mkdir()
        draft.touch()
        os.utime(draft, (time.time() - hours * 3600,) * 2)
    call_command("backup", target)
    assert {path.name for path in target.parent.iterdir()} == {".backup-running", "site.zip"}
