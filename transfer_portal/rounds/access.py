"""Which rounds a college may still work in or look into."""

from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from transfer_portal.accounts.models import User
from transfer_portal.core.refusals import Forbidden
from transfer_portal.rounds.models import Round, Stage


def require_open_to(user: User, round: Round) -> None:
    """What applicants handed in and scored in an archived round is for the office alone, among staff."""
    if round.stage == Stage.ARCHIVED and not user.is_office:
        text = _(
            "“%(round)s” is archived, so its applications, reviews, marks and rankings are closed to "
            "colleges. If you need something from it, ask the academic affairs office."
        )
        raise Forbidden(text % {"round": round})


def visible_round(user: User, round_id: int) -> Round:
    """For a page of a college's work. A draft is the office's alone, and so is an archived round."""
    rounds = Round.objects.all() if user.is_office else Round.objects.exclude(stage=Stage.DRAFT)
    round = get_object_or_404(rounds, pk=round_id)
    require_open_to(user, round)
    return round
