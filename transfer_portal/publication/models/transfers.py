"""What becomes of each transfer once the list is final. The announced results stay as they were."""

from django.db import models
from django.utils.translation import gettext, pgettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.catalog.models import Major
from transfer_portal.intake.terms import is_lower
from transfer_portal.publication.models.announcements import Result
from transfer_portal.rounds.models import Round


class TransferQuerySet(models.QuerySet["Transfer"]):
    def in_force(self) -> "TransferQuerySet":
        return self.filter(revoked_at=None)


class Transfer(models.Model):
    """A student's move on the roster. Finalising makes one for each winner of the last announcement."""

    class Cause(models.TextChoices):
        DECLINED = "declined", _("The student declined the transfer")
        NOT_REPORTED = "not-reported", _("The student did not report")
        FAILED_COURSE = "failed-course", _("The student failed a course")
        OTHER = "other", _("Another reason")

    round = models.ForeignKey(Round, models.PROTECT, related_name="transfers")
    result = models.OneToOneField(Result, models.PROTECT, related_name="transfer")
    # As the roster had the student before, so that a revocation can put them back.
    from_major = models.ForeignKey(Major, models.PROTECT, related_name="+", db_index=False)
    from_cohort = models.CharField(_("Former cohort"), max_length=20)
    from_class = models.CharField(_("Former class"), max_length=100, blank=True)
    had_transferred = models.BooleanField(default=False)
    to_major = models.ForeignKey(Major, models.PROTECT, related_name="+", db_index=False)
    to_cohort = models.CharField(_("Cohort joined"), max_length=20)
    to_class = models.CharField(_("New class"), max_length=100, blank=True)
    reported_at = models.DateTimeField(_("Reported at"), null=True, blank=True)
    revoked_at = models.DateTimeField(_("Revoked at"), null=True, blank=True)
    revocation_cause = models.CharField(_("Why it was revoked"), max_length=15, choices=Cause, blank=True)
    revocation_reason = models.TextField(_("Reason"), blank=True)

    objects = TransferQuerySet.as_manager()

    other_labels = {
        "major": _("Major"),
        "cohort": _("Cohort"),
        "class_name": _("Class"),
        "has_transferred": _("Has changed major before"),
        "broken_limits": _("Limits now broken"),
    }

    def __str__(self) -> str:
        return str(self.result)

    @property
    def is_in_force(self) -> bool:
        return self.revoked_at is None

    @property
    def is_on_roster(self) -> bool:
        """Whether the roster still has the student where the transfer put them."""
        student = self.result.student
        return self.is_in_force and (student.major_id, student.cohort) == (self.to_major_id, self.to_cohort)

    @property
    def new_class(self) -> str:
        """The class that was assigned, or else the one that the roster has given the student there."""
        return self.to_class or (self.result.student.class_name if self.is_on_roster else "")

    @property
    def drops_a_year(self) -> bool:
        return is_lower(self.to_cohort, self.from_cohort)

    @property
    def status(self) -> tuple[str, str]:
        """A label and a tone."""
        if self.revoked_at:
            return pgettext("transfer", "Revoked"), "bad"
        return (gettext("Reported"), "good") if self.reported_at else (gettext("Not reported"), "neutral")

    def cohort_restored(self, on_roster: str) -> str:
        """The cohort that revoking gives. One that the roster has changed since the transfer stays."""
        return self.from_cohort if on_roster == self.to_cohort else on_roster
