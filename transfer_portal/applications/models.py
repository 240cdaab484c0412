import secrets
from functools import cached_property

from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.functional import lazy
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.catalog.models import Major, Student
from transfer_portal.intake.labels import choice_label, receiving_label
from transfer_portal.intake.terms import MAX_CHOICES
from transfer_portal.rounds.models import AdmissionPlan, Round

# No look-alikes, and no vowels that could spell a word.
LETTERS = "BCDFGHJKMNPQRSTVWXYZ"
SYMBOLS = LETTERS + "23456789"
# The headings of a round's only choice and of each of several, by their keys.
CHOICE_LABELS = {
    "target_major": _("Applied major"),
    **{f"choice_{n}": lazy(choice_label, str)(n) for n in range(1, MAX_CHOICES + 1)},
}


def new_code() -> str:
    """About 57 random bits. It starts with a letter, so that nothing takes it for a number."""
    code = secrets.choice(LETTERS) + "".join(secrets.choice(SYMBOLS) for _position in range(11))
    return f"{code[:4]}-{code[4:8]}-{code[8:]}"


def joined_label(plan: AdmissionPlan, own: str) -> str:
    """The cohort that a plan puts a student in, for the receipt. Empty where that is simply their own."""
    if plan.sets_cohort:
        return receiving_label(plan.terms)
    if plan.terms.drops_a_year(own):
        return gettext("%(cohort)s (dropping a year)") % {"cohort": receiving_label(plan.terms)}
    return ""


def choice_keys(round: Round, count: int) -> list[str]:
    """The keys of this many choices in the audit log and in tables."""
    if count == 1 and not round.has_several_choices:
        return ["target_major"]
    return [f"choice_{position}" for position in range(1, count + 1)]


def ordered_choices() -> "models.Prefetch[str]":
    return models.Prefetch("choices", Choice.objects.select_related("major"))


class ApplicationQuerySet(models.QuerySet["Application"]):
    def standing(self) -> "ApplicationQuerySet":
        return self.filter(status=Application.Status.SUBMITTED)

    def with_choices(self) -> "ApplicationQuerySet":
        return self.prefetch_related(ordered_choices())


class Application(models.Model):
    class Status(models.TextChoices):
        SUBMITTED = "submitted", _("Submitted")
        WITHDRAWN = "withdrawn", _("Withdrawn")

    round = models.ForeignKey(Round, models.PROTECT, related_name="applications")
    student = models.ForeignKey(
        Student, models.PROTECT, related_name="applications", verbose_name=_("Student")
    )
    # Copied from the roster, which may change while the round runs and does change when it ends.
    home_major = models.ForeignKey(Major, models.PROTECT, related_name="+", verbose_name=_("Current major"))
    cohort = models.CharField(_("Cohort"), max_length=20)
    # Empty for the ordinary one. It holds for every choice, as does the consent to dropping a year.
    route = models.CharField(_("Route"), max_length=50, blank=True)
    statement = models.TextField(_("Statement"), blank=True)
    accepts_lower_year = models.BooleanField(_("Accepts dropping a year"), default=False)
    phone = models.CharField(_("Phone"), max_length=30, blank=True)
    on_paper = models.BooleanField(_("Came on paper"), default=False)
    status = models.CharField(_("Status"), max_length=10, choices=Status, default=Status.SUBMITTED)
    # True from submission until it is withdrawn or its round is final.
    is_live = models.BooleanField(default=True)
    # On the receipt, and the student's only name in the public audit files.
    code = models.CharField(_("Receipt code"), max_length=14, unique=True, default=new_code)
    version = models.PositiveIntegerField(_("Version"), default=1)
    submitted_at = models.DateTimeField(_("First submitted"), default=timezone.now)
    updated_at = models.DateTimeField(_("Last changed"), default=timezone.now)
    # When what the student handed in, and their marks, were erased.
    erased_at = models.DateTimeField(null=True, blank=True)

    objects = ApplicationQuerySet.as_manager()

    other_labels = CHOICE_LABELS

    class Meta:
        constraints = [
            models.UniqueConstraint(name="one_application_per_round", fields=["round", "student"]),
            models.UniqueConstraint(
                name="one_live_application", fields=["student"], condition=Q(is_live=True)
            ),
        ]

    def __str__(self) -> str:
        return str(self.student)

    @property
    def majors(self) -> list[Major]:
        """Those chosen, in order."""
        return [choice.major for choice in self.choices.all()]

    @property
    def latest(self) -> "Version":
        """For many applications, whose `versions` are prefetched."""
        return next(one for one in self.versions.all() if one.number == self.version)

    @property
    def is_standing(self) -> bool:
        return self.status == self.Status.SUBMITTED

    def stands_for(self, majors: list[Major], route: str) -> bool:
        return self.is_standing and (self.majors, self.route) == (majors, route)

    @property
    def tone(self) -> str:
        return "good" if self.is_standing else "neutral"


