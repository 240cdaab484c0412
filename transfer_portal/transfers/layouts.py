"""The columns of the final list, which the office fits to its student system."""

from collections import Counter
from collections.abc import Sequence

from django.db import transaction
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.models import User
from transfer_portal.audit.log import Action
from transfer_portal.core.language import join_names
from transfer_portal.core.locks import lock
from transfer_portal.core.refusals import Refusal
from transfer_portal.core.roles import OFFICE, require
from transfer_portal.rounds.models import Round
from transfer_portal.transfers.models import ExportColumn
from transfer_portal.transfers.tables import TransferTable

SAVED = Action("transfer.columns", _("Changed the columns of the final list"))

LABELS = {
    key: column.verbose_name
    for key, column in TransferTable.base_columns.items()
    if not column.exclude_from_export
}
FIXED_TEXTS = ("text_1", "text_2", "text_3")


def columns_of(round: Round) -> list[ExportColumn]:
    """Those that the office saved, or else the standard ones."""
    return list(ExportColumn.objects.all()) or _standard(round)


def column(key: str) -> ExportColumn:
    return ExportColumn(key=key, header=str(LABELS[key]))


def _standard(round: Round) -> list[ExportColumn]:
    """Add new columns at the end: an office's import may rely on the places and headings of these."""
    keys = ["from_college", "from_code", "from_major", "to_college", "to_code", "to_major"]
    choice = ["choice"] if round.takes_choices_in_turn else []
    if round.has_plan_table:
        keys += ["to_cohort", "drops_a_year", "plan", *choice]
    else:
        keys += [*choice, "accepts_lower_year", "to_cohort"]
    cohort = ExportColumn(key="from_cohort", header=gettext("Cohort"))
    return [column("number"), column("name"), cohort, *map(column, [*keys, "from_class", "to_class"])]


@transaction.atomic
def save_columns(actor: User, columns: Sequence[ExportColumn]) -> None:
    """In this order, for every round. With none, the standard columns apply again."""
    require(actor, *OFFICE)
    lock("export columns")
    if twice := [name for name, count in Counter(one.header for one in columns).items() if count > 1]:
        text = gettext("Each column needs a heading of its own. Used more than once: %(names)s.")
        raise Refusal(text % {"names": join_names(twice)})
    old = list(ExportColumn.objects.all())
    before, after = _logged(old), _logged(columns)
    if before == after:
        return
    ExportColumn.objects.all().delete()
    for position, one in enumerate(columns, 1):
        one.position = position
    ExportColumn.objects.bulk_create(columns)
    SAVED.record(actor, [*columns, *old][0], before=before, after=after, about=_("Final list"))


def _logged(columns: Sequence[ExportColumn]) -> dict[str, list[str]]:
    return {"columns": [f"{one.header}={one.text or one.key}" for one in columns]}
