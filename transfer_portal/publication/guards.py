from django.urls import reverse
from django.utils.translation import gettext as _

from transfer_portal.allocation.inputs import current_runs
from transfer_portal.publication.models import Announcement, Objection
from transfer_portal.publication.roster_check import RosterCheck
from transfer_portal.publication.snapshots import destinations
from transfer_portal.rounds.models import Round
from transfer_portal.rounds.stages import Blocker, guard


def objection_blockers(round: Round, latest: Announcement) -> list[Blocker]:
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
    return found


@guard
def objections_settled(round: Round) -> list[Blocker]:
    latest = round.announcements.select_related("run").first()
    if latest is None:
        return [Blocker(_("Nothing has been announced yet."))]
    found = objection_blockers(round, latest)
    if latest.run not in current_runs(round):
        if round.has_plan_table:
            text = _("The rankings or plans have changed since the announcement. A new version is needed.")
        else:
            text = _("The rankings or quotas have changed since the announcement. A new version is needed.")
        found.append(Blocker(text, reverse("allocation:runs", args=[round.pk])))
    elif round.has_plan_table and _destinations_differ(latest):
        text = _("A student's new major or cohort differs from the announced one. A new version is needed.")
        found.append(Blocker(text))
    return found


def _destinations_differ(announcement: Announcement) -> bool:
    now = destinations(announcement.round)
    winners = announcement.results.winners().select_related("plan")
    return any(now[one.code, one.plan.engine_id] != one.destination for one in winners)


@guard
def roster_agrees(round: Round) -> list[Blocker]:
    return RosterCheck(round).blockers()
