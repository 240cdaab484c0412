"""An announcement and its rows never change: the database refuses it."""

from datetime import date, timedelta
from typing import NamedTuple

from django.db import models
from django.db.models import F, Q
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.models import User
from transfer_portal.allocation.models import Run
from transfer_portal.catalog.models import College, Major, Student, student_label
from transfer_portal.core.language import in_language
from transfer_portal.intake.labels import choice_label, cohorts_label, receiving_label, seats_label
from transfer_portal.intake.terms import ChoiceRule, Leaving, Limit, OpenTo, Terms, is_lower
from transfer_portal.intake.wording import join_all
from transfer_portal.rounds.models import Round


class Announcement(models.Model):
    round = models.ForeignKey(Round, models.PROTECT, related_name="announcements")
    version = models.PositiveIntegerField(_("Version"))
    run = models.ForeignKey(Run, models.PROTECT, related_name="announcements", verbose_name=_("Run"))
    announced_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    announced_at = models.DateTimeField(_("Announced at"))
    closes_at = models.DateTimeField(_("End of the objection period"))
    declared_days = models.PositiveSmallIntegerField(_("Days for objections"))
    # These three are public. Without a `shortening_reason`, `reason` also accounts for a shorter period.
    reason = models.TextField(_("Reason"), blank=True)
    shortening_reason = models.TextField(_("Why the period is shorter"), blank=True)
    contact = models.CharField(_("Whom to contact"), max_length=200, blank=True)
    # Empty where the round allowed one choice.
    choice_rule = models.CharField(_("Order of admission"), max_length=10, choices=ChoiceRule, blank=True)

    class Meta:
        ordering = ["-version"]
        constraints = [
            models.UniqueConstraint(name="one_announcement_per_version", fields=["round", "version"]),
            models.CheckConstraint(name="period_ends_later", condition=Q(closes_at__gt=F("announced_at"))),
        ]

    def __str__(self) -> str:
        return gettext("Version %(version)s") % {"version": self.version}

    @property
    def has_several_choices(self) -> bool:
        return bool(self.choice_rule)

    @property
    def takes_choices_in_turn(self) -> bool:
        return self.choice_rule == ChoiceRule.IN_TURN

    @property
    def choice_rule_note(self) -> str:
        """What its rule on several choices did."""
        if self.takes_choices_in_turn:
            return gettext(
                "Choices were taken in turn: the order of admission has those who put a major first, by the "
                "college's ranking, then those who put it second, and so on."
            )
        return gettext(
            "Choices were parallel: the order of admission is the college's ranking, wherever a student put "
            "the major. Each student got the highest of their choices that could admit them."
        )

    @property
    def cutoff_note(self) -> str:
        """How to read a transfer-in cut-off where there are several choices."""
        return gettext(
            "A transfer-in cut-off is a place in the order of admission; 0 means nobody. It can reach over "
            "applicants who got a higher choice, and they take no seat there."
        )

    @property
    def is_shortened(self) -> bool:
        return self.closes_at < self.announced_at + timedelta(days=self.declared_days)

    @property
    def why_shortened(self) -> str:
        return (self.shortening_reason or self.reason) if self.is_shortened else ""

    @property
    def why_announced(self) -> str:
        """The reason for the version itself. A first version's may be only about its shorter period."""
        return "" if self.version == 1 and self.reason == self.why_shortened else self.reason

    @property
    def last_day(self) -> date:
        """A period that ends at midnight has none of the day that follows."""
        return timezone.localdate(self.closes_at - timedelta.resolution)

    @property
    def period_is_running(self) -> bool:
        return timezone.now() < self.closes_at

    @property
    def closing_label(self) -> str:
        moment = timezone.localtime(self.closes_at)
        return date_format(moment, "DATETIME_FORMAT") + (f":{moment:%S}" if moment.second else "")


class OutList(NamedTuple):
    """A transfer-out list as the engine had it. `cohorts` is empty if it is the major's only one."""

    engine_id: str
    name: str
    cohorts: str
    ranked: int
    cutoff: int


