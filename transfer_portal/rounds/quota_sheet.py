"""The sheet of quotas, with only the columns that a round's rule needs."""

from dataclasses import replace
from typing import Any

from transfer_portal.rounds.models import Round
from transfer_portal.sheets import QUOTAS, Kind
from transfer_portal.sheets.kinds import with_later_choices
from transfer_portal.sheets.leaving import with_rules


def quota_sheet(round: Round) -> Kind[Any]:
    kind = _for_limits(round)
    return with_later_choices(kind) if round.quotas_limit_choices else kind


def _for_limits(round: Round) -> Kind[Any]:
    if round.has_only_quotas:
        return QUOTAS
    kind = with_rules(QUOTAS)
    major = ("code", "name", "college")
    if round.has_plan_table:
        return replace(
            kind,
            needs=(("code", "name"),),
            needs_columns=(("most_out", "floor", "leaving"),),
            template=(*major, "leaving", "enrolled", "most_out"),
        )
    floor = ("floor",) if round.ranks_leavers else ()
    return replace(
        kind,
        needs=(("code", "name"), ("ceiling", "most_in")),
        template=(*major, "enrolled", *floor, "ceiling", "accepting", "leaving"),
    )
