from django.urls import reverse
from django.utils.translation import gettext as _

from transfer_portal.core.language import join_names
from transfer_portal.reviews.queries import undecided_cases
from transfer_portal.rounds.models import Round
from transfer_portal.rounds.stages import Blocker, guard


@guard
def reviews_decided(round: Round) -> list[Blocker]:
    if not (cases := undecided_cases(round)):
        return []
    text = _("Cases of review that are not decided yet: %(count)s. They are with: %(reviewers)s.")
    values = {"count": len(cases), "reviewers": join_names(sorted({case.reviewer_name for case in cases}))}
    return [Blocker(text % values, reverse("reviews:queue", args=[round.pk], query={"state": "undecided"}))]
