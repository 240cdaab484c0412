"""What the uploads of majors, the roster and course marks share."""

from collections.abc import Mapping

from django.db import models
from django.utils import translation
from django.utils.translation import gettext_lazy as _

from transfer_portal.catalog.watchers import Effect, effects_of, lock_catalog
from transfer_portal.sheets import Row
from transfer_portal.uploads.importer import Importer
from transfer_portal.uploads.plans import Plan, StalePreview, to_json

MAX_ROWS_IN_REQUEST = 10_000


class CatalogImporter(Importer):
    model: type[models.Model]
    in_subject = ("name",)
    reason_help = _("The warnings above say what this affects. The reason is kept in the audit log.")

    def compares_with_much(self) -> bool:
        return self.model._default_manager.count() > MAX_ROWS_IN_REQUEST

    def lock(self) -> None:
        lock_catalog()

    def effects(self, plan: Plan) -> list[Effect]:
        return effects_of(self.model, plan.changes)

    def warn_of_effects(self, plan: Plan, rows: Mapping[str, Row]) -> None:
        effects = self.effects(plan)
        for effect in effects:
            plan.messages.warning(effect.text, rows.get(str(effect.key)), effect.field, effect.value)
        plan.needs_reason = bool(effects)
        plan.data |= {"effects": effects, "language": translation.get_language()}

    def require_same_effects(self, plan: Plan) -> None:
        """Somebody whom the file changes may have applied since the preview."""
        with translation.override(plan.data["language"]):
            if to_json(self.effects(plan)) != to_json(plan.data["effects"]):
                raise StalePreview
