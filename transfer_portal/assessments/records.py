"""Everything that some plans' assessments rest on, read in a fixed number of queries."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import cached_property

from django.db.models import Count, Q

from transfer_portal.applications.models import Application, Choice
from transfer_portal.assessments.candidates import StepMark, mark_at
from transfer_portal.assessments.models import Mark, Panelist, Placement, SchemePlan, Shortlist, Step
from transfer_portal.catalog.facts import Facts
from transfer_portal.intake.terms import Leaving, Limit
from transfer_portal.reviews.outcomes import refusals, undecided
from transfer_portal.rounds.models import AdmissionPlan, Round


class Records:
    def __init__(self, round: Round, uses: Sequence[SchemePlan], only: Application | None = None) -> None:
        self.round = round
        self._whose = Q(application=only) if only else Q()
        self._plans, self._schemes = {use.plan_id for use in uses}, {use.scheme_id for use in uses}
        chosen = (
            Choice.objects.standing()
            .filter(self._whose, plan__in=self._plans)
            .order_by("application__student__number")
        )
        chosen = chosen.select_related("application__student", "application__home_major", "major")
        # A student's own marks outlast a second review, and must not betray a refusal at home.
        refused, held_back = refusals(round), set() if only else _refused_at_home(round)
        # Those who are still in the running, by plan id.
        self.choices: dict[int, list[Choice]] = defaultdict(list)
        for choice in chosen.defer("application__statement"):
            if (
                not refused.of(choice.application_id, choice.plan_id)
                and choice.application_id not in held_back
            ):
                self.choices[choice.plan_id].append(choice)
        every = [choice for choices in self.choices.values() for choice in choices]
        self.undecided = set() if only else undecided(round, every)
        self.facts = Facts(choice.application.student for choice in every)

    @cached_property
    def rows(self) -> dict[tuple[int, int], dict[int, Mark]]:
        """The latest entries, by the step's and the application's id, and then by seat."""
        found: dict[tuple[int, int], dict[int, Mark]] = defaultdict(dict)
        marks = Mark.objects.filter(self._whose, step__scheme__in=self._schemes, is_latest=True)
        for mark in marks.exclude(kind=Mark.Kind.CLEARED):
            found[mark.step_id, mark.application_id][mark.seat] = mark
        return found

    @cached_property
    def panels(self) -> dict[tuple[int, int], dict[int, Panelist]]:
        """The panel that each candidate sits before, keyed like `rows`. Empty where none is appointed."""
        by_sitting: dict[int, dict[int, Panelist]] = defaultdict(dict)
        for one in Panelist.objects.filter(sitting__step__scheme__in=self._schemes).select_related(
            "assessor"
        ):
            by_sitting[one.sitting_id][one.seat] = one
        return defaultdict(dict, {key: by_sitting[sitting] for key, sitting in self._sittings.items()})

    @cached_property
    def shortlists(self) -> dict[tuple[int, int], tuple[Shortlist, set[int]]]:
        """Each with its applications' ids, by the step's and the plan's id."""
        stored = Shortlist.objects.filter(plan__in=self._plans)
        members = defaultdict(set)
        for held, pk in stored.exclude(applications=None).values_list("pk", "applications"):
            members[held].add(pk)
        return {(one.step_id, one.plan_id): (one, members[one.pk]) for one in stored}

    def seats_of_panel(self, step: Step, application_id: int) -> Collection[int]:
        """Those that owe this candidate a score. With no panel appointed, uploaded columns stand for it."""
        key = step.pk, application_id
        if panel := self.panels[key]:
            return panel.keys()
        return range(1, max(step.panel_size, self._columns[step.pk, self._sittings.get(key)]) + 1)

    @cached_property
    def _sittings(self) -> dict[tuple[int, int], int]:
        """Each candidate's sitting, keyed like `rows`."""
        placed = Placement.objects.filter(self._whose, step__scheme__in=self._schemes)
        return {
            (step, pk): sitting for step, pk, sitting in placed.values_list("step", "application", "sitting")
        }

    @cached_property
    def _columns(self) -> dict[tuple[int, int | None], int]:
        """The last seat with an entry, by the step's and the sitting's id. Those with no sitting go together.

        A candidate's own entries would not show that the last column is empty.
        """
        found: dict[tuple[int, int | None], int] = defaultdict(int)
        for key, rows in self.rows.items():
            group = key[0], self._sittings.get(key)
            found[group] = max([found[group], *rows])
        return found

    def mark(self, step: Step, application: Application, places: int) -> StepMark:
        fact = self.facts.of(application.student, step.fact) if step.source == Step.Source.FACT else None
        seats = self.seats_of_panel(step, application.pk) if step.has_panel else ()
        return mark_at(step, self.rows[step.pk, application.pk], seats, fact, places)

    def seats(self, plan: AdmissionPlan) -> int | None:
        """The most who could arrive, or None for no limit. Under a ceiling, each leaver may free a seat."""
        room = plan.quota.most_net_in if plan.quota else None if plan.limit == Limit.NONE else plan.seats
        if room is None or plan.limit != Limit.CEILING or not self.round.reuses_seats:
            return room
        major = plan.majors.all()[0].pk
        return room + sum(
            count
            for home, cohort, count in self._leavers
            if home == major and plan.terms.takes_cohort(cohort)
        )

    @cached_property
    def _leavers(self) -> list[tuple[int, str, int]]:
        """Those who withdrew still count, so that a withdrawal does not shorten a shortlist."""
        return list(self.round.applications.values_list("home_major", "cohort").annotate(Count("pk")))


def _refused_at_home(round: Round) -> set[int]:
    listed = [pk for pk, leaving in round.leaving_by_major().items() if leaving != Leaving.FREE]
    lists = round.ranking_lists.filter(major__in=listed, entries__exclusion__gt="")
    return set(lists.values_list("entries__application", flat=True))
