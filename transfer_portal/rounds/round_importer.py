"""What every upload into a round has in common."""

from functools import cached_property
from typing import Any

from django.shortcuts import get_object_or_404
from django.utils.translation import gettext

from transfer_portal.core.refusals import Refusal
from transfer_portal.rounds.locking import lock_round
from transfer_portal.rounds.models import Round, Stage
from transfer_portal.rounds.stages import require_stage
from transfer_portal.uploads.importer import Importer
from transfer_portal.uploads.plans import Plan

UNFINISHED = (Stage.DRAFT, Stage.APPLYING, Stage.RANKING, Stage.ALLOCATING, Stage.ANNOUNCED)


class RoundImporter(Importer):
    """An officer's upload into a round that is at one of `stages`."""

    in_round = True
    stages: tuple[Stage, ...] = UNFINISHED

    @cached_property
    def round(self) -> Round:
        return get_object_or_404(Round, pk=self.round_id)

    def lock(self) -> None:
        self.round = lock_round(self.round.pk)

    def obstacle(self) -> str:
        try:
            require_stage(self.round, *self.stages)
        except Refusal as refusal:
            return str(refusal)
        return ""

    def page_context(self) -> dict[str, Any]:
        return {"layout": "rounds/office.html", "round": self.round}

    def warn_if_announced(self, plan: Plan) -> None:
        if plan.changes and self.round.stage == Stage.ANNOUNCED:
            plan.messages.warning(
                gettext("The round is announced. This takes it back for a new run and a new announcement.")
            )
