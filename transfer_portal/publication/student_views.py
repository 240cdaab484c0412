"""A student's own result."""

from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from transfer_portal.accounts.models import User
from transfer_portal.applications.models import Application
from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.pages import bind, form_page
from transfer_portal.core.roles import Role
from transfer_portal.publication import objections
from transfer_portal.publication.editions import edition_of
from transfer_portal.publication.forms import WithdrawalForm
from transfer_portal.publication.models import Objection
from transfer_portal.publication.own_results import OwnResult, own_results
from transfer_portal.publication.reasons import cohort_sentence
from transfer_portal.publication.transfers import slips_of, transfer_of
from transfer_portal.rounds.models import Round


@allow(Role.STUDENT)
def my_result(request: SignedInRequest, round_id: int) -> HttpResponse:
    edition = edition_of(round_id)
    student_id, latest = request.user.student_id, edition.latest
    versions = own_results(edition, student_id)
    own = versions[0] if versions and versions[0].announcement == latest else None
    context: dict[str, Any] = {
        "title": _("My result"),
        "edition": edition,
        "round": edition.round,
        "announcement": latest,
    }
    application = None
    # While the round stays announced, everyone with a result still has their application.
    if own is None or edition.is_being_corrected:
        application = Application.objects.filter(round=round_id, student=student_id).first()
    if own is None or (application and not application.is_standing):
        return render(request, "publication/no_result.html", context | {"application": application})
    result = own.result
    has_won = any(one.result.transfers for one in versions)
    context |= {
        "status": edition.status(own.announcement),
        "own": own,
        "transfers": result.transfers,
        "transfer": transfer_of(round_id, student_id) if edition.round.is_closed else None,
        "asks_to_withdraw": has_won and _asks_to_withdraw(request.user, edition.round),
        "cohort": cohort_sentence(result) if result.transfers and edition.round.has_plan_table else "",
        "earlier": [(one.announcement, _summary(edition.round, one)) for one in versions[1:]],
    }
    return render(request, "publication/my_result.html", context)


@allow(Role.STUDENT)
def give_up(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = edition_of(round_id).round
    back = reverse("publication:my_result", args=[round_id])
    if request.method != "POST" and objections.withdrawable(request.user, round) is None:
        return redirect(back)
    if request.method != "POST" and _asks_to_withdraw(request.user, round):
        return redirect("publication:object", round_id)

    def save(data: dict[str, Any]) -> str:
        objections.request_withdrawal(request.user, round, data["text"])
        return reverse("publication:object", args=[round_id])

    intro = _(
        "Your request goes to the office, and you can take it back until it is answered. Once it is "
        "granted you stay in your current major, and that cannot be undone. The lists are then worked "
        "out again, which may affect other students."
    )
    if round.has_several_choices:
        intro += " " + _("You give up all your choices, and will not be offered another one.")
    context = {
        "title": _("Give up my transfer"),
        "intro": intro,
        "button": _("Send the request"),
        "back": back,
        "danger": True,
    }
    return form_page(
        request, bind(WithdrawalForm, request), save, context, done=_("The office has your request.")
    )


@allow(Role.STUDENT)
def my_slip(request: SignedInRequest, round_id: int) -> HttpResponse:
    edition = edition_of(round_id)
    transfer = transfer_of(round_id, request.user.student_id)
    if transfer is None or not transfer.is_in_force:
        raise Http404
    context = {"title": _("Transfer slip"), "round": edition.round, "slips": slips_of(edition, [transfer])}
    return render(request, "publication/slips.html", context)


def _summary(round: Round, own: OwnResult) -> str:
    """Two versions may differ in nothing but the major or the cohort joined."""
    if own.result.transfers and round.has_plan_table:
        text = _("On the list of transfers to %(major)s, joining the cohort %(cohort)s")
    elif own.result.transfers and own.announcement.has_several_choices:
        text = _("On the list of transfers to %(major)s")
    else:
        return own.result.summary
    return text % {"major": own.target, "cohort": own.result.to_cohort}


def _asks_to_withdraw(user: User, round: Round) -> bool:
    return Objection.objects.open().filter(raised_by=user, round=round, withdraws__isnull=False).exists()
