"""The two ways to correct an announcement, and what each would change."""

from dataclasses import dataclass

from django.db import transaction
from django.utils.translation import gettext as _

from transfer_portal.accounts.models import User
from transfer_portal.allocation.inputs import current_runs
from transfer_portal.allocation.models import Run
from transfer_portal.allocation.services import start_run
from transfer_portal.applications.models import Application
from transfer_portal.core.refusals import Refusal
from transfer_portal.core.roles import Role, require
from transfer_portal.publication.models import Announcement, Result
from transfer_portal.rounds.locking import lock_round
from transfer_portal.rounds.models import Round


@dataclass(frozen=True)
class Effect:
    """How a run's transfers differ from an announcement's.

    A winner who now wins another major both loses a transfer and gains one.
    """

    kept: int
    gained: list[Application]
    lost: list[Result]
    withdrawn: list[Application]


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
def start_both_runs(actor: User, round: Round) -> tuple[Run, Run]:
    """With the declared mechanism, and keeping as many announced winners as possible."""
    require(actor, Role.OFFICER)
    latest = lock_round(round.pk).announcements.first()
    if latest is None:
        raise Refusal(_("Nothing has been announced yet."))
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
    return Effect(
        kept=len(kept),
        gained=[one for one in changed if one.code in after],
        lost=[announced[one.student_id] for one in changed if one.code in before and one.is_standing],
        withdrawn=[one for one in changed if not one.is_standing],
    )
