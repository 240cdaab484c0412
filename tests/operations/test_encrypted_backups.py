import errno
import io
from random import Random
from zipfile import ZipFile

import pyrage
import pytest
from django.core.management import CommandError, call_command

from tests.operations.test_backup_files import empty_the_site
from tests.support.site import run_command
from tests.support.stored_files import stored
from transfer_portal.catalog.models import College
from transfer_portal.core import files
from transfer_portal.operations.backups import encryption, saving

# Random, so that it stays recognisable in a zip file.
EVIDENCE = Random(1).randbytes(300_000)


@pytest.fixture
def key(tmp_path):
    """A key file, and its public key."""
    return tmp_path / "key.txt", encryption.make_key(tmp_path / "key.txt")


@pytest.fixture
def site(transactional_db, world, data_dir):
    world.application.versions.update(evidence=[{"name": "a.pdf", "digest": files.store(EVIDENCE)}])


def test_the_key_is_made_with_no_site_and_never_replaced(tmp_path):
    made = run_command("backup_key", tmp_path / "key.txt", PORTAL_DATA_DIR=tmp_path / "none")
    (private,) = encryption.private_keys(tmp_path / "key.txt")
    assert made.stdout.endswith(f"PORTAL_BACKUP_PUBLIC_KEYS={private.to_public()}\n")
    assert str(private) not in made.stdout
    assert (tmp_path / "key.txt").stat().st_mode & 0o077 == 0
    assert not (tmp_path / "none").exists()
    with pytest.raises(CommandError, match="never replaced"):
        call_command("backup_key", tmp_path / "key.txt")


def test_either_key_restores_it_and_no_plain_copy_is_left(site, key, tmp_path, settings, monkeypatch):
    second, backup, fill = tmp_path / "second.txt", tmp_path / "site.zip.age", saving._fill
    settings.PORTAL_BACKUP_PUBLIC_KEYS = [key[1], encryption.make_key(second)]

    def plain_copies():
        every = [path for path in tmp_path.rglob("*") if path.is_file()]
        return [path.name for path in every if EVIDENCE[1000:1100] in path.read_bytes()]

    def fill_and_look(*arguments):
        filled = fill(*arguments)
        assert plain_copies() == [files.fingerprint(EVIDENCE)]
        return filled

    monkeypatch.setattr(saving, "_fill", fill_and_look)
    call_command("backup", backup)
    by_age_alone = pyrage.decrypt(backup.read_bytes(), encryption.private_keys(key[0]))
    assert ZipFile(io.BytesIO(by_age_alone)).read(f"files/{files.fingerprint(EVIDENCE)}") == EVIDENCE

    empty_the_site()
    call_command("restore", backup, "--key", second)
    assert College.objects.count() == 3
    assert plain_copies() == [files.fingerprint(EVIDENCE)]


def test_a_wrong_key_or_a_damaged_file_is_named(site, key, tmp_path):
    backup, (right, public) = tmp_path / "site.zip.age", key
    call_command("backup", backup, "--encrypt-to", public)
    empty_the_site()
    whole = backup.read_bytes()
    encryption.make_key(tmp_path / "other.txt")
    (tmp_path / "public.txt").write_text(public)
    (tmp_path / "short.txt").write_text(right.read_text()[:-5])
    for content, key_file, cause in [
        (whole, None, "is encrypted"),
        (whole, tmp_path / "other.txt", "does not open this backup"),
        (whole, tmp_path / "absent.txt", "Cannot read the key file"),
        (whole, tmp_path / "public.txt", "holds no private key"),
        (whole, tmp_path / "short.txt", "mistyped or cut short"),
        (whole[:-1], right, "damaged or cut short"),
        (whole[:40], right, "damaged or cut short"),
        (whole[:9999] + bytes([whole[9999] ^ 1]) + whole[10_000:], right, "damaged or cut short"),
    ]:
        backup.write_bytes(content)
        with pytest.raises(CommandError, match=cause):
            call_command("restore", backup, key=key_file)
        assert (College.objects.count(), stored()) == (0, set())


def test_a_bad_public_key_makes_no_backup_and_is_not_printed(key, tmp_path):
    private = key[0].read_text().splitlines()[1]
    for text, cause in [(key[1][:-1], "mistyped"), (private, "That is the private key")]:
        with pytest.raises(CommandError, match=cause) as refusal:
            call_command("backup", tmp_path / "site.zip", "--encrypt-to", text)
        assert text not in str(refusal.value)
    assert not (tmp_path / "site.zip").exists()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_key_file_saved_on_windows_is_read(key, encoding):
    key[0].write_text(key[0].read_text().splitlines()[1] + " \n", encoding, newline="\r\n")
    assert str(encryption.private_keys(key[0])[0].to_public()) == key[1]


@pytest.mark.parametrize("size", [100, 1_000_000], ids=["at the last write", "midway"])
def test_a_disk_that_fills_while_encrypting_is_noticed(key, size):
    class FullDisk(io.BytesIO):
        def write(self, content):
            raise OSError(errno.ENOSPC, "No space left on device")

    keys = encryption.public_keys([key[1]])
    with pytest.raises(OSError, match="No space left"), encryption.encrypting(FullDisk(), keys) as stream:
        stream.write(bytes(size))