class MajorResult(models.Model):
    """A major in one announcement. A cut-off is the last eligible rank, or 0 when nobody is eligible."""

    announcement = models.ForeignKey(Announcement, models.PROTECT, related_name="majors")
    major = models.ForeignKey(Major, models.PROTECT, related_name="+")
    college = models.ForeignKey(College, models.PROTECT, related_name="+")
    code = models.CharField(_("Major code"), max_length=30)
    name = models.CharField(max_length=100)
    name_en = models.CharField(max_length=200, blank=True)
    college_name = models.CharField(max_length=100)
    college_name_en = models.CharField(max_length=200, blank=True)
    enrolled = models.PositiveIntegerField(_("Enrolled"))
    floor = models.PositiveIntegerField(_("Floor"))
    ceiling = models.PositiveIntegerField(_("Ceiling"), null=True, blank=True)
    leaving = models.CharField(_("Rule on leaving"), max_length=10, choices=Leaving, default=Leaving.RANKED)
    out_count = models.PositiveIntegerField()
    out_cutoff = models.PositiveIntegerField()
    # A head-count plan for some cohorts splits the list. Each part is {"id", "cohorts", "ranked", "cutoff"},
    # and the two figures above are then their sums.
    out_parts = models.JSONField(default=list)
    departures = models.PositiveIntegerField()
    arrivals = models.PositiveIntegerField()

    class Meta:
        ordering = ["college_id", "code"]
        constraints = [models.UniqueConstraint(name="one_result_per_major", fields=["announcement", "major"])]

    def __str__(self) -> str:
        return in_language(self.name, self.name_en)

    @property
    def college_label(self) -> str:
        return in_language(self.college_name, self.college_name_en)

    @property
    def head_count(self) -> int:
        return self.enrolled + self.arrivals - self.departures

    @property
    def ranks_leavers(self) -> bool:
        return self.leaving == Leaving.RANKED

    @property
    def out_lists(self) -> list[OutList]:
        lists = []
        for part in self.out_parts:
            cohorts = cohorts_label(part["cohorts"]) or gettext("other cohorts")
            lists.append(OutList(part["id"], f"{self} · {cohorts}", cohorts, part["ranked"], part["cutoff"]))
        return lists or [OutList(self.code, str(self), "", self.out_count, self.out_cutoff)]

    @property
    def out_cutoff_label(self) -> int | str:
        if not self.ranks_leavers:
            return "—"
        if not self.out_parts:
            return self.out_cutoff
        text = gettext("%(cutoff)s (%(cohorts)s)")
        return join_all(text % one._asdict() for one in self.out_lists if one.ranked) or 0


class Turn(NamedTuple):
    """The applicants who put a plan at one position on their forms."""

    position: int
    ranked: int
    admitted: int

    @property
    def label(self) -> str:
        return choice_label(self.position)


class PlanResult(models.Model):
    """A plan in one announcement. A round of floors and ceilings has one for each major, and no seats."""

    announcement = models.ForeignKey(Announcement, models.PROTECT, related_name="plans")
    number = models.PositiveIntegerField(_("Plan number"))
    # Its name in the audit files.
    engine_id = models.TextField()
    name = models.TextField()
    name_en = models.TextField(blank=True)
    major_ids = models.JSONField()
    college = models.ForeignKey(College, models.PROTECT, related_name="+")
    college_name = models.CharField(max_length=100)
    college_name_en = models.CharField(max_length=200, blank=True)
    cohorts = models.JSONField(default=list)
    receiving_cohort = models.CharField(max_length=20, blank=True)
    open_to = models.CharField(max_length=15, choices=OpenTo, default=OpenTo.ANYONE)
    route = models.CharField(max_length=50, blank=True)
    limit = models.CharField(max_length=10, choices=Limit)
    seats = models.PositiveIntegerField(null=True, blank=True)
    ranked = models.PositiveIntegerField()
    cutoff = models.PositiveIntegerField()
    arrivals = models.PositiveIntegerField()
    # Each `Turn` in order, where choices are taken in turn.
    by_position = models.JSONField(default=list)

    class Meta:
        # They are written in the order in which they are shown.
        ordering = ["id"]
        constraints = [models.UniqueConstraint(name="one_result_per_plan", fields=["announcement", "number"])]

    def __str__(self) -> str:
        return in_language(self.name, self.name_en)

    @property
    def college_label(self) -> str:
        return in_language(self.college_name, self.college_name_en)

    @property
    def seats_label(self) -> str:
        return seats_label(Terms((), seats=self.seats, limit=self.limit))

    @property
    def receiving_label(self) -> str:
        return receiving_label(Terms((), receiving_cohort=self.receiving_cohort))

    @property
    def turns(self) -> list[Turn]:
        return [Turn(*counts) for counts in self.by_position]

    @property
    def is_full(self) -> bool:
        """Whether it has fixed seats, and all are taken."""
        return self.limit == Limit.SEATS and self.arrivals == self.seats