class ChoiceQuerySet(models.QuerySet["Choice"]):
    def standing(self) -> "ChoiceQuerySet":
        return self.filter(application__status=Application.Status.SUBMITTED)


class Choice(models.Model):
    """A major that the student asks for, and the one plan for it that fits them."""

    application = models.ForeignKey(Application, models.CASCADE, related_name="choices")
    # From 1, in the student's order.
    position = models.PositiveSmallIntegerField(default=1)
    plan = models.ForeignKey(AdmissionPlan, models.PROTECT, related_name="choices")
    major = models.ForeignKey(Major, models.PROTECT, related_name="+", verbose_name=_("Applied major"))
    # Where the plan leaves that to the college. Empty for the student's own.
    to_cohort = models.CharField(_("Cohort joined"), max_length=20, blank=True)

    objects = ChoiceQuerySet.as_manager()

    class Meta:
        ordering = ["position"]
        constraints = [
            models.UniqueConstraint(name="one_choice_per_position", fields=["application", "position"]),
            models.UniqueConstraint(name="one_choice_per_plan", fields=["application", "plan"]),
        ]

    def __str__(self) -> str:
        return str(self.major)

    @property
    def cohort_joined(self) -> str:
        return self.plan.terms.cohort_joined(self.application.cohort, self.to_cohort)


class Version(models.Model):
    """An application as it stood after one submission, change or withdrawal."""

    application = models.ForeignKey(Application, models.PROTECT, related_name="versions")
    number = models.PositiveIntegerField(_("Version"))
    at = models.DateTimeField(_("Time"), default=timezone.now)
    status = models.CharField(_("Status"), max_length=10, choices=Application.Status)
    # The ids of the majors chosen, in order. The round's quotas keep them from being deleted.
    major_ids = models.JSONField(default=list)
    route = models.CharField(_("Route"), max_length=50, blank=True)
    statement = models.TextField(_("Statement"), blank=True)
    accepts_lower_year = models.BooleanField(_("Accepts dropping a year"))
    phone = models.CharField(_("Phone"), max_length=30, blank=True)
    # Each file as a `core.evidence.Evidence`, the digest being its key in the file store.
    evidence = models.JSONField(_("Evidence"), default=list)
    # The answers to the plans' questions, by question.
    replies = models.JSONField(default=dict)
    # The names of the materials and questions that were handed in for each plan, by the plan's id.
    asked = models.JSONField(default=dict)
    # It only adds evidence that a review asked for, so other reviews of the application stand.
    is_supplement = models.BooleanField(default=False)

    class Meta:
        ordering = ["-number"]
        constraints = [models.UniqueConstraint(name="one_row_per_version", fields=["application", "number"])]

    def __str__(self) -> str:
        return f"{self.application} v{self.number}"

    @cached_property
    def majors(self) -> list[Major]:
        found = Major.objects.in_bulk(self.major_ids)
        return [found[pk] for pk in self.major_ids]
