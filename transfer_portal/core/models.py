from django.conf import settings
from django.db import models
from django.utils import timezone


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
