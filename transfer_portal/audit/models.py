from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _


class Entry(models.Model):
    """One change. Names are copied in, so an entry reads the same whatever happens to its subject."""

    at = models.DateTimeField(_("Time"), default=timezone.now, db_index=True)
    actor_login = models.CharField(_("Login name"), max_length=150, blank=True)
    actor_name = models.CharField(_("By"), max_length=150, blank=True)
    action = models.CharField(_("Action"), max_length=60, db_index=True)
    subject_type = models.CharField(max_length=60)
    subject_id = models.CharField(max_length=40)
    subject = models.CharField(_("Concerning"), max_length=300)
    round_id = models.BigIntegerField(null=True, db_index=True)
    before = models.JSONField(encoder=DjangoJSONEncoder, default=dict)
    after = models.JSONField(encoder=DjangoJSONEncoder, default=dict)
    reason = models.TextField(_("Reason"), blank=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.action} {self.subject}"


class Access(models.Model):
    """One sign-in, failed sign-in or download. It changes nothing, so it is no `Entry`."""

    at = models.DateTimeField(_("Time"), default=timezone.now, db_index=True)
    event = models.CharField(_("Event"), max_length=60, db_index=True)
    actor_login = models.CharField(_("Login name"), max_length=150, blank=True)
    actor_name = models.CharField(_("By"), max_length=150, blank=True)
    address = models.CharField(_("IP address"), max_length=64)
    subject = models.CharField(_("Concerning"), max_length=300, blank=True)
    round_id = models.BigIntegerField(null=True, db_index=True)
    # Without the query, which may hold what was searched for.
    path = models.CharField(_("URL"), max_length=300, blank=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.event} {self.actor_login}"