class ResultQuerySet(models.QuerySet["Result"]):
    def winners(self) -> "ResultQuerySet":
        return self.filter(to_major__isnull=False)


class Result(models.Model):
    """An applicant in one announcement, ranked or excluded. Only a major that ranks gives an `out_rank`.

    `target_major`, `plan`, `in_rank` and `in_eligible` are those of the one choice under which a list may
    name the student: the first whose cut-off they are within, or else the first that ranks them.
    """

    announcement = models.ForeignKey(Announcement, models.PROTECT, related_name="results")
    student = models.ForeignKey(Student, models.PROTECT, related_name="+")
    code = models.CharField(_("Receipt code"), max_length=14)
    number = models.CharField(_("Student number"), max_length=40)
    name = models.CharField(_("Name"), max_length=100)
    cohort = models.CharField(_("Cohort"), max_length=20)
    home_major = models.ForeignKey(Major, models.PROTECT, related_name="+", db_index=False)
    target_major = models.ForeignKey(Major, models.PROTECT, related_name="+", db_index=False)
    plan = models.ForeignKey(PlanResult, models.PROTECT, related_name="+", db_index=False)
    # Where the student goes. Empty for those who stay.
    to_major = models.ForeignKey(
        Major, models.PROTECT, null=True, blank=True, related_name="+", db_index=False
    )
    to_cohort = models.CharField(_("Cohort joined"), max_length=20, blank=True)
    # Whether the plan or its college put the student in another cohort than they applied from.
    changes_cohort = models.BooleanField(default=False)
    accepts_lower_year = models.BooleanField(_("Accepts dropping a year"))
    out_rank = models.PositiveIntegerField(null=True, blank=True)
    in_rank = models.PositiveIntegerField(null=True, blank=True)
    out_eligible = models.BooleanField(default=False)
    in_eligible = models.BooleanField(default=False)

    objects = ResultQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(name="one_result_per_student", fields=["announcement", "student"])
        ]

    def __str__(self) -> str:
        return student_label(self.name, self.number)

    @property
    def transfers(self) -> bool:
        return self.to_major_id is not None

    @property
    def destination(self) -> tuple[int | None, str]:
        """The major and the cohort that finalising writes to the roster, each empty if it writes none."""
        return self.to_major_id, self.to_cohort if self.changes_cohort else ""

    @property
    def drops_a_year(self) -> bool:
        return is_lower(self.to_cohort, self.cohort)

    @property
    def is_excluded(self) -> bool:
        return self.in_rank is None

    @property
    def summary(self) -> str:
        if self.transfers:
            return gettext("On the list of transfers")
        if self.is_excluded:
            return gettext("Not on the list of transfers: not ranked")
        if self.out_rank is None:
            return gettext("Not on the list of transfers: beyond the cut-off")
        if self.out_eligible:
            return gettext("Not on the list of transfers: transfer-out eligibility only")
        if self.in_eligible:
            return gettext("Not on the list of transfers: transfer-in eligibility only")
        return gettext("Not on the list of transfers: neither eligibility")


class ChoiceResultQuerySet(models.QuerySet["ChoiceResult"]):
    def obtained(self) -> "ChoiceResultQuerySet":
        return self.filter(result__to_major__isnull=False, plan=F("result__plan"))


class ChoiceResult(models.Model):
    """One of an applicant's choices in one announcement. Only the student and the office may read it."""

    result = models.ForeignKey(Result, models.PROTECT, related_name="choices", db_index=False)
    position = models.PositiveSmallIntegerField()
    plan = models.ForeignKey(PlanResult, models.PROTECT, related_name="+", db_index=False)
    major = models.ForeignKey(Major, models.PROTECT, related_name="+", db_index=False)
    # The place in the engine's list, which in turn is not the college's rank. Empty if excluded.
    in_rank = models.PositiveIntegerField(null=True, blank=True)
    in_eligible = models.BooleanField(default=False)
    # publication.reasons puts it into words.
    explanation = models.JSONField()

    objects = ChoiceResultQuerySet.as_manager()

    class Meta:
        ordering = ["position"]
        constraints = [models.UniqueConstraint(name="one_result_per_choice", fields=["result", "position"])]

    def __str__(self) -> str:
        return choice_label(self.position)

    @property
    def is_obtained(self) -> bool:
        return self.result.transfers and self.plan_id == self.result.plan_id

    @property
    def is_excluded(self) -> bool:
        return self.in_rank is None

    @property
    def is_unneeded(self) -> bool:
        """Whether the student got a higher choice."""
        return self.result.transfers and bool(self.explanation["reason"] == "better-choice")
