"""A round, its settings, and the changes made to it since it opened."""

import secrets

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.db.models import F, Q
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.catalog.models import Major
from transfer_portal.core.files import fingerprint
from transfer_portal.core.language import in_language
from transfer_portal.intake.labels import cohort_label
from transfer_portal.intake.terms import MAX_CHOICES, ChoiceRule, Leaving, Limit, Terms
from transfer_portal.intake.wording import join_all


class Stage(models.TextChoices):
    DRAFT = "draft", _("Draft")
    APPLYING = "applying", _("Applying")
    RANKING = "ranking", _("Ranking")
    ALLOCATING = "allocating", _("Allocating")
    ANNOUNCED = "announced", _("Announced")
    FINAL = "final", _("Final")
    ARCHIVED = "archived", _("Archived")


class Arrivals(models.TextChoices):
    PLANS = "plans", _("A table of admission plans")
    HEAD_COUNTS = "head-counts", _("A floor and a ceiling for each major")


class Mechanism(models.TextChoices):
    EAEM_TIE = "eaem-tie", _("Efficient exchange (EAEM-TiE)")
    EAEM_TOE = "eaem-toe", _("Efficient exchange, leavers first (EAEM-ToE)")
    MAX_TRANSFERS = "max-transfers", _("Most transfers")
    EM = "em", _("Eligibility maximisation (EM)")
    EM_ALT = "em-alt", _("Eligibility maximisation, mirrored (EM-alt)")
    CMT_EC = "cmt-ec", _("Fixed caps (today's rule)")


class TieRule(models.TextChoices):
    GPA_THEN_LOTTERY = "gpa-lottery", _("Higher GPA first, then a lottery")
    LOTTERY = "lottery", _("A lottery")
    REFUSE = "refuse", _("No ties: the college must separate them")


class Reviewer(models.TextChoices):
    NOBODY = "", _("No review")
    HOME = "home", _("The student's own college")
    RECEIVING = "receiving", _("The receiving college")
    OFFICE = "office", _("The academic affairs office")


class Masking(models.TextChoices):
    SHOWN = "shown", _("Shown in full")
    MASKED = "masked", _("Partly hidden")


class Unsuccessful(models.TextChoices):
    CODE = "code", _("By receipt code alone")
    NAME = "name", _("By name and student number, like those who transfer")


class Audience(models.TextChoices):
    ANYONE = "anyone", _("Anyone")
    SIGNED_IN = "signed-in", _("Only people who are signed in")


def describe_mechanism(mechanism: str, keeps_todays_winners: bool, is_needed: bool = True) -> str:
    if not is_needed:
        return gettext("Each plan admits its applicants in order of rank, until its seats are filled")
    if keeps_todays_winners:
        return gettext("Most transfers, keeping all who would transfer under fixed caps")
    return str(Mechanism(mechanism).label)


def new_lottery_seed() -> str:
    return secrets.token_hex(16)


