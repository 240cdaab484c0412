"""How a college assesses the applicants of its plans."""

from decimal import Decimal

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from transfer_portal.catalog.models import College
from transfer_portal.rounds.models import AdmissionPlan, Round

# A tie key is this followed by a step's id, or else the key of a fact.
STEP_KEY = "step:"


class Scheme(models.Model):
    """A sequence of steps. A student who chose several of its plans takes each step once."""

    round = models.ForeignKey(Round, models.CASCADE, related_name="schemes")
    college = models.ForeignKey(College, models.PROTECT, related_name="+", verbose_name=_("College"))
    name = models.CharField(_("Name of the scheme"), max_length=100)
    full_mark = models.DecimalField(
        _("Full mark of the total"), max_digits=9, decimal_places=4, default=Decimal(100)
    )
    pass_mark = models.DecimalField(
        _("Pass mark of the total"), max_digits=9, decimal_places=4, null=True, blank=True
    )
    # A panel's mark and the total are rounded half up to so many places.
    places = models.PositiveSmallIntegerField(_("Decimal places"), default=4)
    tie_keys = models.JSONField(_("Equal totals go by"), default=list, blank=True)
    note = models.TextField(_("Further information for applicants"), blank=True)
    # Goes up with every change to the scheme, its steps or its plans.
    revision = models.PositiveIntegerField(default=0)
    changed_at = models.DateTimeField(null=True, blank=True)

    other_labels = {"plans": _("Plans that use it")}

    class Meta:
        ordering = ["college", "id"]
        constraints = [
            models.CheckConstraint(name="total_has_a_full_mark", condition=Q(full_mark__gt=0)),
            models.CheckConstraint(name="at_most_four_places", condition=Q(places__lte=4)),
        ]

    def __str__(self) -> str:
        return self.name


class SchemePlan(models.Model):
    """A plan that is ranked by a scheme."""

    scheme = models.ForeignKey(Scheme, models.CASCADE, related_name="uses")
    plan = models.OneToOneField(AdmissionPlan, models.CASCADE, related_name="assessed_by")

    def __str__(self) -> str:
        return str(self.plan)


class Step(models.Model):
    """One part of the total."""

    class Source(models.TextChoices):
        MARKS = "marks", _("One mark for each candidate")
        PANEL = "panel", _("A panel of assessors")
        FACT = "fact", _("A fact from the roster")

    class PanelRule(models.TextChoices):
        MEAN = "mean", _("The mean")
        TRIMMED = "trimmed", _("The mean without the highest and the lowest")

    class LineTies(models.TextChoices):
        ALL = "all", _("All who tie at the line go through")
        GPA = "gpa", _("Ties at the line go by GPA")

    scheme = models.ForeignKey(Scheme, models.CASCADE, related_name="steps")
    position = models.PositiveSmallIntegerField()
    name = models.CharField(_("Name of the step"), max_length=50)
    source = models.CharField(_("Mark comes from"), max_length=10, choices=Source, default=Source.MARKS)
    # A key of `catalog.facts`. Yes counts as the full mark, and no as 0.
    fact = models.CharField(_("Fact"), max_length=120, blank=True)
    is_bonus = models.BooleanField(_("Bonus"), default=False)
    # A percentage of the total. For a bonus, the points that its full mark adds.
    weight = models.DecimalField(_("Weight"), max_digits=9, decimal_places=4)
    full_mark = models.DecimalField(_("Full mark"), max_digits=9, decimal_places=4, default=Decimal(100))
    pass_mark = models.DecimalField(_("Pass mark"), max_digits=9, decimal_places=4, null=True, blank=True)
    panel_size = models.PositiveSmallIntegerField(_("Fewest assessors"), default=3)
    panel_rule = models.CharField(
        _("The panel's mark"), max_length=10, choices=PanelRule, default=PanelRule.MEAN
    )
    # If set, only this many times the seats take this step: the best by the steps before it.
    shortlist_multiple = models.DecimalField(
        _("Shortlist, as a multiple of the seats"), max_digits=5, decimal_places=2, null=True, blank=True
    )
    line_ties = models.CharField(_("Ties at the line"), max_length=5, choices=LineTies, default=LineTies.ALL)
    # From then on, candidates see their own marks.
    released_at = models.DateTimeField(_("Marks released"), null=True, blank=True)

    class Meta:
        ordering = ["position", "id"]
        constraints = [models.CheckConstraint(name="step_has_a_full_mark", condition=Q(full_mark__gt=0))]

    def __str__(self) -> str:
        return self.name

    @property
    def has_panel(self) -> bool:
        return self.source == self.Source.PANEL

    @property
    def is_sat(self) -> bool:
        """Whether candidates may have to come to it."""
        return self.source != self.Source.FACT
