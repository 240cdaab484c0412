from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _


class Claim(models.Model):
    """A file that a person has sent and not submitted yet. It keeps the file in the store for a while."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    digest = models.CharField(max_length=64, db_index=True)
    name = models.CharField(max_length=200)
    size = models.PositiveBigIntegerField()
    claimed_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(name="one_claim_per_file", fields=["user", "digest"])]

    def __str__(self) -> str:
        return self.name


class University(models.Model):
    """The site's one row of saved names and logo. Read it through `core.university`."""

    id = models.PositiveSmallIntegerField(primary_key=True, default=1)
    name = models.CharField(_("Name in Chinese"), max_length=50, blank=True)
    name_en = models.CharField(_("Name in English"), max_length=120, blank=True)
    # The digest of a stored PNG or JPEG file.
    logo = models.CharField(_("Logo"), max_length=64, blank=True)
    revision = models.PositiveIntegerField(default=0)

    class Meta:
        constraints = [models.CheckConstraint(name="one_university", condition=models.Q(id=1))]

    def __str__(self) -> str:
        return gettext("Name and logo")
