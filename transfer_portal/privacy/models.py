from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.catalog.models import Student
from transfer_portal.rounds.models import Round


class Policy(models.Model):
    """The site's one row of choices about personal data."""

    id = models.PositiveSmallIntegerField(primary_key=True, default=1)
    # Counted from a round's finalising. With none, nothing is erased.
    retention_days = models.PositiveSmallIntegerField(_("Retention period (days)"), null=True, blank=True)
    contact = models.TextField(_("Whom students ask about their data"), blank=True)
    notice = models.TextField(_("The university's addition to the privacy notice"), blank=True)
    revision = models.PositiveIntegerField(default=0)

    none_means = {"retention_days": _("Not set")}

    class Meta:
        constraints = [
            models.CheckConstraint(name="one_policy", condition=Q(id=1)),
            models.CheckConstraint(name="retention_of_a_day_or_more", condition=Q(retention_days__gte=1)),
        ]

    def __str__(self) -> str:
        return gettext("Personal data")

    @classmethod
    def current(cls) -> "Policy":
        """The stored row or, until the office has saved one, the defaults."""
        return cls.objects.first() or cls()


class Erasure(models.Model):
    """One erasure, of a round or of a student. It is committed with the change to the records."""

    round = models.OneToOneField(Round, models.PROTECT, null=True, blank=True, related_name="erasure")
    student = models.ForeignKey(Student, models.SET_NULL, null=True, blank=True, related_name="erasures")
    at = models.DateTimeField(_("Time"), default=timezone.now)
    # The digests of the files that are still to be removed.
    files = models.JSONField(default=list)
    # True once those files are gone, and SQLite's own files hold no old copy of the records.
    is_finished = models.BooleanField(default=False)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return str(self.round or self.student or self.pk)
