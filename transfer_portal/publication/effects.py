"""What a run would change for each student, beside an announced version, and the chains of those changes."""

from collections import Counter, defaultdict
from dataclasses import dataclass

from django.db.models import TextChoices
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from transfer_portal.allocation.models import Run
from transfer_portal.applications.models import Application, Choice
from transfer_portal.publication.models import Announcement, Result
from transfer_portal.publication.snapshots import destination_of
from transfer_portal.rounds.models import AdmissionPlan, Mechanism


class Kind(TextChoices):
    WITHDRAWN = "withdrawn", gettext_lazy("Gave up their transfer")
    LOST = "lost", gettext_lazy("Lose their transfer")
    MOVED_DOWN = "down", gettext_lazy("Fall to a lower choice")
    MOVED_UP = "up", gettext_lazy("Move up to a higher choice")
    GAINED = "gained", gettext_lazy("Newly transfer")
    # The same seat, with another of its plan's majors or another cohort.
    REDIRECTED = "redirected", gettext_lazy("Get another major or cohort")


@dataclass(frozen=True)
class Change:
    """One student's change. `old` is their announced transfer, and `new` the choice that they would get."""

    kind: Kind
    application: Application
    old: Result | None = None
    new: Choice | None = None
    # The cohort that they would join.
    cohort: str = ""

    @property
    def student(self) -> str:
        return str(self.application.student)

    def __str__(self) -> str:
        texts = {
            Kind.WITHDRAWN: _("%(student)s withdraws from %(old)s."),
            Kind.LOST: _("%(student)s loses the transfer to %(old)s."),
            Kind.MOVED_DOWN: _("%(student)s falls from %(old)s to %(new)s, a lower choice."),
            Kind.MOVED_UP: _("%(student)s moves up from %(old)s to %(new)s."),
            Kind.GAINED: _("%(student)s leaves %(home)s for %(new)s."),
            Kind.REDIRECTED: _("%(student)s keeps the seat, and joins %(new)s in the cohort %(cohort)s."),
        }
        return texts[self.kind] % {
            "student": self.student,
            "home": self.application.home_major,
            "old": self.old and self.old.to_major,
            "new": self.new,
            "cohort": self.cohort,
        }


@dataclass(frozen=True)
class Effect:
    """How a run's transfers differ from an announcement's. `kept` counts those that stay as announced.

    A winner who no longer lists their announced plan, and wins through another, both loses a transfer and
    gains one. In a chain, each student takes the seat that the one before frees.
    """

    kept: int
    changes: list[Change]
    chains: list[list[Change]]

    def _of(self, kind: Kind) -> list[Change]:
        return [one for one in self.changes if one.kind is kind]

    @property
    def withdrawn(self) -> list[Change]:
        return self._of(Kind.WITHDRAWN)

    @property
    def lost(self) -> list[Change]:
        return self._of(Kind.LOST)

    @property
    def moved_down(self) -> list[Change]:
        return self._of(Kind.MOVED_DOWN)

    @property
    def moved_up(self) -> list[Change]:
        return self._of(Kind.MOVED_UP)

    @property
    def gained(self) -> list[Change]:
        return self._of(Kind.GAINED)

    @property
    def redirected(self) -> list[Change]:
        return self._of(Kind.REDIRECTED)

    @property
    def summary(self) -> str:
        if not self.changes:
            return _("Nobody's transfer would change.")
        changed, worse = (
            {one.application for one in own} for own in (self.changes, self.lost + self.moved_down)
        )
        text = _("Students whose result would change: %(count)s. Worse off against their will: %(worse)s.")
        return text % {"count": len(changed), "worse": len(worse)}

    @property
    def unchained(self) -> list[Change]:
        chained = {one for chain in self.chains for one in chain}
        return [one for one in self.changes if one not in chained]


