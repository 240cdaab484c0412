"""The settings that say what the public sees of a round's applicants, and who may change them."""

from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext as _

from transfer_portal.accounts.models import User
from transfer_portal.core.refusals import Refusal, require_reason
from transfer_portal.rounds.models import Audience, Masking, Round, Unsuccessful

# By setting, the value that shows the public more.
LOOSER = {
    "unsuccessful_shown_by": Unsuccessful.NAME,
    "name_masking": Masking.SHOWN,
    "number_masking": Masking.SHOWN,
    "audit_files_open_to": Audience.ANYONE,
}
DISCLOSURE_SETTINGS = (*LOOSER, "archive_after_days")


def has_announced(round: Round) -> bool:
    """Whether it has announced results or a list of applicants."""
    return round.announcements.exists() or round.applicant_lists.exists()


def loosened(round: Round, changed: Mapping[str, Any]) -> list[str]:
    """Those of the changed settings that would show more of what is already announced, or show it longer."""
    names = [name for name, value in LOOSER.items() if changed.get(name) == value]
    if changed.get("archive_after_days", 0) > round.archive_after_days:
        names.append("archive_after_days")
    return names if names and has_announced(round) else []


def require_right_to_loosen(actor: User, setting: str, reason: str) -> None:
    if not actor.is_administrator:
        text = _("Lists have been announced, so only an administrator can show the public more of them.")
        raise Refusal(text, field=setting)
    require_reason(reason)


def check_disclosure(round: Round) -> None:
    for name, looser in LOOSER.items():
        if getattr(round, name) not in type(looser).values:
            raise Refusal(_("Choose one of the answers."), field=name)
