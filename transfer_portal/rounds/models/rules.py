"""Who may apply: eligibility rules and exemptions."""

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from transfer_portal.catalog.models import Major, Student
from transfer_portal.rounds.condition_wording import sentences
from transfer_portal.rounds.models.rounds import Round


class EligibilityRule(models.Model):
    """What a student needs in order to apply: in the whole round or, with a major, to that major."""

    round = models.ForeignKey(Round, models.CASCADE, related_name="rules")
    major = models.ForeignKey(
        Major, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("Major")
    )
    min_gpa = models.DecimalField(_("Minimum GPA"), max_digits=5, decimal_places=2, null=True, blank=True)
    top_percent = models.PositiveSmallIntegerField(_("GPA in the top (%)"), null=True, blank=True)
    no_failed_courses = models.BooleanField(_("No failed courses"), default=False)
    no_earlier_transfer = models.BooleanField(_("No earlier change of major"), default=False)
    barred_categories = models.JSONField(_("Barred admission categories"), default=list, blank=True)
    required_subjects = models.JSONField(_("Required entrance-exam subjects"), default=list, blank=True)
    # All of them must hold. `rounds.conditions` reads them.
    conditions = models.JSONField(_("Further conditions"), default=list, blank=True)
    note = models.TextField(_("Further information for applicants"), blank=True)

    in_words = {"conditions": sentences}

    class Meta:
        constraints = [
            models.UniqueConstraint(name="one_rule_per_major", fields=["round", "major"]),
            models.UniqueConstraint(name="one_rule_per_round", fields=["round"], condition=Q(major=None)),
        ]

    def __str__(self) -> str:
        return str(self.major or self.round)


class Exemption(models.Model):
    """Frees one student from all of a round's eligibility rules."""

    round = models.ForeignKey(Round, models.CASCADE, related_name="exemptions")
    student = models.ForeignKey(Student, models.PROTECT, related_name="+", verbose_name=_("Student"))
    reason = models.TextField(_("Reason"))
    # If the roster has changed an applicant's cohort: the one in which the application may stand.
    cohort = models.CharField(_("Cohort"), max_length=20, blank=True)

    other_labels = {"waived": _("Conditions not met")}

    class Meta:
        constraints = [models.UniqueConstraint(name="one_exemption_per_student", fields=["round", "student"])]

    def __str__(self) -> str:
        return str(self.student)
