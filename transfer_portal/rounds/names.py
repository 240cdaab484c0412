"""Majors and colleges as a round's announcement named them, whatever they are called now."""

from collections.abc import Iterable
from typing import Protocol

from transfer_portal.catalog.models import College, Major
from transfer_portal.rounds.models import AdmissionPlan, Quota, Round


class NamesCollege(Protocol):
    college_id: int
    college_name: str
    college_name_en: str


class Names:
    """Gives objects that were read for display their announced names and colleges. Never save them after.

    The names are those of the given version or else, in a final round, of its last one.
    Any other round follows the catalogue.
    """

    def __init__(self, round: Round, version: int | None = None) -> None:
        versions = round.announcements.filter(version=version) if version else round.announcements.all()
        self._version = versions.first() if version or round.is_closed else None
        self._majors = {one.major_id: one for one in self._version.majors.all()} if self._version else {}

    def major(self, major: Major) -> Major:
        if then := self._majors.get(major.pk):
            major.name, major.name_en, major.college = then.name, then.name_en, _college(then)
        return major

    def quotas(self, quotas: Iterable[Quota]) -> list[Quota]:
        quotas = list(quotas)
        for quota in quotas:
            self.major(quota.major)
        return quotas

    def plans(self, plans: Iterable[AdmissionPlan]) -> list[AdmissionPlan]:
        """The plans must come from `with_terms`."""
        plans = list(plans)
        announced = {one.number: one for one in self._version.plans.all()} if self._version else {}
        for plan in plans:
            for major in plan.majors.all():
                self.major(major)
            if plan.college_id and plan.number in announced:
                plan.college = _college(announced[plan.number])
        return plans


def _college(result: NamesCollege) -> College:
    return College(pk=result.college_id, name=result.college_name, name_en=result.college_name_en)
