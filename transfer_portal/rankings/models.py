from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.models import User
from transfer_portal.applications.models import Application
from transfer_portal.catalog.models import College, Major
from transfer_portal.rounds.models import AdmissionPlan, Round


class Direction(models.TextChoices):
    OUT = "out", _("Transfer-out")
    IN = "in", _("Transfer-in")


class RankingList(models.Model):
    """A major's leavers, or the choices of a plan."""

    round = models.ForeignKey(Round, models.PROTECT, related_name="ranking_lists")
    major = models.ForeignKey(
        Major, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("Major")
    )
    plan = models.OneToOneField(
        AdmissionPlan, models.PROTECT, null=True, blank=True, related_name="ranking_list"
    )
    direction = models.CharField(max_length=3, choices=Direction)
    # Goes up with every change to the list's marks, scoring or order.
    revision = models.PositiveIntegerField(default=0)
    scoring = models.JSONField(default=dict)
    signed_off_by = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    signed_off_at = models.DateTimeField(_("Signed off"), null=True, blank=True)
    # Set from a reopening to the next signature. Meanwhile only the new deadline, if any, binds the college.
    reopening_reason = models.TextField(_("Reason for reopening"), blank=True)
    reopened_until = models.DateTimeField(_("New deadline"), null=True, blank=True)
    # Whether it was reopened without having been signed off.
    is_late_submission = models.BooleanField(_("Late submission"), default=False)

    class Meta:
        constraints = [
            models.UniqueConstraint(name="one_list_per_side", fields=["round", "major", "direction"]),
            models.CheckConstraint(
                name="out_of_a_major_or_into_a_plan",
                condition=Q(direction="out", major__isnull=False, plan=None)
                | Q(direction="in", major=None, plan__isnull=False),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.plan or self.major} · {self.get_direction_display()}"


class RankingEntry(models.Model):
    """One applicant on one list: the marks given, and what came of them.

    On a plan's list it ranks the applicant's choice of that plan, of which there is at most one.
    With neither a position nor an exclusion, the marks are not yet enough to rank the applicant.
    Where leaving is by approval, any position means approved, and an exclusion refused.
    """

    ranking_list = models.ForeignKey(RankingList, models.CASCADE, related_name="entries")
    application = models.ForeignKey(Application, models.PROTECT, related_name="ranking_entries")
    marks = models.JSONField(default=dict)
    # The score that counted, as text: SQLite would round a decimal.
    total = models.TextField(blank=True)
    position = models.PositiveIntegerField(null=True, blank=True)
    exclusion = models.TextField(_("Reason for exclusion"), blank=True)
    # The rank or score shared with others, and the GPA if GPAs were compared to separate them.
    tied_at = models.TextField(blank=True)
    tie_gpa = models.TextField(blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(name="one_entry_per_applicant", fields=["ranking_list", "application"]),
            models.UniqueConstraint(name="one_applicant_per_position", fields=["ranking_list", "position"]),
            models.CheckConstraint(name="placed_or_excluded", condition=Q(position=None) | Q(exclusion="")),
        ]

    def __str__(self) -> str:
        return str(self.application)


class Reminder(models.Model):
    """A college was reminded of its lists."""

    round = models.ForeignKey(Round, models.CASCADE, related_name="+")
    college = models.ForeignKey(College, models.CASCADE, related_name="+")
    at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return str(self.college)
