from django.db.models import F
from django.urls import reverse
from django.utils.translation import gettext as _

from transfer_portal.allocation.inputs import current_runs
from transfer_portal.core.language import join_names
from transfer_portal.intake.terms import is_lower
from transfer_portal.publication.models import Announcement, Objection
from transfer_portal.publication.snapshots import destinations
from transfer_portal.rounds.models import Round
from transfer_portal.rounds.stages import Blocker, guard


@guard
def objections_settled(round: Round) -> list[Blocker]:
    latest = round.announcements.select_related("run").first()
    if latest is None:
        return [Blocker(_("Nothing has been announced yet."))]
    found = []
    queue = reverse("publication:queue", args=[round.pk])
    if latest.period_is_running:
        text = _("The objection period runs until %(moment)s.")
        found.append(Blocker(text % {"moment": latest.closing_label}))
    if count := round.objections.open().count():
        text = _("Objections and requests to withdraw that await an answer: %(count)s.")
        found.append(Blocker(text % {"count": count}, queue))
    upheld = round.objections.filter(status=Objection.Status.UPHELD, withdraws=None)
    if upheld.filter(answered_in__gte=latest.version).exists():
        found.append(Blocker(_("An objection was upheld, and no new version has followed it."), queue))
    if latest.run not in current_runs(round):
        if round.has_plan_table:
            text = _("The rankings or plans have changed since the announcement. A new version is needed.")
        else:
            text = _("The rankings or quotas have changed since the announcement. A new version is needed.")
        found.append(Blocker(text, reverse("allocation:runs", args=[round.pk])))
    elif round.has_plan_table and _destinations_differ(latest):
        text = _("A student's new major or cohort differs from the announced one. A new version is needed.")
        found.append(Blocker(text))
    return found + _roster_conflicts(latest) + _unwilling_to_drop(latest)


def _destinations_differ(announcement: Announcement) -> bool:
    now = destinations(announcement.round)
    return any(
        now[one.code] != one.destination for one in announcement.results.winners().defer("explanation")
    )


def _unwilling_to_drop(announcement: Announcement) -> list[Blocker]:
    """A later roster may have put a winner above the cohort that their plan states."""
    declined = announcement.results.winners().filter(accepts_lower_year=False).order_by("number")
    names = [
        str(one)
        for one in declined.exclude(plan__receiving_cohort="").select_related("plan", "student")
        if is_lower(one.plan.receiving_cohort, one.student.cohort)
    ]
    text = _(
        "The roster now has these students above the cohort that their plan joins, and they have not "
        "accepted dropping a year: %(names)s. Put the roster right, or withdraw their applications."
    )
    url = reverse("applications:list", args=[announcement.round_id])
    return [Blocker(text % {"names": join_names(names)}, url)] if names else []


def _roster_conflicts(announcement: Announcement) -> list[Blocker]:
    """A later roster may have removed a winner, or put them in a third major."""
    winners = announcement.results.winners()
    moved = winners.exclude(student__major=F("home_major")).exclude(student__major=F("to_major"))
    conflicts = (winners.filter(student__is_enrolled=False) | moved).order_by("number")
    if not conflicts:
        return []
    text = _(
        "These students have left the roster or are now in another major: %(names)s. "
        "Put the roster right, or withdraw their applications."
    )
    names = join_names([str(result) for result in conflicts])
    return [Blocker(text % {"names": names}, reverse("applications:list", args=[announcement.round_id]))]
