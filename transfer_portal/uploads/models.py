from django.conf import settings
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from transfer_portal.jobs.models import Job
from transfer_portal.uploads.plans import Plan


class Upload(models.Model):
    """One reading of one file. Its plan never changes: reading the file another way makes a new upload."""

    class Status(models.TextChoices):
        READING = "reading", _("Being read")
        FAULTY = "faulty", _("Has errors")
        UNCHANGED = "unchanged", _("Nothing to change")
        READY = "ready", _("Not confirmed")
        WRITING = "writing", _("Being imported")
        DONE = "done", _("Imported")
        REPLACED = "replaced", _("Replaced by a newer preview")
        CLEARED = "cleared", _("Cleared away")

    kind = models.CharField(_("Upload"), max_length=30)
    round_id = models.BigIntegerField(null=True, blank=True)
    scope = models.CharField(max_length=60, blank=True)
    file_name = models.CharField(_("File"), max_length=200)
    # Empty for a file that was not kept, because it could not be searched for identity-card numbers.
    digest = models.CharField(_("Fingerprint"), max_length=64)
    # The kept file is a copy without those numbers, and these are the reader's cautions about the original.
    is_masked = models.BooleanField(default=False)
    cautions = models.JSONField(default=list)
    header_choices = models.JSONField(default=dict)
    # What its maker has said of its columns, now or before, by keys that serve any file with these headers.
    answers = models.JSONField(default=dict)
    options = models.JSONField(encoder=DjangoJSONEncoder, default=dict)
    status = models.CharField(_("Status"), max_length=10, choices=Status, default=Status.READING)
    # The plan's key in the file store. The plan holds every value before and after.
    plan_digest = models.CharField(_("Fingerprint of the changes"), max_length=64, blank=True)
    state_digest = models.CharField(max_length=64, blank=True)
    change_count = models.PositiveIntegerField(_("Rows changed"), default=0)
    needs_reason = models.BooleanField(default=False)
    reason = models.TextField(_("Reason"), blank=True)
    uploaded_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, related_name="+", verbose_name=_("By")
    )
    by_command = models.BooleanField(_("Sent from the command line"), default=False)
    uploaded_at = models.DateTimeField(_("Time"), default=timezone.now)
    confirmed_at = models.DateTimeField(null=True, blank=True)
    # When its file and its plan were erased, with the personal data that they held.
    erased_at = models.DateTimeField(null=True, blank=True)
    job = models.ForeignKey(Job, models.PROTECT, null=True, blank=True, related_name="+")

    other_labels = {"warnings": _("Warnings acknowledged"), "columns": _("Answers about columns")}

    class Meta:
        ordering = ["-id"]
        indexes = [models.Index(fields=["kind", "round_id", "scope"])]

    def __str__(self) -> str:
        return self.file_name

    def get_absolute_url(self) -> str:
        return reverse("uploads:preview", args=[self.pk])

    @property
    def digests(self) -> list[str]:
        """Its files in the store."""
        return [digest for digest in (self.digest, self.plan_digest) if digest]

    @property
    def sender(self) -> str:
        name = str(self.uploaded_by)
        return _("%(name)s (command line)") % {"name": name} if self.by_command else name

    def load_plan(self) -> Plan:
        return Plan.load(self.plan_digest)

    @property
    def awaits_worker(self) -> bool:
        return self.status in (self.Status.READING, self.Status.WRITING)

    @property
    def standing(self) -> tuple[str, str]:
        """The status in words and its tone. Work that has stopped is no longer “being” done."""
        if self.erased_at:
            return str(_("Imported, file erased") if self.confirmed_at else _("Erased")), "neutral"
        if self.awaits_worker and self.job and not self.job.is_unfinished:
            return self.job.get_status_display(), self.job.tone
        tones = {"faulty": "bad", "ready": "warn", "done": "good", "reading": "info", "writing": "info"}
        return self.get_status_display(), tones.get(self.status, "neutral")
