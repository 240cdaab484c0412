"""The demo's colleges at work."""

from decimal import Decimal
from random import Random

from django.db import transaction

from transfer_portal.accounts.models import User
from transfer_portal.intake.terms import Leaving
from transfer_portal.rankings.marks import Marks, Scoring
from transfer_portal.rankings.models import Direction
from transfer_portal.rankings.services import approve_all, fill_from_gpa, save_marks, sign_off
from transfer_portal.rankings.states import list_states, subjects_of
from transfer_portal.rounds.models import Round

WEIGHTS = {"笔试": Decimal(30), "面试": Decimal(70)}


@transaction.atomic
def rank_remaining_lists(actor: User, round: Round, *, only: frozenset[int] | None = None) -> None:
    """Leavers are approved or go by GPA, and arrivals by generated marks. `only` picks colleges."""
    for state in list_states(round, subjects_of(round, only)):
        standing, key = state.standing, (round, state.subject, state.direction)
        if state.is_done or state.scheme:
            continue
        if standing.unranked and state.leaving == Leaving.APPROVAL:
            approve_all(actor, round, state.subject)
        elif standing.unranked and state.direction == Direction.OUT:
            fill_from_gpa(actor, round, state.subject)
        elif standing.unranked:
            random = Random(f"{state.code} {round.name}")
            marks = {
                pk: Marks(parts={part: Decimal(random.randint(600, 980)) / 10 for part in WEIGHTS})
                for pk in sorted(standing.ranked + standing.unranked)
            }
            save_marks(actor, *key, marks, scoring=Scoring(weights=WEIGHTS))
        sign_off(actor, *key)
