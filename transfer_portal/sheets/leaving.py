"""The column of a sheet of quotas that gives a major its rule on leaving."""

from dataclasses import dataclass, replace
from typing import Any

from django.utils.translation import gettext as _

from transfer_portal.intake.terms import Leaving

from .cells import BadCell
from .kinds import Kind
from .rows import QuotaRow
from .spelling import Field, heading_key, in_chinese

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


def with_rules(kind: Kind[Any]) -> Kind[RuledQuotaRow]:
    """A kind of quotas with that column, which can then stand in for a floor."""
    needs = tuple((*group, "leaving") if "floor" in group else group for group in kind.needs)
    return replace(kind, row_class=RuledQuotaRow, fields=(*kind.fields, LEAVING), needs=needs)
