"""The sheet of quotas, with only the columns that a round's rule needs."""

from dataclasses import dataclass, replace
from typing import Any

from transfer_portal.rounds.models import Round
from transfer_portal.sheets import QUOTAS, Kind
from transfer_portal.sheets.fields import TAKES_LATER_CHOICES
from transfer_portal.sheets.leaving import RuledQuotaRow, with_rules


@dataclass(slots=True, kw_only=True)
class ChoiceQuotaRow(RuledQuotaRow):
    takes_later_choices: bool | None = None


def quota_sheet(round: Round) -> Kind[Any]:
    kind = _for_limits(round)
    if not round.quotas_limit_choices:
        return kind
    return replace(
        kind,
        row_class=ChoiceQuotaRow,
        fields=(*kind.fields, TAKES_LATER_CHOICES),
        template=(*kind.template, TAKES_LATER_CHOICES.name),
    )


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