def effect_of(run: Run, announcement: Announcement) -> Effect:
    """Forms, majors and cohorts joined are read as they now stand, since a run's input holds none of them."""
    round, placed = run.round, run.placements
    plans = {plan.pk: plan for plan in round.plans.with_terms()}
    winners = {one.code: one for one in announcement.results.winners().select_related("plan", "to_major")}
    applications = round.applications.filter(code__in={*winners, *placed}).defer("statement")
    changes, kept = [], 0
    for one in (
        applications.select_related("student", "home_major").with_choices().order_by("student__number")
    ):
        own = _changes_of(one, winners.get(one.code), placed.get(one.code), plans)
        changes += own
        kept += one.code in winners and not own
    chains = _chains(changes, announcement.run, run) if round.has_several_choices else []
    return Effect(kept, changes, chains)


def _changes_of(
    application: Application, old: Result | None, engine_id: str | None, plans: dict[int, AdmissionPlan]
) -> list[Change]:
    if not application.is_standing:
        return [Change(Kind.WITHDRAWN, application, old)] if old else []
    choices = application.choices.all()
    new = next((one for one in choices if plans[one.plan_id].engine_id == engine_id), None)
    if new is None:
        return [Change(Kind.LOST, application, old)] if old else []
    if old is None:
        return [Change(Kind.GAINED, application, new=new)]
    held = next((one for one in choices if plans[one.plan_id].number == old.plan.number), None)
    if held is None:
        return [Change(Kind.LOST, application, old), Change(Kind.GAINED, application, new=new)]
    if held != new:
        kind = Kind.MOVED_UP if new.position < held.position else Kind.MOVED_DOWN
        return [Change(kind, application, old, new)]
    major_id, cohort = destination_of(new, plans[new.plan_id])
    if (major_id, cohort) == old.destination:
        return []
    return [Change(Kind.REDIRECTED, application, old, new, cohort or old.cohort)]


def _chains(changes: list[Change], before: Run, after: Run) -> list[list[Change]]:
    """Follow each seat whose holder has left the plan's list, through the students who gain by it.

    A link is made only in a major that is full in both runs at the same limit, and into which nobody falls
    back. Elsewhere it cannot be said that the one student's gain needed the other's seat.
    """
    was, now = (run.placements for run in (before, after))
    limits = _full(after)
    full = {name for name, limit in _full(before).items() if limits.get(name) == limit}
    ranks = {(code, one.id): rank for one in after.problem.majors for rank, code in enumerate(one.in_ranking)}
    homes = _homes(before) | _homes(after)
    takers, freeing = defaultdict(list), []
    for change in changes:
        code = change.application.code
        if change.kind in (Kind.MOVED_UP, Kind.GAINED):
            takers[now[code]].append(change)
        elif change.kind is not Kind.REDIRECTED:
            if (code, was[code]) not in ranks:
                freeing.append(change)
            full.discard(now.get(code, homes[code]))
    # Of several newcomers, it is the last in rank who would have had no seat otherwise.
    for name, newcomers in takers.items():
        newcomers.sort(key={one: ranks[one.application.code, name] for one in newcomers}.__getitem__)
    chains = [[change] for change in freeing]
    for chain in chains:
        while (name := _freed_by(chain[-1], was, homes, after)) in full and takers[name]:
            chain.append(takers[name].pop())
    return [chain for chain in chains if chain[1:]]


def _freed_by(change: Change, was: dict[str, str], homes: dict[str, str], run: Run) -> str:
    """The engine major in which a change makes room. Empty if it makes none."""
    code = change.application.code
    if change.old:
        return was[code]
    return homes[code] if _reuses_seats(run) and code not in was else ""


def _reuses_seats(run: Run) -> bool:
    return run.outcome.mechanism != Mechanism.CMT_EC


def _homes(run: Run) -> dict[str, str]:
    return {code: major.id for major in run.problem.majors for code in major.out_ranking}


def _full(run: Run) -> dict[str, int]:
    """How far each engine major may grow, for those that have grown so far."""
    placed, homes = run.placements, _homes(run)
    growth = Counter(placed.values())
    growth.subtract(homes[code] for code in placed if _reuses_seats(run))
    room = {one.id: one.ceiling - one.enrolled for one in run.problem.majors if one.ceiling is not None}
    return {name: limit for name, limit in room.items() if growth[name] == limit}
