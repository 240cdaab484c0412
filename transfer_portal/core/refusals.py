"""How a service says no."""

from django.core.exceptions import PermissionDenied
from django.utils.translation import gettext as _


class Refusal(Exception):
    """A rule forbids the change. Each reason is a translated sentence that names the cause."""

    def __init__(self, *reasons: str, field: str | None = None) -> None:
        super().__init__(" ".join(map(str, reasons)))
        self.reasons = [str(reason) for reason in reasons]
        self.field = field


class Forbidden(PermissionDenied):
    """A page is closed for a cause other than the person's role. The translated argument is shown."""


def require_reason(reason: str) -> None:
    if not reason.strip():
        raise Refusal(_("Give a reason for this change."), field="reason")


def require_revision(seen: int, current: int) -> None:
    """Refuse a form that was opened before somebody else's change."""
    if seen != current:
        raise Refusal(
            _(
                "This was changed after you opened the page, so nothing was saved. "
                "Open the page again to see the latest version, then repeat your change."
            )
        )
