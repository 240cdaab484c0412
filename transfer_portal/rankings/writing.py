"""Stores a list, with its audit entry. The calling service holds the round's lock."""

from collections.abc import Mapping
from typing import Any

from django.conf import settings
from django.utils import translation
from django.utils.translation import gettext

from transfer_portal.accounts.models import User
from transfer_portal.applications.models import Choice
from transfer_portal.audit.log import Action, differences
from transfer_portal.rankings.lines import FullList
from transfer_portal.rankings.models import RankingEntry


def is_same(old: FullList, new: FullList) -> bool:
    return _logged(old) == _logged(new)


def write(
    action: Action,
    actor: User,
    old: FullList,
    new: FullList,
    reason: str = "",
    choices: Mapping[str, str] | None = None,
) -> None:
    """Entries of those who have left the list are dropped: if they return, they must be ranked again.

    `choices` adds, by applicant, what the college chose to the audit entry.
    """
    stored = old.state.stored
    stored.scoring = new.scoring.to_json()
    stored.revision += 1
    stored.save()
    stored.entries.all().delete()
    entries = [line.entry for line in new.lines if line.entry.marks]
    for entry in entries:
        entry.ranking_list = stored
    RankingEntry.objects.bulk_create(entries)
    _write_cohorts(old, new)
    logged = _logged(new)
    logged |= {name: [choice, *logged[name]] for name, choice in (choices or {}).items()}
    before, after = differences(_logged(old), logged)
    action.record(actor, stored, round_id=stored.round_id, before=before, after=after, reason=reason)


def _write_cohorts(old: FullList, new: FullList) -> None:
    changed = dict(new.cohorts.items() - old.cohorts.items())
    for cohort in set(changed.values()):
        joining = [pk for pk in changed if changed[pk] == cohort]
        Choice.objects.filter(plan=old.state.plan, application__in=joining).update(to_cohort=cohort)


def _logged(full: FullList) -> dict[str, Any]:
    with translation.override(settings.LANGUAGE_CODE):
        labels = {label: gettext(label) for line in full.lines[:1] for label in line.values()}
        values = {str(line.application): line.values() for line in full.lines}
    applicants = {
        name: [f"{labels[key]}: {value}" for key, value in own.items() if value]
        for name, own in values.items()
    }
    return full.scoring_values() | applicants
