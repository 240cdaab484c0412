from collections.abc import Sequence
from typing import Any

import django_tables2 as tables
from django.utils.html import format_html_join
from django.utils.translation import gettext_lazy as _

from transfer_portal.catalog.models import Major
from transfer_portal.core.tables import TEXT
from transfer_portal.rounds.eligibility import requirements
from transfer_portal.rounds.models import AdmissionPlan, EligibilityRule, Quota, Round
from transfer_portal.rounds.tables import PlanTable, QuotaTable, stored_line

Rules = dict[int | None, EligibilityRule]


class RequirementsColumn(tables.Column):
    """What the majors of a row ask of applicants. Where several differ, each line names its major."""

    def __init__(self) -> None:
        super().__init__(_("Requirements"), empty_values=(), orderable=False, attrs=TEXT)

    def _lines(self, table: Any, record: Any) -> list[str]:
        asked = {major: _asked(table.rules.get(major.pk)) for major in table.majors_of(record)}
        if len({*map(tuple, asked.values())}) == 1:
            return next(iter(asked.values()))
        return [f"{major} · {line}" for major, lines in asked.items() for line in lines]

    def render(self, table: Any, record: Any) -> str:
        return format_html_join("", "<div>{}</div>", [(line,) for line in self._lines(table, record)]) or "—"

    def value(self, table: Any, record: Any) -> str:
        return "\n".join(self._lines(table, record))


def _asked(rule: EligibilityRule | None) -> list[str]:
    return [*requirements(rule), *([rule.note] if rule and rule.note else [])]


class PublicQuotaTable(QuotaTable):
    requirements = RequirementsColumn()

    is_stacked = True

    def __init__(self, round: Round, rules: Rules) -> None:
        super().__init__(round)
        self.rules = rules

    def majors_of(self, record: Quota) -> list[Major]:
        return [record.major]


class PublicPlanTable(PlanTable):
    requirements = RequirementsColumn()

    def __init__(self, plans: Sequence[AdmissionPlan], round: Round, rules: Rules) -> None:
        super().__init__([*map(stored_line, plans)], round, [] if any(rules) else ["requirements"])
        self.rules = rules

    def majors_of(self, record: dict[str, Any]) -> list[Major]:
        return list(record["plan"].majors.all())
