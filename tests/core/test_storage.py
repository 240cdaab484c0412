import errno
import os
import shutil
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from types import SimpleNamespace

import pytest
from django.apps import apps
from django.db import connection, transaction

from tests.support.sign_in import at_once
from tests.support.stored_files import MB, new_pdf, stored
from transfer_portal.applications.services import Answers, submit
from transfer_portal.core import disk, files, storage
from transfer_portal.core.evidence_quota import EvidenceQuota, OverQuota
from transfer_portal.core.file_references import FILE_FIELDS, MAX_SEARCHED
from transfer_portal.core.models import Claim

pytestmark = pytest.mark.usefixtures("data_dir")


@pytest.mark.parametrize("others", [0, MAX_SEARCHED])
def test_only_a_file_that_is_neither_named_nor_claimed_is_discarded(world, others):
    named, loose, held = files.store(b"named"), files.store(b"loose"), storage.claim(world.student, b"held")
    world.application.versions.update(evidence=[{"name": f"{loose}.pdf", "digest": named}])
    assert storage.discard([named, loose, held, "", *(f"{n:064}" for n in range(others))]) == 1
    assert stored() == {named, held}


def test_dropping_one_persons_claims_leaves_what_another_claims(world):
    storage.claim(world.student, b"own")
    storage.claim(world.student, b"shared")
    shared = storage.claim(world.other_student, b"shared")
    assert storage.drop_claims(world.student) == 1
    assert stored() == {shared}
    assert Claim.objects.get().user == world.other_student


def test_every_field_that_is_listed_as_naming_files_exists():
    """A renamed one would be passed over, as in an older schema, and its files taken for rubbish."""
    for label, names in FILE_FIELDS.items():
        assert set(names) <= {field.name for field in apps.get_model(label)._meta.fields}


def in_a_thread(pool, action):
    """Start it, and give it the time to finish unless something holds it up."""

    def run():
        try:
            return action()
        finally:
            connection.close()

    future = pool.submit(run)
    wait([future], timeout=0.5)
    return future


def test_a_file_that_is_sent_again_while_it_is_discarded_stays(transactional_db, world, monkeypatch):
    digest, sending = files.store(b"same"), []

    def send_just_before(path, **options):
        patch.undo()
        sending.append(in_a_thread(pool, lambda: storage.claim(world.student, b"same")))
        path.unlink(**options)

    with ThreadPoolExecutor(1) as pool, monkeypatch.context() as patch:
        patch.setattr(Path, "unlink", send_just_before)
        storage.discard([digest])
    assert files.load(sending[0].result()) == b"same"


def test_a_file_is_not_discarded_under_a_submission_that_is_being_committed(transactional_db, world):
    digest = files.store(b"%PDF-")
    answers = Answers([world.software], "理由", False, [{"name": "a.pdf", "digest": digest}])
    with ThreadPoolExecutor(1) as pool, transaction.atomic():
        submit(world.student, world.round, answers, version=1)
        discarding = in_a_thread(pool, lambda: storage.discard([digest]))
    assert (discarding.result(), stored()) == (0, {digest})


def test_a_quota_holds_for_files_sent_at_once(transactional_db, world, settings):
    settings.PORTAL_EVIDENCE_QUOTA_MB = 3
    quota = EvidenceQuota(world.student, [world.round.pk])

    def sending(content):
        return lambda: storage.claim(world.student, content, require_room=quota.require_room)

    results = at_once(*(sending(new_pdf(size=MB).read()) for _ in range(8)))
    assert sum(isinstance(result, OverQuota) for result in results) == 5
    assert len(stored()) == 3


def test_a_quota_limits_the_number_of_tiny_files(world, settings):
    settings.PORTAL_EVIDENCE_QUOTA_MB = 1
    quota = EvidenceQuota(world.student, [world.round.pk])
    for number in range(16):
        storage.claim(world.student, b"%d" % number, require_room=quota.require_room)
    with pytest.raises(OverQuota):
        storage.claim(world.student, b"one more", require_room=quota.require_room)
    storage.claim(world.student, b"0", require_room=quota.require_room)


def test_a_write_that_finds_the_disk_full_leaves_no_file_and_no_claim(world, monkeypatch):
    def fail(handle):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(files.DiskFull):
        storage.claim(world.student, b"too much")
    assert (stored(), Claim.objects.count()) == (set(), 0)


@pytest.mark.parametrize(("size", "reserve"), [(150, 30), (100_000, 500)])
def test_the_reserve_suits_the_disk(monkeypatch, size, reserve):
    monkeypatch.setattr(shutil, "disk_usage", lambda path: SimpleNamespace(total=size * MB, free=size * MB))
    assert disk.room() == (size - reserve) * MB


def test_a_damaged_file_counts_as_missing_until_it_is_sent_again():
    digest = files.store(b"whole")
    files.path_of(digest).write_bytes(b"wh")
    for wrong in (digest, "0" * 64, ""):
        with pytest.raises(files.MissingFile):
            files.load(wrong)
    assert files.load(files.store(b"whole")) == b"whole"
