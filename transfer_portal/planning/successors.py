"""Drafting a later round in which leavers' seats are used again."""

from dataclasses import replace

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.models import User
from transfer_portal.assessments.copying import copy_round
from transfer_portal.audit.log import Action
from transfer_portal.core.roles import Role, require
from transfer_portal.intake.reuse import reuse_seats
from transfer_portal.planning.basis import EXCHANGE
from transfer_portal.planning.models import Succession
from transfer_portal.planning.reuse import head_counts, require_reuse
from transfer_portal.rounds.copying import COPIED_FROM, cohorts_not_on_roster, counterparts, next_opening
from transfer_portal.rounds.locking import lock_round
from transfer_portal.rounds.models import Round
from transfer_portal.rounds.plans import Wanted, set_plans

DRAFTED = Action("round.reuse_seats", _("Drafted a later round that uses leavers' seats again"))


@transaction.atomic
def draft_successor(actor: User, round: Round) -> Round:
    """Copy the round to its next opening that is still to come, with fixed seats turned into ceilings.

    A round has one such draft, which is returned again. The round itself does not change.
    """
    require(actor, Role.OFFICER)
    round = lock_round(round.pk)
    if existing := successor_of(round):
        return existing
    require_reuse(round)
    mechanism = {"mechanism": EXCHANGE.mechanism, "keeps_todays_winners": False}
    draft = copy_round(actor, round, next_opening(round) | mechanism)
    set_plans(actor, draft, _plans(round, draft), revision=draft.revision)
    Succession.objects.create(round=round, successor=draft)
    DRAFTED.record(actor, draft, round_id=draft.pk, after={COPIED_FROM: round.name})
    draft.refresh_from_db()
    return draft


def successor_of(round: Round) -> Round | None:
    succession = Succession.objects.filter(round=round).select_related("successor").first()
    return succession.successor if succession else None


def _plans(round: Round, draft: Round) -> list[Wanted]:
    """A plan without a head count gets the roster's. Until that has the new cohorts, it gets this round's."""
    pairs = counterparts(round, draft)
    plans = reuse_seats([new.terms for new in pairs.values()], lambda _plan: 0)
    count, is_counted = head_counts(round), not cohorts_not_on_roster(draft)
    return [
        Wanted(new.number, replace(terms, enrolled=None if is_counted else old.enrolled or count(old.terms)))
        for terms, (old, new) in zip(plans, pairs.items(), strict=True)
    ]
