from django.db import models
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.models import User
from transfer_portal.jobs.models import Job
from transfer_portal.rounds.models import Round


class Scenario(models.Model):
    """Floors and ceilings to try. It is no run and has no list of students, so it cannot be announced."""

    round = models.ForeignKey(Round, models.CASCADE, related_name="scenarios")
    number = models.PositiveIntegerField(_("Scenario"))
    # By major code, only the limits that change: {"080901": {"ceiling": 111}}.
    changes = models.JSONField()
    saved_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("Saved by"))
    saved_at = models.DateTimeField(_("Time"), default=timezone.now)
    # Filled at adoption. `replaced` holds the limits that gave way, in the form of `changes`.
    adopted_at = models.DateTimeField(null=True, blank=True)
    replaced = models.JSONField(default=dict)
    reason = models.TextField(_("Reason"), blank=True)

    class Meta:
        ordering = ["-number"]
        constraints = [models.UniqueConstraint(name="one_scenario_per_number", fields=["round", "number"])]

    def __str__(self) -> str:
        return gettext("Scenario %(number)s") % {"number": self.number}


class Succession(models.Model):
    """Ties a round to the later one that was drafted from it, so that it is drafted once."""

    round = models.OneToOneField(Round, models.CASCADE, related_name="+")
    successor = models.OneToOneField(Round, models.CASCADE, related_name="+")

    def __str__(self) -> str:
        return f"{self.round} → {self.successor}"


class Borrowing(models.Model):
    """The round whose applications an officer has chosen to plan a draft on."""

    round = models.OneToOneField(Round, models.CASCADE, related_name="+")
    source = models.ForeignKey(Round, models.CASCADE, related_name="+")

    def __str__(self) -> str:
        return f"{self.source} → {self.round}"


class Study(models.Model):
    """A slow calculation on a frozen input. Its result holds counts only."""

    class Kind(models.TextChoices):
        COMPARISON = "comparison", _("Compare mechanisms")
        SEATS = "seats", _("Where a seat helps most")
        EFFECT = "effect", _("Effect of a scenario")
        REUSE = "reuse", _("If leavers' seats were used again")
        CHOICE_RULES = "choice_rules", _("Compare rules on choices")

    round = models.ForeignKey(Round, models.CASCADE, related_name="studies")
    kind = models.CharField(max_length=12, choices=Kind)
    scenario = models.ForeignKey(Scenario, models.CASCADE, null=True, blank=True, related_name="+")
    # Emptied when the result is in.
    basis_json = models.TextField(blank=True)
    fingerprint = models.CharField(_("Input fingerprint"), max_length=64)
    result = models.JSONField(null=True, blank=True)
    job = models.OneToOneField(Job, models.PROTECT, null=True, blank=True, related_name="+")
    started_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.get_kind_display()
