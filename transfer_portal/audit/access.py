"""Writing to the access log."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import datetime, time, timedelta
from typing import TYPE_CHECKING

from django.conf import settings
from django.db.models import Count
from django.db.models.functions import Now
from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone

from transfer_portal.audit.models import Access
from transfer_portal.core.addresses import client_address

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

    from transfer_portal.accounts.models import User

EVENT_LABELS: dict[str, StrOrPromise] = {}
RECENT_DAYS = 7
# For one event from one address. Anybody can cause these, and nothing may delete them for months.
MAX_ANONYMOUS_PER_MINUTE = 60


@dataclass(frozen=True)
class Event:
    """A kind of access, declared beside the code that records it. The code is stored: never rename one."""

    code: str
    label: StrOrPromise

    def __post_init__(self) -> None:
        EVENT_LABELS[self.code] = self.label

    def record(
        self, request: HttpRequest, actor: User | None, subject: str = "", *, round_id: int | None = None
    ) -> None:
        """With no actor, nobody is known to have made the request. The round is by default the address's."""
        address, match = client_address(request), request.resolver_match
        if actor is None and self._is_flood(address):
            return
        Access.objects.create(
            event=self.code,
            actor_login=actor.username if actor else "",
            actor_name=actor.name if actor else "",
            address=address,
            subject=_printable(subject)[:300],
            round_id=round_id or (match.kwargs.get("round_id") if match else None),
            path=_printable(request.path)[:300],
        )

    def _is_flood(self, address: str) -> bool:
        recent = Access.objects.filter(at__gt=timezone.now() - timedelta(minutes=1), actor_login="")
        return recent.filter(event=self.code, address=address).count() >= MAX_ANONYMOUS_PER_MINUTE


def recent_events() -> list[tuple[StrOrPromise, int, str]]:
    """Each kind of event in the last `RECENT_DAYS` days: its label, its count, and the page that lists it."""
    since = timezone.localdate() - timedelta(days=RECENT_DAYS - 1)
    records = Access.objects.filter(at__gte=timezone.make_aware(datetime.combine(since, time.min)))
    return [
        (EVENT_LABELS.get(code, code), count, reverse("audit:access", query={"event": code, "since": since}))
        for code, count in records.order_by("event").values_list("event").annotate(Count("pk"))
    ]


def delete_old_records() -> None:
    """By the database's clock, which is the one that its trigger reads."""
    Access.objects.filter(at__lt=Now() - timedelta(days=settings.PORTAL_ACCESS_LOG_DAYS)).delete()


def _printable(text: str) -> str:
    """PostgreSQL refuses NUL, and other unseen characters could make a record read as another."""
    return "".join(character if character.isprintable() else " " for character in text)
