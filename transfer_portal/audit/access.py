"""Writing to the access log."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from django.http import HttpRequest

from transfer_portal.audit.models import Access
from transfer_portal.core.addresses import client_address

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

    from transfer_portal.accounts.models import User

EVENT_LABELS: dict[str, StrOrPromise] = {}


@dataclass(frozen=True)
class Event:
    """A kind of access, declared beside the code that records it. The code is stored: never rename one."""

    code: str
    label: StrOrPromise

    def __post_init__(self) -> None:
        EVENT_LABELS[self.code] = self.label

    def record(self, request: HttpRequest, actor: User | None, subject: str = "") -> None:
        """With no actor, nobody is known to have made the request."""
        Access.objects.create(
            event=self.code,
            actor_login=actor.username if actor else "",
            actor_name=actor.name if actor else "",
            address=client_address(request),
            subject=subject[:300],
        )
