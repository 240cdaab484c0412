"""An announced list of applicants and its rows never change: the database refuses it."""

from django.db import models
from django.db.models import F, Q
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.models import User
from transfer_portal.catalog.models import student_label
from transfer_portal.rounds.models import Round


class ApplicantList(models.Model):
    class Scope(models.TextChoices):
        ALL = "all", _("Everyone who has applied")
        PASSED = "passed", _("Only those who have passed review")

    class Layout(models.TextChoices):
        NAMES = "names", _("Without their choices")
        PLANS = "plans", _("Under each major or plan that they applied to")

    round = models.ForeignKey(Round, models.PROTECT, related_name="applicant_lists")
    version = models.PositiveIntegerField(_("Version"))
    scope = models.CharField(_("Who is listed"), max_length=10, choices=Scope)
    layout = models.CharField(_("How they are listed"), max_length=10, choices=Layout)
    starts_on = models.DateField(_("First day of the announcement"))
    ends_on = models.DateField(_("Last day of the announcement"))
    note = models.TextField(_("Note to readers"), blank=True)
    # Of the fields above, but for the version, and of the rows.
    fingerprint = models.CharField(max_length=64)
    announced_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    announced_at = models.DateTimeField(_("Announced at"), default=timezone.now)

    class Meta:
        ordering = ["-version"]
        constraints = [
            models.UniqueConstraint(name="one_applicant_list_per_version", fields=["round", "version"]),
            models.CheckConstraint(
                name="applicant_list_ends_later", condition=Q(ends_on__gte=F("starts_on"))
            ),
        ]

    def __str__(self) -> str:
        return gettext("Version %(version)s") % {"version": self.version}

    @property
    def is_by_plan(self) -> bool:
        return self.layout == self.Layout.PLANS

    @property
    def has_ended(self) -> bool:
        return self.ends_on < timezone.localdate()


class ListedApplicant(models.Model):
    """An applicant or, in a list by plan, one of their choices. Pages mask the name and the number."""

    applicant_list = models.ForeignKey(ApplicantList, models.PROTECT, related_name="rows")
    number = models.CharField(_("Student number"), max_length=40)
    name = models.CharField(_("Name"), max_length=100)
    cohort = models.CharField(_("Cohort"), max_length=20)
    home = models.CharField(max_length=100)
    home_en = models.CharField(max_length=200)
    # The number is 0, and the names are empty, in a list without choices.
    plan_number = models.PositiveIntegerField(default=0)
    plan = models.TextField(blank=True)
    plan_en = models.TextField(blank=True)

    def __str__(self) -> str:
        return student_label(self.name, self.number)
