import os
import time
from datetime import timedelta

import pytest
import time_machine
from django.utils import timezone

from tests.support.stored_files import stored
from transfer_portal.celery import app
from transfer_portal.core import files, storage
from transfer_portal.jobs.periodic import CHORES
from transfer_portal.operations import sweeping

pytestmark = pytest.mark.usefixtures("data_dir")


def sweep_after(hours):
    with time_machine.travel(timezone.now() + timedelta(hours=hours)):
        sweeping.sweep()


def test_the_worker_runs_the_chores():
    app.loader.import_default_modules()
    assert {"clear_away_unused_files", "clear_abandoned_previews"} <= {chore.__name__ for chore in CHORES}


def test_drafts_go_after_an_hour_and_files_that_nothing_names_after_a_week(world):
    named, loose, held = files.store(b"named"), files.store(b"loose"), storage.claim(world.student, b"held")
    world.application.versions.update(evidence=[{"name": "a.pdf", "digest": named}])
    files.path_of(loose).with_name(".half").touch()
    sweep_after(0)
    assert stored() == {named, loose, held, ".half"}
    sweep_after(2)
    assert stored() == {named, loose, held}
    sweep_after(7 * 24 + 1)
    assert stored() == {named, held}


def test_a_folder_marked_by_another_database_is_left_alone(world, caplog):
    theirs = files.store(b"another site's evidence")
    sweeping.mark_file().write_text("2020-01-01T00:00:00+00:00")
    sweep_after(2)
    sweep_after(8 * 24)
    assert stored() == {theirs}
    assert "another database's files" in caplog.text


def test_an_unmarked_folder_older_than_the_database_is_swept_only_if_records_name_its_files(world):
    old = {files.store(b"one"), files.store(b"two")}
    for digest in old:
        os.utime(files.path_of(digest), (time.time() - 10**8,) * 2)
    sweep_after(0)
    sweep_after(8 * 24)
    assert stored() == old
    world.application.versions.update(evidence=[{"name": "a.pdf", "digest": min(old)}])
    sweep_after(9 * 24)
    sweep_after(17 * 24)
    assert stored() == {min(old)}


def test_a_start_on_an_out_of_date_database_removes_nothing_for_a_week(world):
    """Such as the SQLite file that a move to PostgreSQL left, or an old backup restored by mistake."""
    earlier, later = files.store(b"in both databases"), files.store(b"submitted after the copy")
    evidence = [{"name": "a.pdf", "digest": digest} for digest in (earlier, later)]
    world.application.versions.update(evidence=evidence[:1])
    for days in (30, 36):
        sweep_after(days * 24)
        assert stored() == {earlier, later}
    # The week starts afresh once a record has named the file.
    for days, named in ((40, evidence), (50, evidence[:1])):
        world.application.versions.update(evidence=named)
        sweep_after(days * 24)
        assert stored() == {earlier, later}
    sweep_after(58 * 24)
    assert stored() == {earlier}


@pytest.mark.parametrize("damage", [b"", b'{"', b"[]", b"\xff\xfe\xfd"])
def test_damaged_notes_start_the_week_again(world, damage):
    loose = files.store(b"loose")
    sweep_after(0)
    (files.files_dir() / "unnamed.json").write_bytes(damage)
    sweep_after(8 * 24)
    assert stored() == {loose}
    sweep_after(16 * 24)
    assert not stored()
