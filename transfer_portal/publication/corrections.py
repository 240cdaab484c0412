"""The two ways to correct an announcement, and what each would change."""

from dataclasses import dataclass

from django.db import transaction
from django.utils.translation import gettext as _

from transfer_portal.accounts.models import User
from transfer_portal.allocation.inputs import current_runs
from transfer_portal.allocation.models import Run
from transfer_portal.allocation.services import start_run
from transfer_portal.applications.models import Application
from transfer_portal.catalog.models import Major
from transfer_portal.core.refusals import Refusal
from transfer_portal.core.roles import Role, require
from transfer_portal.publication.models import Announcement, Result
from transfer_portal.publication.snapshots import destinations
from transfer_portal.rounds.locking import lock_round
from transfer_portal.rounds.models import Round


@dataclass(frozen=True)
class Redirection:
    announced: Result
    major: Major
    cohort: str


@dataclass(frozen=True)
class Effect:
    """How a run's transfers differ from an announcement's.

    A winner who now wins through another plan both loses a transfer and gains one. One who keeps their
    seat, but with another of its majors or another cohort, is `redirected` and not counted in `kept`.
    """

    kept: int
    gained: list[Application]
    lost: list[Result]
    withdrawn: list[Application]
    redirected: list[Redirection]


def candidate_runs(round: Round) -> list[Run]:
    """Runs on the present input, the declared mechanism's first.

    One that keeps winners counts only if it keeps those of the newest version, or is that version's own.
    """
    announced = round.announcements.values_list("run", flat=True).first()
    runs = [
        run
        for run in current_runs(round)
        if run.pk == announced or run.keeps_winners_of_id in (None, announced)
    ]
    return sorted(runs, key=lambda run: run.keeps_winners_of_id or 0)


@transaction.atomic
def start_both_runs(actor: User, round: Round) -> tuple[Run, ...]:
    """With the declared mechanism, and keeping as many announced winners as possible.

    A rule that needs no mechanism allows one outcome, so there is then one run.
    """
    require(actor, Role.OFFICER)
    round = lock_round(round.pk)
    latest = round.announcements.first()
    if latest is None:
        raise Refusal(_("Nothing has been announced yet."))
    if not round.needs_mechanism:
        return (start_run(actor, round),)
    return start_run(actor, round), start_run(actor, round, keep_winners_of=latest.run)


def effect_of(run: Run, announcement: Announcement) -> Effect:
    before, after = set(announcement.run.outcome.transferred), set(run.outcome.transferred)
    kept = after & announcement.run.winners_still_applying_in(run)
    changed = list(
        run.round.applications.filter(code__in=(before | after) - kept)
        .select_related("student", "home_major")
        .with_choices()
        .order_by("student__number")
    )
    results = announcement.results.filter(student__in=[one.student_id for one in changed]).defer(
        "explanation"
    )
    announced = {one.student_id: one for one in results.select_related("home_major", "target_major")}
    redirected = _redirected(announcement, kept) if run.round.has_plan_table else []
    return Effect(
        kept=len(kept) - len(redirected),
        gained=[one for one in changed if one.code in after],
        lost=[announced[one.student_id] for one in changed if one.code in before and one.is_standing],
        withdrawn=[one for one in changed if not one.is_standing],
        redirected=redirected,
    )


def _redirected(announcement: Announcement, kept: set[str]) -> list[Redirection]:
    now, majors = destinations(announcement.round), Major.objects.in_bulk()
    winners = announcement.results.winners().select_related("to_major").defer("explanation")
    return [
        Redirection(one, majors[now[one.code][0]], now[one.code][1] or one.cohort)
        for one in winners.order_by("number")
        if one.code in kept and now.get(one.code, one.destination) != one.destination
    ]
