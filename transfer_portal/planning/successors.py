"""Drafting a later round in which leavers' seats are used again."""

import calendar
import re
from dataclasses import replace
from datetime import datetime
from itertools import count

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext, gettext_noop
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.models import User
from transfer_portal.audit.log import Action
from transfer_portal.core.refusals import Refusal
from transfer_portal.core.roles import Role, require
from transfer_portal.intake.reuse import reuse_seats
from transfer_portal.planning.basis import EXCHANGE
from transfer_portal.planning.models import Succession
from transfer_portal.planning.reuse import can_reuse, head_counts
from transfer_portal.rounds.locking import lock_round
from transfer_portal.rounds.models import Round
from transfer_portal.rounds.plans import Wanted, copied, set_plans
from transfer_portal.rounds.quotas import Limits, roster_counts, set_quotas
from transfer_portal.rounds.rule_services import RULE_FIELDS, set_rule
from transfer_portal.rounds.services import SETTINGS, create_round

DRAFTED = Action("round.reuse_seats", _("Drafted a later round that uses leavers' seats again"))
COPIED_FROM = gettext_noop("Copied from")
TIMETABLE = ("opens_at", "apply_deadline", "ranking_deadline")
YEAR = re.compile(r"(?<!\d)20\d\d(?!\d)")


@transaction.atomic
def draft_successor(actor: User, round: Round) -> Round:
    """Copy the round to its next opening that is still to come, with fixed seats turned into ceilings.

    A round has one such draft, which is returned again. The round itself does not change.
    """
    require(actor, Role.OFFICER)
    round = lock_round(round.pk)
    if existing := successor_of(round):
        return existing
    if not can_reuse(round):
        raise Refusal(gettext("No plan of this round can use leavers' seats again."))
    years = next(n for n in count(1) if _years_later(round.opens_at, n) > timezone.now())
    draft = create_round(actor, _settings(round, years))
    set_quotas(actor, draft, _limits(round, draft), revision=draft.revision)
    draft.refresh_from_db()
    set_plans(actor, draft, _plans(round, draft), revision=draft.revision)
    for rule in round.rules.select_related("major"):
        draft.refresh_from_db()
        values = {name: getattr(rule, name) for name in RULE_FIELDS}
        set_rule(actor, draft, rule.major, values, revision=draft.revision)
    Succession.objects.create(round=round, successor=draft)
    DRAFTED.record(actor, draft, round_id=draft.pk, after={COPIED_FROM: round.name})
    draft.refresh_from_db()
    return draft


def successor_of(round: Round) -> Round | None:
    succession = Succession.objects.filter(round=round).select_related("successor").first()
    return succession.successor if succession else None


def cohorts_not_on_roster(round: Round) -> list[str]:
    return [cohort for cohort in round.cohorts if not roster_counts([cohort])]


def _settings(round: Round, years: int) -> dict[str, object]:
    are_years = all(cohort.isdecimal() for cohort in round.cohorts)
    return {
        # An older round names its unsuccessful applicants without anybody having chosen that.
        **{name: getattr(round, name) for name in SETTINGS - {"unsuccessful_shown_by"}},
        **{name: _years_later(getattr(round, name), years) for name in TIMETABLE},
        "name": _unused(_add_years(round.name, years)),
        "name_en": _add_years(round.name_en, years),
        "cohorts": [str(int(cohort) + years) for cohort in round.cohorts] if are_years else round.cohorts,
        # Where students saw an earlier round's cut-offs, they next see this one's, once it is final.
        "earlier_round": round if round.earlier_round_id and round.is_closed else round.earlier_round,
        "mechanism": EXCHANGE.mechanism,
        "keeps_todays_winners": False,
    }


def _limits(round: Round, draft: Round) -> dict[int, Limits]:
    """The same rules and caps on leaving. Until the roster has the new cohorts, the head counts stay too."""
    limits = {quota.major_id: Limits.of(quota) for quota in round.quotas.all()}
    if cohorts_not_on_roster(draft):
        return limits
    counts = roster_counts(draft.cohorts)
    return {pk: old.resized(counts.get(pk, 0)) for pk, old in limits.items()}


def _plans(round: Round, draft: Round) -> list[Wanted]:
    """A plan without a head count gets the roster's. Until that has the new cohorts, it gets this round's."""
    plans = reuse_seats([one.terms for one in copied(round, draft)], lambda _plan: 0)
    count, is_counted = head_counts(round), not cohorts_not_on_roster(draft)
    return [
        Wanted(None, replace(terms, enrolled=None if is_counted else old.enrolled or count(old.terms)))
        for terms, old in zip(plans, round.plans.with_terms(), strict=True)
    ]


def _add_years(text: str, years: int) -> str:
    return YEAR.sub(lambda year: str(int(year[0]) + years), text)


def _years_later(moment: datetime, years: int) -> datetime:
    local = timezone.localtime(moment)
    last_day = calendar.monthrange(local.year + years, local.month)[1]
    return local.replace(year=local.year + years, day=min(local.day, last_day))


def _unused(name: str) -> str:
    taken = set(Round.objects.values_list("name", flat=True))
    # Cut short to leave room for the number.
    numbered = (f"{name[:90]} ({number})" for number in count(2))
    return name if name not in taken else next(one for one in numbered if one not in taken)
