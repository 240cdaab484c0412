"""Which audit entries a reader sees in full."""

from __future__ import annotations

from typing import TYPE_CHECKING

from django.db.models import Case, Q, QuerySet, Value, When

from transfer_portal.audit.models import Entry

if TYPE_CHECKING:
    from transfer_portal.accounts.models import User

# The first words of the actions whose values and reasons an auditor reads. Any other is withheld.
OPEN_TO_AUDITORS = (
    *("account", "announcement", "applicants", "assessment", "catalog", "job", "mail", "plan", "privacy"),
    *("quota", "ranking", "round", "rule", "run", "scenario", "scheme", "sitting", "study", "upload"),
)


def entries_for(user: User) -> QuerySet[Entry]:
    """Every entry, with `is_withheld` set where the user may not read its values and reason."""
    if user.is_office:
        return Entry.objects.annotate(is_withheld=Value(False))
    return Entry.objects.annotate(
        is_withheld=Case(
            # A student's line on the roster has their contact details, and an erasure their grounds for it.
            When(subject_type="catalog.student", action__startswith="catalog.", then=True),
            When(action="privacy.erase_student", then=True),
            # A correction begins with the reason of its cause, which may be the answer to an objection.
            When(action="round.move", before__stage="announced", after__stage="allocating", then=True),
            When(Q(action__regex=rf"^({'|'.join(OPEN_TO_AUDITORS)})\."), then=False),
            default=True,
        )
    )
