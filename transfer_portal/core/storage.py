"""A stored file's life: claimed by whoever sent it, then named by a record, and discarded when it is neither.

Claiming and naming share a lock that discarding takes alone. A claim is committed before its file is written.
So a file is never removed between somebody's storing it and their record's naming it.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping
from datetime import timedelta
from typing import TYPE_CHECKING

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from transfer_portal.core import disk, files
from transfer_portal.core.file_references import named_among
from transfer_portal.core.locks import lock
from transfer_portal.core.models import Claim

if TYPE_CHECKING:
    from transfer_portal.accounts.models import User

LOCK = "stored files"
# Counted from when the form was last sent.
KEEP_CLAIMS = timedelta(hours=24)
# What a smaller file counts as, so that a quota also limits the number of files.
MIN_WEIGHT = 64 * 2**10


def claim(
    user: User, content: bytes, name: str = "", *, require_room: Callable[[str, int], None] | None = None
) -> str:
    """Store a file for this person, and return its digest. Raises `DiskFull` if the disk has no room.

    `require_room` checks a quota, given the digest and the size. It runs for one of their files at a time.
    """
    digest, size = files.fingerprint(content), len(content)
    disk.require_room(size)
    with transaction.atomic():
        lock(LOCK, shared=True)
        lock(f"{LOCK} of {user.pk}")
        if require_room:
            require_room(digest, size)
        values = {"name": name, "size": size, "claimed_at": timezone.now()}
        row, is_new = Claim.objects.update_or_create(values, user=user, digest=digest)
    try:
        return files.store(content)
    except (files.DiskFull, OSError):
        if is_new:
            row.delete()
        raise


def renew_claims(user: User, digests: Collection[str]) -> None:
    if digests:
        Claim.objects.filter(user=user, digest__in=digests).update(claimed_at=timezone.now())


def settle(user: User, digests: Collection[str]) -> None:
    """Pass files from the person's claims to a record, in the transaction that writes it.

    Raises `MissingFile` if one is gone. The others cannot go before the transaction ends.
    """
    if digests:
        lock(LOCK, shared=True)
        if not all(files.path_of(digest).exists() for digest in digests):
            raise files.MissingFile
        Claim.objects.filter(user=user, digest__in=digests).delete()


def held_by(user: User, named: Iterable[str]) -> dict[str, int]:
    """The sizes, by digest, of the files that a person claims and of those that their records name.

    Give `named` unevaluated: read after the claims, it cannot miss a file that is submitted meanwhile.
    """
    claimed = dict(Claim.objects.filter(user=user).values_list("digest", "size"))
    return {digest: files.size_of(digest) for digest in set(named)} | claimed


def weight(sizes: Mapping[str, int]) -> int:
    """What these files count for in a quota, in bytes."""
    return sum(max(size, MIN_WEIGHT) for size in sizes.values())


def discard(digests: Iterable[str]) -> int:
    """Remove those of these files that no record names and nobody claims, and return how many.

    A removal cannot be rolled back, so call it after the change has been committed, or from `on_commit`.
    """
    unused = {digest for digest in digests if digest}
    if not unused:
        return 0
    with transaction.atomic(durable=True):
        lock(LOCK)
        unused.difference_update(Claim.objects.values_list("digest", flat=True), named_among(unused))
        present = [path for path in map(files.path_of, unused) if path.exists()]
        for path in present:
            path.unlink(missing_ok=True)
    return len(present)


def drop_claims(user: User, digests: Iterable[str] | None = None) -> int:
    """Forget and discard what a person attached and never submitted: these files, or all of them.

    Like `discard`, it is called outside any transaction.
    """
    claims = Claim.objects.filter(user=user)
    return _drop(claims if digests is None else claims.filter(digest__in=list(digests)))


def drop_expired_claims() -> int:
    return _drop(Claim.objects.filter(claimed_at__lt=timezone.now() - KEEP_CLAIMS))


def _drop(claims: QuerySet[Claim]) -> int:
    dropped = list(claims.values_list("digest", flat=True))
    if dropped:
        claims.delete()
    return discard(dropped)
