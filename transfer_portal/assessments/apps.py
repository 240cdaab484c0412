from django.apps import AppConfig


class AssessmentsConfig(AppConfig):
    name = "transfer_portal.assessments"

    def ready(self) -> None:
        from transfer_portal.assessments.amendments import KEY, scheme_changes
        from transfer_portal.rounds.amendments import WORDED_BY

        WORDED_BY[KEY] = scheme_changes
