"""The one check of a round against the roster: before a run, before an announcement and at finalising."""

from collections.abc import Iterable
from functools import cached_property
from itertools import takewhile

from django.urls import reverse
from django.utils.translation import gettext as _

from transfer_portal.applications.conflicts import Cause, Conflict, conflicts_of
from transfer_portal.applications.models import Application, Choice
from transfer_portal.core.language import join_names
from transfer_portal.publication.corrections import candidate_runs
from transfer_portal.publication.head_counts import Breach, Census, Move, Tally, tally_of
from transfer_portal.publication.models import Result
from transfer_portal.publication.snapshots import destination_of
from transfer_portal.rankings.standings import Applicants, applicants
from transfer_portal.rounds.models import AdmissionPlan, Round, Stage
from transfer_portal.rounds.stages import Blocker


class RosterCheck:
    """Until the announcement every ranked applicant counts, since one who loses can still hold others back.

    After it only the winners do. Limits are held against the finished runs or, before there is one,
    against the most that a run could do.
    """

    def __init__(self, round: Round) -> None:
        self.round, self.census = round, Census()
        self.latest = round.announcements.first()
        self.is_announced = round.stage == Stage.ANNOUNCED

    @cached_property
    def conflicts(self) -> list[Conflict]:
        winners = self.latest.results.winners() if self.latest else ()
        return conflicts_of(
            self.round, self._applicants, {one.student_id: one.destination for one in winners}
        )

    @cached_property
    def breaches(self) -> list[Breach]:
        """Of this round's limits."""
        return [breach for key, breach in self._own_breaches.items() if key not in self._awaiting_room]

    @cached_property
    def waits(self) -> list[str]:
        """Why another round must become final before this one can go on."""
        text = _(
            "This round counts on room in %(major)s that the transfers of %(rounds)s will make. "
            "Make that round final first, or change the limits."
        )
        found = [
            text
            % {"major": self._own_breaches[key].bound, "rounds": join_names([f"“{one}”" for one in rounds])}
            for key, rounds in self._awaiting_room.items()
        ]
        return found + self._breaches_elsewhere()

    def blockers(self) -> list[Blocker]:
        # By the cause, and whether an exemption would settle it.
        texts = {
            (Cause.GONE, False): _(
                "These students have left the roster or are now in another major: %(names)s. "
                "Put the roster right, or withdraw their applications."
            ),
            (Cause.DECLINES_YEAR, False): _(
                "The roster now has these students above the cohort that their plan joins, and they have not "
                "accepted dropping a year: %(names)s. Put the roster right, or withdraw their applications."
            ),
            (Cause.RULES, True): _(
                "These students no longer meet the conditions for applying: %(names)s. "
                "Put the roster right, withdraw their applications, or exempt them with a reason."
            ),
            (Cause.RULES, False): _(
                "These students have a choice that the round does not allow so low on a list: %(names)s. "
                "Have them excluded from that choice, or withdraw their applications."
            ),
        }
        found = [
            text % {"names": join_names(names)}
            for kind, text in texts.items()
            if (
                names := [
                    str(one.application.student)
                    for one in self.conflicts
                    if (one.cause, one.may_be_waived) == kind
                ]
            )
        ]
        remedy = _("Bring the head count up to date, or change the limit.")
        found += [f"{breach} {remedy}" for breach in self.breaches] + self.waits
        return [Blocker(text, reverse("publication:roster_check", args=[self.round.pk])) for text in found]

    @cached_property
    def _own_breaches(self) -> dict[str, Breach]:
        # Finalising must also fit the roster as it is: a correction could take another round's room back.
        on_roster = self._breaches_beside([]) if self.is_announced and self._earlier else {}
        return on_roster | self._breaches_beside(self._earlier)

    @cached_property
    def _awaiting_room(self) -> dict[str, list[Round]]:
        """The breaches that will end when other rounds are final, with those rounds."""
        if not self.is_announced or not self._own_breaches:
            return {}
        others = self._tallies(other for other in self.census.announced if other != self.round)
        lasting = self._breaches_beside(others)
        return {
            key: [other for other, tally in others.items() if breach.bound.count(tally) * breach.change < 0]
            for key, breach in self._own_breaches.items()
            if key not in lasting
        }

    def _breaches_beside(self, others: Iterable[Round]) -> dict[str, Breach]:
        tallies, is_outcome = self._tallies(others), bool(self._outcomes)
        return {
            breach.bound.key: breach
            for moves in self._outcomes or [self._moves(self._ranked_choices)]
            for breach in self.census.breaches(self.round, moves, tallies, is_outcome=is_outcome)
        }

    def _breaches_elsewhere(self) -> list[str]:
        """What this round would do to the limits of those that announced before it."""
        text = _(
            "“%(round)s” is announced, and this round's transfers would break a limit there. %(breach)s "
            "Make that round final first, or change the limits."
        )
        found = {}
        told = {breach.bound.major for breach in self.breaches}
        for other in self._earlier if self._outcomes else ():
            rest = self._tallies(one for one in self._earlier if one != other)
            theirs = self.census.outcome(other)
            broken_anyway = {breach.bound.key for breach in self.census.breaches(other, theirs, rest)}
            for moves in self._outcomes:
                for breach in self.census.breaches(other, theirs, rest | {self.round: tally_of(moves)}):
                    if breach.bound.key not in broken_anyway and breach.bound.major not in told:
                        found[breach.bound.key] = text % {"round": other, "breach": breach}
        return list(found.values())

    @cached_property
    def _applicants(self) -> list[Application]:
        applications = self.round.applications.standing().with_choices().defer("statement")
        applications = applications.select_related("student__major", "home_major").order_by("student__number")
        if self.is_announced and self.latest:
            ever = Result.objects.winners().filter(announcement__in=list(self.round.announcements.all()))
            won = set(ever.values_list("student", "to_major"))
            winners = set(self.latest.results.winners().values_list("student", flat=True))
            # Finalising would not move back one whom the roster moved and a correction has since dropped.
            return [
                one
                for one in applications.filter(student__in={student for student, _major in won})
                if one.student_id in winners
                or (one.student.is_enrolled and (one.student_id, one.student.major_id) in won)
            ]
        return [one for one in applications if one.pk not in self._listed.exclusions]

    @cached_property
    def _listed(self) -> Applicants:
        return applicants(self.round)

    @cached_property
    def _plans(self) -> dict[int, AdmissionPlan]:
        return {plan.pk: plan for plan in self.round.plans.with_terms()}

    @cached_property
    def _ranked_choices(self) -> list[Choice]:
        excluded = {
            (pk, plan)
            for pk, own in self._listed.choices.items()
            for plan, chosen in own.items()
            if chosen.exclusion
        }
        return [
            choice
            for one in self._applicants
            for choice in one.choices.all()
            if (one.pk, choice.plan_id) not in excluded
        ]

    @cached_property
    def _outcomes(self) -> list[list[Move]]:
        if self.is_announced:
            return [self.census.outcome(self.round)]
        runs = candidate_runs(self.round) if self.round.runs.exists() else []
        return [
            self._moves(
                choice
                for choice in self._ranked_choices
                if placed.get(choice.application.code) == self._plans[choice.plan_id].engine_id
            )
            for placed in (run.placements for run in runs if run.is_verified)
        ]

    @cached_property
    def _earlier(self) -> list[Round]:
        """The unfinished rounds that announced first, and so have the first claim to a seat."""
        if self.is_announced:
            return list(takewhile(lambda other: other != self.round, self.census.announced))
        return [other for other in self.census.announced if other != self.round]

    def _tallies(self, rounds: Iterable[Round]) -> dict[Round, Tally]:
        return {other: self.census.awaited[other] for other in rounds}

    def _moves(self, choices: Iterable[Choice]) -> list[Move]:
        moves, shown = [], self.census.shown(self.round)
        for choice in choices:
            student, plan = choice.application.student, self._plans[choice.plan_id]
            target, joined = destination_of(choice, plan)
            home, cohort = (
                shown[student.pk][:2] if student.pk in shown else (student.major_id, student.cohort)
            )
            if student.is_enrolled:
                moves.append(Move(home, cohort, target, joined or student.cohort, plan.number, student.pk))
        return moves
