import uuid
from pathlib import Path

from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.core.downloads import DownloadKind
from transfer_portal.jobs import pulse


class Job(models.Model):
    class Status(models.TextChoices):
        QUEUED = "queued", _("Waiting to start")
        RUNNING = "running", _("Running")
        DONE = "done", _("Done")
        FAILED = "failed", _("Failed")
        CANCELLED = "cancelled", _("Cancelled")

    UNFINISHED = (Status.QUEUED, Status.RUNNING)

    kind = models.CharField(max_length=60)
    subject_id = models.BigIntegerField()
    started_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    language = models.CharField(max_length=10)
    return_url = models.CharField(max_length=300)
    status = models.CharField(
        _("Status"), max_length=10, choices=Status, default=Status.QUEUED, db_index=True
    )
    attempt = models.PositiveIntegerField(default=0)
    interruptions = models.PositiveSmallIntegerField(default=0)
    percent = models.PositiveSmallIntegerField(default=0)
    message = models.TextField(blank=True)
    created_at = models.DateTimeField(default=timezone.now)
    seen_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        values = {"number": self.pk, "name": self.started_by}
        return gettext("Background work %(number)s, started by %(name)s") % values

    @property
    def is_unfinished(self) -> bool:
        return self.status in self.UNFINISHED

    @property
    def lacks_worker(self) -> bool:
        return self.is_unfinished and not pulse.is_recent()

    @property
    def tone(self) -> str:
        return {"done": "good", "failed": "bad", "cancelled": "neutral"}.get(self.status, "info")


def prepared_dir() -> Path:
    return Path(settings.PORTAL_DATA_DIR) / "prepared"


class DeferredRequest(models.Model):
    """A large download or change, which the worker does for one person. It is kept for a short while."""

    key = models.UUIDField(default=uuid.uuid4, unique=True)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    # With its query. A file is fetched from there too, so that the view's checks apply again.
    address = models.TextField()
    # The fields that were posted, encoded as a query. A download has none.
    form = models.TextField(null=True)  # noqa: DJ001
    title = models.TextField()
    job = models.OneToOneField(Job, models.CASCADE, null=True, related_name="+")
    asked_at = models.DateTimeField(default=timezone.now)
    # The worker fills in the rest. For a change: where the view led, and each message's level and text.
    destination = models.TextField(blank=True)
    messages = models.JSONField(default=list)
    # For a download: the file's name, and what the access log is to say.
    name = models.TextField(blank=True)
    kind = models.CharField(max_length=20, choices=DownloadKind, default=DownloadKind.FILE)
    subject = models.TextField(blank=True)
    round_id = models.BigIntegerField(null=True, blank=True)

    def __str__(self) -> str:
        return self.title

    @property
    def is_download(self) -> bool:
        return self.form is None

    @property
    def path(self) -> Path:
        return prepared_dir() / self.key.hex

    @property
    def has_file(self) -> bool:
        return bool(self.name) and self.path.exists()
