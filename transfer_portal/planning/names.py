"""The engine's majors by the names that the office knows."""

from collections.abc import Mapping

from django.utils.translation import gettext as _

from transfer_portal.intake.labels import cohorts_label
from transfer_portal.rounds import names
from transfer_portal.rounds.models import Round


class Names:
    """`plan_numbers` are a run's, whose ids may have changed since. An unknown id stands for itself."""

    def __init__(self, round: Round, plan_numbers: Mapping[str, int] | None = None) -> None:
        called = names.Names(round)
        quotas = called.quotas(round.quotas.select_related("major"))
        majors = {quota.major.code: str(quota) for quota in quotas}
        table = called.plans(round.plans.with_terms()) if round.has_plan_table else []
        plans = {plan.number: plan for plan in table}
        numbers = plan_numbers or {plan.engine_id: number for number, plan in plans.items()}
        self.plans = {key: str(plans[number]) for key, number in numbers.items() if number in plans}
        self.homes = dict(majors)
        for key in numbers:
            code, *cohorts = key.split("/")
            if cohorts and code in majors:
                self.homes[key] = f"{majors[code]} · {cohorts_label(cohorts)}"
                self.homes[code] = f"{majors[code]} · {_('other cohorts')}"

    def leaving(self, key: str) -> str:
        return self.homes.get(key, key)

    def arriving(self, key: str) -> str:
        return self.plans.get(key) or self.leaving(key)
