"""What candidates scored, and who went on."""

from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.models import User
from transfer_portal.applications.models import Application
from transfer_portal.rounds.models import AdmissionPlan

from .schemes import Step


class Mark(models.Model):
    """One entry for a candidate at a step. A correction is a new row, so the earlier ones are its history."""

    class Kind(models.TextChoices):
        SCORE = "score", _("Scored")
        ABSENT = "absent", _("Absent")
        EXCLUDED = "excluded", _("Excluded")
        # This assessor does not score this candidate (回避).
        EXCUSED = "excused", _("Stood aside")
        CLEARED = "cleared", _("Cleared")

    step = models.ForeignKey(Step, models.PROTECT, related_name="marks")
    application = models.ForeignKey(Application, models.PROTECT, related_name="marks")
    # A seat on the panel. 0 is the step's own: its one mark, a mark in place of a fact, an absence or an
    # exclusion.
    seat = models.PositiveSmallIntegerField(default=0)
    kind = models.CharField(max_length=10, choices=Kind, default=Kind.SCORE)
    value = models.DecimalField(max_digits=9, decimal_places=4, null=True, blank=True)
    reason = models.TextField(_("Reason"), blank=True)
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField(_("Time"), default=timezone.now)
    is_latest = models.BooleanField(default=True)

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(
                name="one_latest_mark", fields=["step", "application", "seat"], condition=Q(is_latest=True)
            ),
            models.CheckConstraint(
                name="only_a_score_has_a_value",
                condition=Q(kind="score", value__isnull=False, value__gte=0)
                | (~Q(kind="score") & Q(value=None)),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.application} · {self.step}"


class Shortlist(models.Model):
    """Those of a plan's applicants who take a step. It is stored, so that a withdrawal changes nobody's."""

    step = models.ForeignKey(Step, models.PROTECT, related_name="shortlists")
    plan = models.ForeignKey(AdmissionPlan, models.PROTECT, related_name="shortlists")
    applications = models.ManyToManyField(Application, related_name="shortlists")
    drawn_at = models.DateTimeField(default=timezone.now)
    # From then on, each applicant sees whether they are on it.
    released_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(name="one_shortlist_per_step", fields=["step", "plan"])]

    def __str__(self) -> str:
        return f"{self.plan} · {self.step}"
