"""How long previews are kept, and how much one person's sheets may take."""

from __future__ import annotations

from datetime import timedelta
from typing import TYPE_CHECKING

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from transfer_portal.core import files, storage
from transfer_portal.core.disk import MB
from transfer_portal.core.refusals import Refusal
from transfer_portal.jobs.models import Job
from transfer_portal.uploads.models import Upload

if TYPE_CHECKING:
    from transfer_portal.accounts.models import User

KEEP_PREVIEWS = timedelta(days=7)
# For one person's previews, together with what they imported in the last day.
MAX_MEGABYTES = 200


def clear_abandoned() -> None:
    _clear(_idle().filter(uploaded_at__lt=timezone.now() - KEEP_PREVIEWS))


def discard(upload: Upload) -> None:
    """Remove a preview that nobody will open, with its files. An import stays."""
    _idle().filter(pk=upload.pk).delete()
    storage.discard(upload.digests)


def keep_sheet(user: User, content: bytes) -> str:
    """Store a sheet within the person's quota. Their oldest previews give way to it."""

    def require_room(digest: str, size: int) -> None:
        if _is_over(user, {digest: size}):
            text = _("One person may import %(most)s MB of files in 24 hours. Try again later.")
            raise Refusal(text % {"most": MAX_MEGABYTES})

    oldest = _idle().filter(uploaded_by=user).order_by("pk")
    added = {files.fingerprint(content): len(content)}
    while _is_over(user, added) and (upload := oldest.first()):
        _clear(_idle().filter(pk=upload.pk))
    return storage.claim(user, content, require_room=require_room)


def _is_over(user: User, added: dict[str, int]) -> bool:
    old_import = Q(status=Upload.Status.DONE, confirmed_at__lt=timezone.now() - timedelta(days=1))
    counted = Upload.objects.filter(uploaded_by=user).exclude(old_import)
    pairs = counted.exclude(status=Upload.Status.CLEARED).values_list("digest", "plan_digest").iterator()
    held = storage.held_by(user, (digest for pair in pairs for digest in pair if digest))
    return storage.weight(held | added) > MAX_MEGABYTES * MB


def _idle() -> QuerySet[Upload]:
    """The uploads that were never imported, and that the worker is not busy with."""
    busy = Job.objects.filter(status__in=Job.UNFINISHED)
    return Upload.objects.exclude(status__in=[Upload.Status.DONE, Upload.Status.CLEARED]).exclude(
        job__in=busy
    )


def _clear(uploads: QuerySet[Upload]) -> None:
    """The row stays, for the answers about columns that it remembers."""
    if not uploads.exists():
        return
    with transaction.atomic():
        found = list(uploads.select_for_update().values_list("pk", "digest", "plan_digest"))
        for pk, *_digests in found:
            Upload.objects.filter(pk=pk).update(status=Upload.Status.CLEARED, digest="", plan_digest="")
    storage.discard(digest for _pk, *digests in found for digest in digests)
