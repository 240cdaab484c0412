"""The university's names and logo: what an administrator saved, or else what the environment says.

Every page shows them, so each process keeps a copy and reads the row again only every few seconds.
"""

import time
from contextlib import suppress
from dataclasses import dataclass

from django import db
from django.conf import settings
from django.urls import reverse

from transfer_portal.core.models import University

KEEP_SECONDS = 5


@dataclass
class Copy:
    row: University
    expires: float = 0


_copy = Copy(University())


def saved() -> University:
    return _copy.row if time.monotonic() < _copy.expires else refresh()


def refresh() -> University:
    """Read the row now. While the database is away the last copy stands, so that error pages render."""
    with suppress(db.Error):
        _copy.row = University.objects.first() or University()
    _copy.expires = max(_copy.expires, time.monotonic() + KEEP_SECONDS)
    return _copy.row


def names() -> tuple[str, str]:
    """In Chinese and in English. They come from one source, so that they never name two universities."""
    row = saved()
    if row.name or row.name_en:
        return row.name, row.name_en
    return settings.PORTAL_UNIVERSITY, settings.PORTAL_UNIVERSITY_EN


def logo_url() -> str:
    """It changes with the saved logo, because browsers keep the picture."""
    digest = saved().logo
    return reverse("core:logo", query={"v": digest[:12]} if digest else None)
