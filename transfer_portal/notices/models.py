from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from transfer_portal.catalog.models import Student
from transfer_portal.core.language import in_language
from transfer_portal.notices.causes import Cause


class Notice(models.Model):
    """Addressed to a student, who may have no account yet, or to a member of staff."""

    student = models.ForeignKey(Student, models.CASCADE, null=True, related_name="notices")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, null=True, related_name="notices")
    title_zh = models.TextField()
    body_zh = models.TextField()
    title_en = models.TextField()
    body_en = models.TextField()
    link = models.CharField(max_length=300, blank=True)
    key = models.CharField(max_length=200, blank=True)
    created_at = models.DateTimeField(default=timezone.now)
    is_read = models.BooleanField(default=False)

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.CheckConstraint(
                name="notice_has_one_recipient",
                condition=models.Q(student=None, user__isnull=False)
                | models.Q(student__isnull=False, user=None),
            ),
            models.UniqueConstraint(
                name="keyed_notice_once_a_student", fields=["key", "student"], condition=models.Q(key__gt="")
            ),
            models.UniqueConstraint(
                name="keyed_notice_once_a_user", fields=["key", "user"], condition=models.Q(key__gt="")
            ),
        ]

    def __str__(self) -> str:
        return self.title

    @property
    def title(self) -> str:
        return in_language(self.title_zh, self.title_en)

    @property
    def body(self) -> str:
        return in_language(self.body_zh, self.body_en)


class Mail(models.Model):
    """One e-mail in the outbox."""

    class Status(models.TextChoices):
        WAITING = "waiting", _("Waiting to be sent")
        SENT = "sent", _("Sent")
        FAILED = "failed", _("Not delivered")

    address = models.EmailField(_("E-mail"))
    subject = models.TextField(_("Subject line"))
    body = models.TextField()
    # A one-time code is never stored: it is made again from this seed and the secret key when sending.
    code_seed = models.CharField(max_length=100, blank=True)
    # A code for one person, who is waiting for it.
    is_urgent = models.BooleanField(default=False)
    status = models.CharField(_("Status"), max_length=10, choices=Status, default=Status.WAITING)
    attempts = models.PositiveSmallIntegerField(_("Attempts"), default=0)
    tried_at = models.DateTimeField(null=True, db_index=True)
    due_at = models.DateTimeField(_("Next attempt"), default=timezone.now)
    error = models.CharField(_("Last error"), max_length=300, blank=True)
    created_at = models.DateTimeField(_("Queued at"), default=timezone.now)

    class Meta:
        ordering = ["-id"]
        indexes = [models.Index(fields=["status", "due_at"])]

    def __str__(self) -> str:
        return self.subject


class Breaker(models.Model):
    """The outbox's circuit breaker: the refusals since an e-mail was last accepted. At most one row."""

    refusals = models.PositiveIntegerField(default=0)
    pauses = models.PositiveIntegerField(default=0)
    paused_until = models.DateTimeField(null=True)
    cause = models.CharField(max_length=20, blank=True)
    detail = models.CharField(max_length=300, blank=True)
    # Those whose latest e-mail was refused.
    refused_domains = models.JSONField(default=list)

    def __str__(self) -> str:
        return str(Cause(self.cause).label) if self.cause else ""

    @property
    def is_paused(self) -> bool:
        return self.paused_until is not None and self.paused_until > timezone.now()
