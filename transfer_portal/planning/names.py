"""The engine's majors by the names that the office knows."""

from dataclasses import replace

from django.utils.translation import gettext as _

from transfer_portal.intake.labels import cohorts_label
from transfer_portal.intake.problems import engine_id
from transfer_portal.intake.terms import Limit
from transfer_portal.rounds.models import Round


class Names:
    """A stored result may hold an id that the round no longer has, which then stands for itself."""

    def __init__(self, round: Round) -> None:
        self.homes = {quota.major.code: str(quota) for quota in round.quotas.select_related("major")}
        self.plans: dict[str, str] = {}
        whole = dict(self.homes)
        for plan in round.plans.with_terms() if round.has_plan_table else ():
            # An earlier run knows the plan by the id that it had with fixed seats.
            fixed = engine_id(plan.number, replace(plan.terms, limit=Limit.SEATS.value))
            self.plans[fixed] = self.plans[plan.engine_id] = str(plan)
            if plan.limit == Limit.CEILING and plan.cohorts:
                code = plan.terms.majors[0]
                self.homes[plan.engine_id] = f"{whole[code]} · {cohorts_label(plan.cohorts)}"
                self.homes[code] = f"{whole[code]} · {_('other cohorts')}"

    def leaving(self, key: str) -> str:
        return self.homes.get(key, key)

    def arriving(self, key: str) -> str:
        return self.plans.get(key) or self.leaving(key)
