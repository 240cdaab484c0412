from django.apps import AppConfig


class RankingsConfig(AppConfig):
    name = "transfer_portal.rankings"

    def ready(self) -> None:
        from transfer_portal.rankings.services import apply_choice_rule, apply_tie_rule
        from transfer_portal.rounds.services import ON_CHANGE

        ON_CHANGE.update(tie_rule=apply_tie_rule, choice_rule=apply_choice_rule)