class Round(models.Model):
    name = models.CharField(_("Round name"), max_length=100, unique=True)
    name_en = models.CharField(_("English name"), max_length=200, blank=True)
    stage = models.CharField(_("Stage"), max_length=12, choices=Stage, default=Stage.DRAFT)
    notice = models.TextField(_("Notice to students"), blank=True)
    cohorts = models.JSONField(_("Cohorts"), default=list)
    opens_at = models.DateTimeField(_("Applications open"))
    apply_deadline = models.DateTimeField(_("Application deadline"))
    ranking_deadline = models.DateTimeField(_("Ranking deadline"))
    objection_days = models.PositiveSmallIntegerField(_("Days for objections"), default=3)
    archive_after_days = models.PositiveSmallIntegerField(
        _("Days until names leave public pages"), default=90
    )
    # Chosen when the round is made.
    arrivals = models.CharField(
        _("Limits on arrivals"), max_length=12, choices=Arrivals, default=Arrivals.HEAD_COUNTS
    )
    # For the majors whose quotas name no rule of their own.
    leaving = models.CharField(_("Rule on leaving"), max_length=10, choices=Leaving, default=Leaving.RANKED)
    max_choices = models.PositiveSmallIntegerField(_("Choices for each student"), default=1)
    choice_rule = models.CharField(
        _("Order of admission"), max_length=10, choices=ChoiceRule, default=ChoiceRule.IN_TURN
    )
    # Students see its applicants and cut-offs beside each major.
    earlier_round = models.ForeignKey(
        "self",
        models.SET_NULL,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("Show applicants and cut-offs of"),
    )
    reviewer = models.CharField(
        _("Applications are reviewed by"), max_length=10, choices=Reviewer, blank=True
    )
    has_assessments = models.BooleanField(
        _("Colleges may examine and interview in the portal"), default=False
    )
    mechanism = models.CharField(_("Mechanism"), max_length=20, choices=Mechanism, default=Mechanism.EAEM_TIE)
    keeps_todays_winners = models.BooleanField(
        _("Keep all who would transfer under fixed caps"), default=False
    )
    tie_rule = models.CharField(_("Ties"), max_length=12, choices=TieRule, default=TieRule.GPA_THEN_LOTTERY)
    # Secret until the announcement; its fingerprint is public from the opening.
    lottery_seed = models.CharField(max_length=64, default=new_lottery_seed)
    name_masking = models.CharField(
        _("Names on public lists"), max_length=10, choices=Masking, default=Masking.SHOWN
    )
    number_masking = models.CharField(
        _("Student numbers on public lists"), max_length=10, choices=Masking, default=Masking.MASKED
    )
    # Those who are not among the newest version's transfers.
    unsuccessful_shown_by = models.CharField(
        _("Unsuccessful applicants on public lists"),
        max_length=10,
        choices=Unsuccessful,
        default=Unsuccessful.CODE,
    )
    audit_files_open_to = models.CharField(
        _("Who can download the audit files"), max_length=10, choices=Audience, default=Audience.ANYONE
    )
    # Goes up with every change to the round, its quotas or its rules.
    revision = models.PositiveIntegerField(default=0)
    finalised_at = models.DateTimeField(null=True, blank=True)

    none_means = {"earlier_round": _("Not shown")}

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.CheckConstraint(
                name="round_timetable_in_order",
                condition=Q(opens_at__lte=F("apply_deadline"), apply_deadline__lte=F("ranking_deadline")),
            ),
            models.CheckConstraint(
                name="choices_within_range", condition=Q(max_choices__range=(1, MAX_CHOICES))
            ),
            models.CheckConstraint(
                name="only_max_transfers_keeps_winners",
                condition=Q(keeps_todays_winners=False) | Q(mechanism="max-transfers"),
            ),
        ]

    def __str__(self) -> str:
        return in_language(self.name, self.name_en)

    @property
    def cohorts_label(self) -> str:
        return join_all(map(cohort_label, sorted(self.cohorts)))

    @property
    def has_plan_table(self) -> bool:
        return self.arrivals == Arrivals.PLANS

    @property
    def has_several_choices(self) -> bool:
        return self.max_choices > 1

    @property
    def choice_rule_in_force(self) -> str:
        """Empty while there is one choice."""
        return self.choice_rule if self.has_several_choices else ""

    @property
    def takes_choices_in_turn(self) -> bool:
        """Whether a choice's position counts before the college's ranking, so that colleges may see it."""
        return self.choice_rule_in_force == ChoiceRule.IN_TURN

    @property
    def quotas_limit_choices(self) -> bool:
        """Whether each major's quota is where it takes or refuses later choices."""
        return self.has_several_choices and not self.has_plan_table

    @property
    def ranks_leavers(self) -> bool:
        """Whether any major does."""
        return Leaving.RANKED in self.leaving_rules

    @property
    def leaving_rules(self) -> set[str]:
        """The rules on leaving that are in force."""
        return {*(self.leaving_by_major().values() if self.pk else ())} or {self.leaving}

    @property
    def has_free_exit(self) -> bool:
        """Whether every major has."""
        return self.leaving_rules == {Leaving.FREE}

    @property
    def has_only_quotas(self) -> bool:
        """Whether floors and ceilings are the whole rule: there is no table, and all leavers are ranked."""
        return not self.has_plan_table and self.leaving_rules == {Leaving.RANKED}

    @property
    def needs_mechanism(self) -> bool:
        """Not where no plan counts heads and no leavers are ranked: each plan takes its best applicants."""
        if not self.has_plan_table or self.ranks_leavers:
            return True
        return bool(self.pk) and self.plans.filter(limit=Limit.CEILING).exists()

    @property
    def reuses_seats(self) -> bool:
        """Whether a leaver frees a seat under a head-count ceiling. Under fixed caps none does."""
        return self.mechanism != Mechanism.CMT_EC

    def in_force(self, terms: Terms) -> Terms:
        """The terms to show: where no seat is used again, a table's ceiling amounts to fixed seats."""
        return terms.without_reuse() if self.has_plan_table and not self.reuses_seats else terms

    def leaving_by_major(self) -> dict[int, str]:
        """Each major's rule on leaving, by the major's id."""
        return {pk: own or self.leaving for pk, own in self.quotas.order_by().values_list("major", "leaving")}

    def first_choice_majors(self) -> set[int]:
        """The ids of the majors that have a plan which takes first choices only."""
        return set(self.plans.filter(takes_later_choices=False).values_list("majors", flat=True))

    def possible_earlier_rounds(self) -> "models.QuerySet[Round]":
        """Those whose applicants and cut-offs can no longer change."""
        return Round.objects.filter(stage__in=(Stage.FINAL, Stage.ARCHIVED)).exclude(pk=self.pk)

    @property
    def mechanism_label(self) -> str:
        return describe_mechanism(self.mechanism, self.keeps_todays_winners, self.needs_mechanism)

    @property
    def lottery_fingerprint(self) -> str:
        return fingerprint(self.lottery_seed.encode())

    @property
    def names_unsuccessful(self) -> bool:
        return self.unsuccessful_shown_by == Unsuccessful.NAME

    @property
    def has_public_audit_files(self) -> bool:
        return self.audit_files_open_to == Audience.ANYONE

    @property
    def takes_applications(self) -> bool:
        return self.stage == Stage.APPLYING and self.opens_at <= timezone.now() < self.apply_deadline

    @property
    def is_closed(self) -> bool:
        return self.stage in (Stage.FINAL, Stage.ARCHIVED)

    @property
    def erased_count(self) -> int:
        """How many of its applications have had their personal data erased."""
        return self.applications.exclude(erased_at=None).count() if self.is_closed else 0

    @property
    def steps(self) -> list[tuple[str, int]]:
        """Each stage's label, and whether it is past (below 0), present (0) or to come."""
        here = Stage.values.index(self.stage)
        return [(str(label), position - here) for position, label in enumerate(Stage.labels)]

    @property
    def tone(self) -> str:
        tones = {"draft": "neutral", "announced": "warn", "final": "good", "archived": "neutral"}
        return tones.get(self.stage, "info")


class Amendment(models.Model):
    """A change to what was public at the opening. The round's page and its announcements show these."""

    round = models.ForeignKey(Round, models.CASCADE, related_name="amendments")
    at = models.DateTimeField(default=timezone.now)
    major = models.ForeignKey(Major, models.PROTECT, null=True, blank=True, related_name="+")
    # As the plan was then called: it may since have been deleted.
    plan_name = models.TextField(blank=True)
    # The keys are fields of Round, Quota or EligibilityRule or, with a plan's name, of AdmissionPlan.
    before = models.JSONField(encoder=DjangoJSONEncoder)
    after = models.JSONField(encoder=DjangoJSONEncoder)
    reason = models.TextField(_("Reason"))

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.reason
