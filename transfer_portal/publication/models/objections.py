"""Objections to an announcement, and the office's answers."""

from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.models import User
from transfer_portal.applications.models import Application
from transfer_portal.publication.models.announcements import Announcement
from transfer_portal.rounds.models import Round


class ObjectionQuerySet(models.QuerySet["Objection"]):
    def open(self) -> "ObjectionQuerySet":
        return self.filter(status=Objection.Status.OPEN)


class Objection(models.Model):
    """Something that the office must answer before the round is final. A request to withdraw is one too."""

    class Status(models.TextChoices):
        OPEN = "open", _("Awaiting an answer")
        UPHELD = "upheld", _("Upheld")
        DISMISSED = "dismissed", _("Dismissed")
        RETRACTED = "retracted", _("Taken back")

    round = models.ForeignKey(Round, models.PROTECT, related_name="objections")
    announcement = models.ForeignKey(
        Announcement, models.PROTECT, related_name="objections", verbose_name=_("Version")
    )
    raised_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("Raised by"))
    raised_at = models.DateTimeField(_("Received"), default=timezone.now)
    # Both are set for one on paper, whose `raised_at` is when it was keyed in.
    received_on = models.DateField(_("Date received"), null=True, blank=True)
    keyed_in_by = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    withdraws = models.ForeignKey(Application, models.PROTECT, null=True, blank=True, related_name="+")
    text = models.TextField(_("What is wrong"))
    evidence = models.JSONField(_("Evidence"), default=list, blank=True)
    status = models.CharField(_("Status"), max_length=10, choices=Status, default=Status.OPEN)
    answer = models.TextField(_("Answer"), blank=True)
    answered_by = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    answered_at = models.DateTimeField(null=True, blank=True)
    # The newest version when it was answered: only a later one can be its correction.
    answered_in = models.PositiveIntegerField(null=True, blank=True)

    objects = ObjectionQuerySet.as_manager()

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(
                name="one_open_withdrawal", fields=["withdraws"], condition=Q(status="open")
            ),
            models.CheckConstraint(
                name="settled_with_an_answer",
                condition=Q(status__in=["open", "retracted"])
                | (~Q(answer="") & Q(answered_in__isnull=False)),
            ),
        ]

    def __str__(self) -> str:
        if self.withdraws_id:
            return gettext("Request to withdraw %(number)s") % {"number": self.pk}
        return gettext("Objection %(number)s") % {"number": self.pk}

    @property
    def is_open(self) -> bool:
        return self.status == self.Status.OPEN

    @property
    def is_on_paper(self) -> bool:
        return self.received_on is not None

    @property
    def received_label(self) -> str:
        if self.received_on:
            return gettext("%(day)s (on paper)") % {"day": date_format(self.received_on)}
        return date_format(timezone.localtime(self.raised_at), "DATETIME_FORMAT")

    @property
    def status_label(self) -> str:
        if self.withdraws_id and self.answer:
            return gettext("Granted") if self.status == self.Status.UPHELD else gettext("Not granted")
        return self.get_status_display()

    @property
    def tone(self) -> str:
        return {"open": "warn", "upheld": "good"}.get(self.status, "neutral")
