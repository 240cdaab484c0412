from django.db import models
from django.db.models import OuterRef, Q, Subquery
from django.db.models.functions import Coalesce
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.models import User
from transfer_portal.applications.models import Application, Version
from transfer_portal.rounds.models import AdmissionPlan, Round


class Decision(models.TextChoices):
    ACCEPTED = "accepted", _("Passed review")
    REFUSED = "refused", _("Refused at review")
    RETURNED = "returned", _("Sent back for material")


class ReviewQuerySet(models.QuerySet["Review"]):
    def current(self) -> "ReviewQuerySet":
        """The latest decisions, on applications that the student has not changed since."""
        # Not `Exists`, which becomes a join, and a quadratic one on stale statistics.
        changes = Version.objects.filter(application=OuterRef("application"), is_supplement=False)
        last_change = Subquery(changes.order_by("-number").values("number")[:1])
        return self.filter(version__gte=Coalesce(last_change, 0), is_latest=True)

    def refusals_in(self, round: Round) -> "ReviewQuerySet":
        """The current refusals. Each looks up its own round, again to avoid a join."""
        own = Subquery(Application.objects.filter(pk=OuterRef("application")).values("round"))
        return self.current().alias(round=own).filter(round=round.pk, decision=Decision.REFUSED)


class Review(models.Model):
    """One decision on a whole application or, with a plan, on one choice. Earlier ones are its history."""

    application = models.ForeignKey(Application, models.PROTECT, related_name="reviews")
    plan = models.ForeignKey(AdmissionPlan, models.PROTECT, null=True, blank=True, related_name="reviews")
    # The version of the application that was read.
    version = models.PositiveIntegerField(_("Version"))
    decision = models.CharField(_("Review"), max_length=10, choices=Decision)
    reason = models.TextField(_("Reason"), blank=True)
    due_at = models.DateTimeField(_("Material due by"), null=True, blank=True)
    # The facts that were unknown, and that the reviewer therefore judged.
    unknowns = models.JSONField(default=list)
    # The evidence that the student has added in answer to this request, as on a `Version`.
    supplied = models.JSONField(default=list)
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField(_("Time"), default=timezone.now)
    is_latest = models.BooleanField(default=True)

    objects = ReviewQuerySet.as_manager()

    other_labels = {"major": _("Applied major"), "judged": _("Unknown facts that were checked")}

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(
                name="one_latest_review_per_choice",
                fields=["application", "plan"],
                condition=Q(is_latest=True),
            ),
            models.UniqueConstraint(
                name="one_latest_review_per_application",
                fields=["application"],
                condition=Q(is_latest=True, plan=None),
            ),
        ]

    def __str__(self) -> str:
        return str(self.application)
