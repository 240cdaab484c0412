"""The sheet of quotas, with only the columns that a round's rule needs."""

from dataclasses import dataclass, replace
from typing import Any

from django.utils.translation import gettext as _

from transfer_portal.intake.terms import Leaving
from transfer_portal.rounds.models import Round
from transfer_portal.sheets import QUOTAS, Kind, QuotaRow
from transfer_portal.sheets.cells import BadCell
from transfer_portal.sheets.spelling import Field, heading_key, in_chinese

# The first two of each are what the portal writes, in Chinese and in English.
RULES = {
    Leaving.FREE: ("转出不受限制", "free", "不受限制", "不限", "自由", "自由转出", "anybody may leave"),
    Leaving.APPROVAL: (
        *("转出审批", "approval", "审批", "学院审批"),
        *("转出须经所在学院审批", "the home college approves each leaver"),
    ),
    Leaving.RANKED: (
        *("转出排名", "ranked", "排名", "学院排名", "转出由所在学院排名，并限制人数"),
        "the home college ranks its leavers, and their number is limited",
    ),
}


@dataclass(slots=True, kw_only=True)
class RuledQuotaRow(QuotaRow):
    leaving: str = ""


def rule_cell(rule: str) -> str:
    return RULES[Leaving(rule)][0 if in_chinese() else 1]


def _read_rule(text: str) -> str:
    for rule, spellings in RULES.items():
        if heading_key(text) in map(heading_key, spellings):
            return rule.value
    raise BadCell(_("Enter 转出不受限制 (free), 转出审批 (approval) or 转出排名 (ranked)."))


LEAVING = Field("leaving", "Rule on leaving", "转出规则", _read_rule, "转出+方式|办法 leaving")


def quota_sheet(round: Round) -> Kind[Any]:
    if round.has_only_quotas:
        return QUOTAS
    quotas: Kind[Any] = QUOTAS
    kind = replace(quotas, row_class=RuledQuotaRow, fields=(*QUOTAS.fields, LEAVING))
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
