from functools import cached_property

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from mechanisms import Outcome, Problem
from transfer_portal.accounts.models import User
from transfer_portal.allocation.wording import plain_name
from transfer_portal.intake.labels import choice_label
from transfer_portal.intake.preferences import count_by_choice
from transfer_portal.intake.problems import placements
from transfer_portal.jobs.models import Job
from transfer_portal.rounds.models import Mechanism, Round, Stage, describe_mechanism

STARVED_BELOW_PERCENT = 70


class Run(models.Model):
    """One run on a frozen input. In its files students go by receipt code; `engine_id` names the rest."""

    round = models.ForeignKey(Round, models.PROTECT, related_name="runs")
    number = models.PositiveIntegerField(_("Run"))
    # The round's declared mechanism when the run started.
    mechanism = models.CharField(_("Mechanism"), max_length=20, choices=Mechanism)
    keeps_todays_winners = models.BooleanField(default=False)
    # False if the round's rule left no mechanism to choose.
    needs_mechanism = models.BooleanField(default=True)
    # Under a table of plans: the plan's number for each id in the files that has a transfer-in list.
    plan_numbers = models.JSONField(default=dict)
    # Where each later choice stood on its form, as `intake.preferences.Positions`. It is part of the input.
    positions = models.JSONField(default=dict)
    # For a correction that keeps announced winners, with max-transfers, instead of the declared mechanism.
    keeps_winners_of = models.ForeignKey("self", models.PROTECT, null=True, blank=True, related_name="+")
    problem_json = models.TextField()
    problem_fingerprint = models.CharField(_("Input fingerprint"), max_length=64)
    # Empty until the independent verifier has passed the outcome.
    outcome_json = models.TextField(blank=True)
    outcome_fingerprint = models.CharField(_("Outcome fingerprint"), max_length=64, blank=True)
    applicant_count = models.PositiveIntegerField(_("Ranked applicants"))
    transfer_count = models.PositiveIntegerField(_("Transfers"), null=True, blank=True)
    # For a search that ended without a proof: how much of one processor core it had.
    cpu_percent = models.PositiveSmallIntegerField(null=True, blank=True)
    job = models.OneToOneField(Job, models.PROTECT, null=True, blank=True, related_name="+")
    started_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("Started by"))
    started_at = models.DateTimeField(_("Started"), default=timezone.now)

    class Meta:
        ordering = ["-number"]
        constraints = [models.UniqueConstraint(name="one_run_per_number", fields=["round", "number"])]

    def __str__(self) -> str:
        return gettext("Run %(number)s") % {"number": self.number}

    @property
    def is_verified(self) -> bool:
        return bool(self.outcome_fingerprint)

    @property
    def was_starved(self) -> bool:
        """Whether other work on the machine took so much of the time limit that the outcome may be poorer."""
        return self.cpu_percent is not None and self.cpu_percent < STARVED_BELOW_PERCENT

    @property
    def may_be_repeated(self) -> bool:
        """Only a starved search may, and not once the public has seen its list."""
        return (
            self.was_starved
            and self.round.stage == Stage.ALLOCATING
            and not self.round.announcements.filter(run=self).exists()
        )

    def searches(self) -> models.QuerySet["Run"]:
        """The runs of its input and method, newest first. There are several only after a starved one."""
        same = ("problem_fingerprint", "positions", "mechanism", "keeps_todays_winners", "needs_mechanism")
        runs = self.round.runs.filter(keeps_winners_of=self.keeps_winners_of_id)
        return runs.filter(**{name: getattr(self, name) for name in same})

    def replacement(self) -> "Run | None":
        """The newest run that has searched again after this one."""
        return self.searches().filter(number__gt=self.number).first()

    @property
    def method_label(self) -> str:
        if self.keeps_winners_of_id:
            return gettext("Most transfers, keeping as many announced transfers as possible")
        return describe_mechanism(self.mechanism, self.keeps_todays_winners, self.needs_mechanism)

    @property
    def plain_method(self) -> str:
        if self.keeps_winners_of_id or not self.needs_mechanism:
            return self.method_label
        return plain_name(self.mechanism, self.keeps_todays_winners)

    @cached_property
    def problem(self) -> Problem:
        return Problem.from_json(self.problem_json)

    @cached_property
    def outcome(self) -> Outcome:
        return Outcome.from_json(self.outcome_json)

    @cached_property
    def placements(self) -> dict[str, str]:
        """The engine major that each winner joins, by receipt code."""
        return placements(self.problem, self.outcome)

    def transfers_by_choice(self) -> list[tuple[str, int]]:
        counts = count_by_choice(self.positions, self.placements)
        return [(choice_label(position), count) for position, count in enumerate(counts, 1)]

    def plan_key(self, major_id: str) -> int | str:
        """What names an engine major's plan in every run of the round."""
        key: int | str = self.plan_numbers.get(major_id, major_id)
        return key

    def winners_still_applying_in(self, later: "Run") -> dict[str, str]:
        """The seat that each winner has to keep, as an engine major of the later run, by receipt code.

        A seat belongs to the plan, so it survives a change to another of the plan's majors. A winner who is
        no longer on that plan's list has none.
        """
        seats = {code: self.plan_key(major_id) for code, major_id in self.placements.items()}
        return {
            code: major.id
            for major in later.problem.majors
            for code in major.in_ranking
            if seats.get(code) == later.plan_key(major.id)
        }
