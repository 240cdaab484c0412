"""How many may leave and arrive: quotas and admission plans."""

from collections.abc import Iterable
from functools import cached_property

from django.db import models
from django.db.models import F, Prefetch, Q
from django.utils.translation import gettext_lazy as _

from transfer_portal.catalog.models import College, Major
from transfer_portal.intake.labels import plan_name
from transfer_portal.intake.problems import engine_id
from transfer_portal.intake.terms import BY_COLLEGE, Leaving, Limit, OpenTo, Terms
from transfer_portal.rounds.models.rounds import Round


class Quota(models.Model):
    """A major's place in a round. Head counts include students who do not apply.

    The floor binds only where leavers are ranked. Under a table of plans there is no ceiling here.
    """

    round = models.ForeignKey(Round, models.CASCADE, related_name="quotas")
    major = models.ForeignKey(Major, models.PROTECT, related_name="quotas", verbose_name=_("Major"))
    enrolled = models.PositiveIntegerField(_("Enrolled"))
    floor = models.PositiveIntegerField(_("Floor"))
    ceiling = models.PositiveIntegerField(_("Ceiling"), null=True, blank=True)
    takes_applications = models.BooleanField(_("Takes applications"), default=True)
    # Empty for the round's own rule.
    leaving = models.CharField(_("Rule on leaving"), max_length=10, choices=Leaving, blank=True)
    # By how many `enrolled` is meant to exceed the roster's count. Stored when the roster next changes.
    roster_offset = models.IntegerField(null=True, blank=True)

    none_means = {"ceiling": _("No limit")}
    other_labels = {"on_roster": _("Students on the roster"), "takes_later_choices": _("Takes later choices")}

    class Meta:
        ordering = ["major__code"]
        constraints = [
            models.UniqueConstraint(name="one_quota_per_major", fields=["round", "major"]),
            models.CheckConstraint(
                name="enrolment_within_quota",
                condition=Q(floor__lte=F("enrolled")) & (Q(ceiling=None) | Q(ceiling__gte=F("enrolled"))),
            ),
        ]

    def __str__(self) -> str:
        return str(self.major)

    @property
    def most_net_out(self) -> int:
        return self.enrolled - self.floor

    @property
    def most_net_in(self) -> int | None:
        return None if self.ceiling is None else self.ceiling - self.enrolled


class PlanQuerySet(models.QuerySet["AdmissionPlan"]):
    def with_terms(self) -> "PlanQuerySet":
        """Reads in one further query all that `terms` and the name need."""
        majors = Prefetch("majors", Major.objects.select_related("college"))
        return self.select_related("college").prefetch_related(majors)

    def of_colleges(self, college_ids: Iterable[int]) -> "PlanQuerySet":
        return self.filter(Q(college__in=college_ids) | Q(quota__major__college__in=college_ids))


class AdmissionPlan(models.Model):
    """What a student applies to and a college ranks. `intake.terms.Terms` says what the fields mean.

    A round without a table of plans has one for each quota, which then gives its ceiling and its college.
    """

    round = models.ForeignKey(Round, models.CASCADE, related_name="plans")
    # Names the plan in the audit files, and gives the order of the table.
    number = models.PositiveIntegerField(_("Plan number"))
    quota = models.OneToOneField(Quota, models.CASCADE, null=True, blank=True, related_name="plan")
    college = models.ForeignKey(
        College, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("Receiving college")
    )
    majors = models.ManyToManyField(Major, related_name="plans", verbose_name=_("Receiving majors"))
    cohorts = models.JSONField(_("Cohorts that may apply"), default=list, blank=True)
    receiving_cohort = models.CharField(_("Cohort joined"), max_length=20, blank=True)
    open_to = models.CharField(_("Open to"), max_length=15, choices=OpenTo, default=OpenTo.ANYONE)
    route = models.CharField(_("Route"), max_length=50, blank=True)
    limit = models.CharField(_("Kind of limit"), max_length=10, choices=Limit, default=Limit.SEATS)
    seats = models.PositiveIntegerField(_("Seats"), null=True, blank=True)
    enrolled = models.PositiveIntegerField(_("Enrolled"), null=True, blank=True)
    # As on a quota.
    roster_offset = models.IntegerField(null=True, blank=True)
    takes_later_choices = models.BooleanField(_("Takes later choices"), default=True)
    # What an applicant attaches and answers, each as {"name": …, "required": …}.
    materials = models.JSONField(_("Materials"), default=list, blank=True)
    questions = models.JSONField(_("Questions"), default=list, blank=True)

    objects = PlanQuerySet.as_manager()

    none_means = {"seats": _("No limit")}
    other_labels = Quota.other_labels
    value_labels = {"receiving_cohort": {BY_COLLEGE: _("Set by the college")}}

    class Meta:
        ordering = ["number"]
        constraints = [
            models.UniqueConstraint(name="one_plan_per_number", fields=["round", "number"]),
            models.CheckConstraint(
                name="plan_has_college_or_quota",
                condition=Q(quota=None, college__isnull=False) | Q(quota__isnull=False, college=None),
            ),
            models.CheckConstraint(
                name="fixed_seats_are_given", condition=~Q(limit="seats") | Q(seats__isnull=False)
            ),
        ]

    def __str__(self) -> str:
        return plan_name(self.terms, map(str, self.majors.all()))

    @property
    def ranking_college(self) -> College:
        return self.college or self.majors.all()[0].college

    @cached_property
    def terms(self) -> Terms:
        return Terms(
            majors=tuple(sorted(major.code for major in self.majors.all())),
            college=self.ranking_college.name,
            seats=self.seats,
            limit=self.limit,
            cohorts=tuple(self.cohorts),
            receiving_cohort=self.receiving_cohort,
            open_to=self.open_to,
            route=self.route,
            takes_later_choices=self.takes_later_choices,
            enrolled=self.enrolled,
        )

    @property
    def terms_in_force(self) -> Terms:
        is_tables_ceiling = self.limit == Limit.CEILING and not self.quota_id
        return self.round.in_force(self.terms) if is_tables_ceiling else self.terms

    @property
    def engine_id(self) -> str:
        return engine_id(self.number, self.terms)

    @property
    def sets_cohort(self) -> bool:
        """Whether the college says which cohort each student joins."""
        return self.receiving_cohort == BY_COLLEGE

    def may_drop_a_year(self, cohort: str) -> bool:
        """Whether it matters if a student of this cohort accepts that. Without a table it is only noted."""
        return bool(self.quota_id) or self.sets_cohort or self.terms.drops_a_year(cohort)

    @property
    def is_in_use(self) -> bool:
        """Whether an application names it, even a withdrawn one, or its college has begun its list."""
        protected = [one for one in self._meta.related_objects if one.on_delete is models.PROTECT]
        return any(
            one.field.model._default_manager.filter(**{one.field.name: self}).exists() for one in protected
        )
