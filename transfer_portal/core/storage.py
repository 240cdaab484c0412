"""A stored file's life: claimed by whoever sent it, then named by a record, and discarded when it is neither.

Claiming and naming share a lock that discarding takes alone. A claim is committed before its file is written.
So a file is never removed between somebody's storing it and their record's naming it.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from django.db import transaction

from transfer_portal.core import files
from transfer_portal.core.file_references import named_files
from transfer_portal.core.locks import lock
from transfer_portal.core.models import Claim

if TYPE_CHECKING:
    from transfer_portal.accounts.models import User

LOCK = "stored files"


def discard(digests: Iterable[str]) -> int:
    """Remove those of these files that no record names and nobody claims, and return how many.

    A removal cannot be rolled back, so call it after the change has been committed, or from `on_commit`.
    """
    unused = {digest for digest in digests if digest}
    if not unused:
        return 0
    with transaction.atomic(durable=True):
        lock(LOCK)
        unused.difference_update(Claim.objects.values_list("digest", flat=True), named_files())
        present = [path for path in map(files.path_of, unused) if path.exists()]
        for path in present:
            path.unlink(missing_ok=True)
    return len(present)


def drop_claims(user: User, digests: Iterable[str] | None = None) -> int:
    """Forget and discard what a person attached and never submitted: these files, or all of them.

    Like `discard`, it is called outside any transaction.
    """
    claims = Claim.objects.filter(user=user)
    if digests is not None:
        claims = claims.filter(digest__in=list(digests))
    dropped = list(claims.values_list("digest", flat=True))
    if dropped:
        claims.filter(digest__in=dropped).delete()
    return discard(dropped)
