from django.db import models
from django.utils.translation import gettext_lazy as _


class ExportColumn(models.Model):
    """A column of the final list, as the office saved it for its student system. Every round uses them."""

    position = models.PositiveSmallIntegerField(unique=True)
    # A column of `transfers.tables.TransferTable`.
    key = models.CharField(max_length=30, unique=True)
    header = models.CharField(_("Heading in the file"), max_length=100)
    # What a column of fixed text has in every row.
    text = models.CharField(_("Fixed text"), max_length=100, blank=True)

    other_labels = {"columns": _("Columns")}

    class Meta:
        ordering = ["position"]

    def __str__(self) -> str:
        return self.header
