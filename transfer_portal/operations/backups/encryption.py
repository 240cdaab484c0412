"""Backups in the age format, encrypted to public keys whose private halves are kept off the server."""

import os
import tempfile
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

import pyrage
from django.core.management import CommandError
from pyrage import x25519

HEADER = b"age-encryption.org/v1\n"
PRIVATE_PREFIX = "AGE-SECRET-KEY-"
MAX_KEY_FILE_BYTES = 2**16


def make_key(target: Path) -> str:
    """Write a new private key, as age-keygen would, and return its public key."""
    key = x25519.Identity.generate()
    try:
        with open(target, "x", opener=lambda path, flags: os.open(path, flags, 0o600)) as file:
            file.write(f"# public key: {key.to_public()}\n{key}\n")
            file.flush()
            os.fsync(file.fileno())
    except FileExistsError as error:
        raise CommandError(f"{target} already exists, and a key is never replaced.") from error
    except OSError as error:
        raise CommandError(f"Cannot write the key to {target}: {error.strerror}.") from error
    return str(key.to_public())


def public_keys(texts: Iterable[str]) -> list[x25519.Recipient]:
    keys = []
    for number, text in enumerate(texts, 1):
        if PRIVATE_PREFIX in text.upper():
            raise CommandError("That is the private key. Encrypt to the public one, which begins with age1.")
        try:
            keys.append(x25519.Recipient.from_str(text.strip()))
        except pyrage.RecipientError as error:
            raise CommandError(
                f"Public key {number} is mistyped or is not a key. It is the line from backup_key that "
                "begins with age1. Check --encrypt-to and PORTAL_BACKUP_PUBLIC_KEYS."
            ) from error
    return keys


def private_keys(source: Path) -> list[x25519.Identity]:
    """The keys in a key file, even one that has been through a Windows editor."""
    try:
        with source.open("rb") as file:
            content = file.read(MAX_KEY_FILE_BYTES)
    except OSError as error:
        name = "given" if PRIVATE_PREFIX in str(source).upper() else source
        raise CommandError(f"Cannot read the key file {name}: {error.strerror}.") from error
    is_wide = content.startswith((b"\xff\xfe", b"\xfe\xff"))
    lines = map(str.strip, content.decode("utf-16" if is_wide else "utf-8-sig", "replace").splitlines())
    try:
        keys = [x25519.Identity.from_str(line) for line in lines if line.upper().startswith(PRIVATE_PREFIX)]
    except pyrage.IdentityError as error:
        raise CommandError(f"The private key in {source} is mistyped or cut short.") from error
    if not keys:
        raise CommandError(f"{source} holds no private key, which is a line that begins {PRIVATE_PREFIX}.")
    return keys


class _Sink:
    """Remembers a failed write, which pyrage passes over if it is the last one."""

    def __init__(self, file: IO[bytes]) -> None:
        self.file = file
        self.fault: OSError | None = None

    def write(self, content: bytes) -> int:
        try:
            return self.file.write(content)
        except OSError as error:
            self.fault = error
            raise

    def flush(self) -> None:
        """The file's owner flushes it."""


@contextmanager
def _writing_to(file: IO[bytes]) -> Iterator[_Sink]:
    sink = _Sink(file)
    try:
        yield sink
    finally:
        if sink.fault:
            raise sink.fault


@contextmanager
def encrypting(target: IO[bytes], keys: list[x25519.Recipient]) -> Iterator[IO[bytes]]:
    """A stream that is encrypted on its way to `target`, so that nothing plain reaches a disk."""
    outlet, inlet = os.pipe()

    def encrypt(sink: _Sink) -> None:
        with os.fdopen(outlet, "rb") as plain:
            pyrage.encrypt_io(plain, sink, keys)

    with _writing_to(target) as sink, ThreadPoolExecutor(1) as pool:
        encrypted = pool.submit(encrypt, sink)
        # The pipe breaks when the encryption has failed, which gives the real cause.
        with suppress(BrokenPipeError), os.fdopen(inlet, "wb") as stream:
            yield stream
        encrypted.result()


def is_encrypted(file: IO[bytes]) -> bool:
    start = file.read(len(HEADER))
    file.seek(0)
    return start == HEADER


@contextmanager
def decrypted(source: IO[bytes], key_file: Path, folder: Path) -> Iterator[IO[bytes]]:
    """A plain copy in `folder`. It has no name, so it is gone when the process ends, however it ends."""
    keys = private_keys(key_file)
    with tempfile.TemporaryFile(dir=folder) as plain:
        with _writing_to(plain) as sink:
            try:
                pyrage.decrypt_io(source, sink, keys)
            except (pyrage.DecryptError, OSError) as error:
                if "No matching keys" in str(error):
                    raise CommandError(
                        f"The key in {key_file} does not open this backup, which was encrypted to another "
                        f"or is damaged at its start. That key's public half is {keys[0].to_public()}."
                    ) from error
                raise CommandError("The encrypted backup is damaged or cut short.") from error
        plain.flush()
        yield plain
