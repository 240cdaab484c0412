from tests.permissions.table import AUDITOR, OFFICE, OFFICER, Row, of_round
from tests.rounds.drafts import draft
from transfer_portal.rounds import conditions
from transfer_portal.rounds.models import Exemption


def exemption(world):
    made = Exemption.objects.create(round=world.round, student=world.student.student, reason="退役复学")
    return [world.round.pk, made.pk]


def condition(world):
    made = conditions.Condition((conditions.Test("course:高等数学", "at-least", ("80",)),))
    world.round.rules.update_or_create(major=None, defaults={"conditions": [made.stored()]})
    return [world.round.pk, "all", made.key]


def of_draft(world):
    return [draft(world).pk]


ROWS = [
    Row("rounds:list", OFFICE | AUDITOR),
    Row("rounds:create", OFFICER),
    *(Row(f"rounds:{name}", OFFICER, of_round) for name in ("open", "close", "general_rule", "exempt")),
    *(Row(f"rounds:{name}", OFFICER | AUDITOR, of_round) for name in ("settings", "quotas", "rules")),
    Row("rounds:quotas", OFFICER | AUDITOR, of_round, "final"),
    *(Row("rounds:disclosure", OFFICE, of_round, stage) for stage in ("applying", "final")),
    *(
        Row(f"rounds:{name}", OFFICER, of_round, fixture="plan_world")
        for name in ("edit_plans", "copy_plans")
    ),
    *(
        Row(f"rounds:{name}", OFFICER | AUDITOR, of_round, fixture="plan_world")
        for name in ("plans", "quotas", "settings", "rules")
    ),
    Row("uploads:start_in_round", OFFICER, lambda world: [world.round.pk, "plans"], fixture="plan_world"),
    Row("rounds:delete", OFFICER, of_draft),
    Row("rounds:step_back", OFFICER, of_round, "ranking"),
    Row("rounds:major_rule", OFFICER, lambda world: [world.round.pk, world.finance.pk]),
    Row("rounds:add_condition", OFFICER, lambda world: [world.round.pk, world.computing.pk]),
    Row("rounds:edit_condition", OFFICER, condition),
    Row("rounds:remove_condition", OFFICER, condition),
    Row("rounds:end_exemption", OFFICER, exemption),
    Row("rounds:settings", OFFICER | AUDITOR, of_round, fixture="choice_world"),
]
