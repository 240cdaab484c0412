from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from transfer_portal.rounds.models import Round
from transfer_portal.rounds.stages import Blocker, guard


@guard
def ready_to_open(round: Round) -> list[Blocker]:
    found = []
    if round.apply_deadline <= timezone.now():
        text = _("The application deadline has already passed. Set a later one.")
        found.append(Blocker(text, reverse("rounds:settings", args=[round.pk])))
    if round.has_plan_table:
        if not round.plans.exists():
            text = _("The round has no admission plans yet.")
            found.append(Blocker(text, reverse("rounds:plans", args=[round.pk])))
    elif round.quotas.count() < 2 or not round.quotas.filter(takes_applications=True).exists():
        text = _("The round needs at least two majors, and one of them must take applications.")
        found.append(Blocker(text, reverse("rounds:quotas", args=[round.pk])))
    return found


@guard
def applications_closed(round: Round) -> list[Blocker]:
    if timezone.now() < round.apply_deadline:
        return [Blocker(_("The application deadline has not passed yet."))]
    return []
