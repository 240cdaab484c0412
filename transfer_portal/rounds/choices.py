"""What a change to the rules on choices means for those who have already applied."""

from functools import cache

from django.urls import reverse
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from transfer_portal.catalog.models import Student
from transfer_portal.core.language import join_names
from transfer_portal.core.refusals import Refusal
from transfer_portal.notices.services import notify
from transfer_portal.rounds.models import AdmissionPlan, Round
from transfer_portal.rounds.wording import choices_in_words


def require_forms_within(round: Round) -> None:
    """Refuse fewer choices than a standing application has."""
    longer = round.applications.standing().filter(choices__position=round.max_choices + 1)
    if names := [str(one) for one in longer.select_related("student").order_by("student__number")]:
        text = _("These applicants have already made more choices than that: %(names)s.")
        raise Refusal(text % {"names": join_names(names)}, field="max_choices")


def later_choice_faults(plan: AdmissionPlan) -> list[str]:
    """Why the plan cannot turn to first choices only, if so."""
    later = plan.choices.standing().filter(position__gt=1).select_related("application__student")
    names = [str(choice.application) for choice in later.order_by("application__student__number")]
    text = _("It must go on taking later choices, since these applicants have made it one: %(names)s.")
    return [text % {"names": join_names(names)}] if names else []


def tell_applicants(round: Round, reason: str) -> None:
    """Tell those who wrote their lists under the earlier rule, while they can still change them."""

    @cache
    def words(_language: str | None) -> tuple[str, str]:
        title = _("The rules on choices have changed: %(round)s") % {"round": round}
        body = _("Your application stands, and you can change it until the deadline. The reason: %(reason)s")
        return title, "\n".join([body % {"reason": reason}, *choices_in_words(round)])

    applicants = Student.objects.filter(applications__in=round.applications.standing())
    notify(
        applicants,
        lambda _student: words(get_language()),
        link=reverse("desks:public_round", args=[round.pk]),
    )
