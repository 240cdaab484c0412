"""When and where a step is taken, and before whom."""

from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.models import User
from transfer_portal.applications.models import Application

from .schemes import Step


class Sitting(models.Model):
    step = models.ForeignKey(Step, models.PROTECT, related_name="sittings")
    starts_at = models.DateTimeField(_("Starts"))
    ends_at = models.DateTimeField(_("Ends"))
    room = models.CharField(_("Room"), max_length=100)
    size = models.PositiveIntegerField(_("Places in the room"))
    note = models.TextField(_("Instructions for candidates"), blank=True)
    # From then on, its candidates and its panel see it.
    released_at = models.DateTimeField(_("Candidates told"), null=True, blank=True)
    # Goes up with every change to the sitting, its candidates or its panel.
    revision = models.PositiveIntegerField(default=0)

    class Meta:
        ordering = ["starts_at", "id"]
        constraints = [
            models.CheckConstraint(name="sitting_ends_after_start", condition=Q(ends_at__gt=F("starts_at")))
        ]

    def __str__(self) -> str:
        return f"{self.step} · {self.room}"


class Placement(models.Model):
    """A candidate's place in a sitting."""

    sitting = models.ForeignKey(Sitting, models.CASCADE, related_name="placements")
    # The sitting's, so that the database can keep a candidate to one sitting of a step.
    step = models.ForeignKey(Step, models.CASCADE, related_name="placements")
    application = models.ForeignKey(Application, models.PROTECT, related_name="placements")
    # From 1: the seat in an exam, or the turn in an interview.
    number = models.PositiveIntegerField(_("Order in the sitting"))

    class Meta:
        ordering = ["number"]
        constraints = [
            models.UniqueConstraint(name="one_sitting_per_step", fields=["step", "application"]),
            models.UniqueConstraint(name="one_candidate_per_place", fields=["sitting", "number"]),
        ]

    def __str__(self) -> str:
        return str(self.application)


class Panelist(models.Model):
    """An assessor on a sitting's panel. Seat 1 is the column 评委1 of an upload."""

    sitting = models.ForeignKey(Sitting, models.CASCADE, related_name="panel")
    seat = models.PositiveSmallIntegerField()
    assessor = models.ForeignKey(User, models.PROTECT, related_name="panels", verbose_name=_("Assessor"))

    class Meta:
        ordering = ["seat"]
        constraints = [
            models.UniqueConstraint(name="one_assessor_per_seat", fields=["sitting", "seat"]),
            models.UniqueConstraint(name="one_seat_per_assessor", fields=["sitting", "assessor"]),
        ]

    def __str__(self) -> str:
        return str(self.assessor)
