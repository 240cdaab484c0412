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
from transfer_portal.publication.models import MajorResult, Objection, Result
from transfer_portal.publication.reasons import cohort_sentence, majors_for, reason_for, standings_of
from transfer_portal.publication.transfers import final_transfers
from transfer_portal.rounds.models import Round


@allow(Role.STUDENT)
def my_result(request: SignedInRequest, round_id: int) -> HttpResponse:
    edition = edition_of(round_id)
    student_id, latest = request.user.student_id, edition.latest
    found = Result.objects.filter(student=student_id, announcement__in=edition.versions).select_related(
        "plan"
    )
    results = {result.announcement_id: result for result in found}
    result = results.get(latest.pk) if latest else None
    context: dict[str, Any] = {
        "title": _("My result"),
        "edition": edition,
        "round": edition.round,
        "announcement": latest,
    }
    application = None
    # While the round stays announced, everyone with a result still has their application.
    if result is None or edition.is_being_corrected:
        application = Application.objects.filter(round=round_id, student=student_id).first()
    if latest is None or result is None or (application and not application.is_standing):
        return render(request, "publication/no_result.html", context | {"application": application})
    majors = majors_for(edition, result, *(one.target_major_id for one in results.values()))
    has_won = any(one.transfers for one in results.values())
    context |= {
        "status": edition.status(latest),
        "transfers": result.transfers,
        "asks_to_withdraw": has_won and _asks_to_withdraw(request.user, edition.round),
        "code": result.code,
        "home": majors[result.home_major_id],
        "target": majors[result.target_major_id],
        "reason": reason_for(result, majors),
        "cohort": cohort_sentence(result) if result.transfers and edition.round.has_plan_table else "",
        "drops_a_year": result.drops_a_year,
        "standings": standings_of(result, majors),
        "earlier": [
            (one, _summary(edition.round, results[one.pk], majors))
            for one in edition.versions[1:]
            if one.pk in results
        ],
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

    context = {
        "title": _("Give up my transfer"),
        "intro": _(
            "Your request goes to the office, and you can take it back until it is answered. Once it is "
            "granted you stay in your current major, and that cannot be undone. The lists are then worked "
            "out again, which may affect other students."
        ),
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
    transfers = final_transfers(edition, student=request.user.student_id)
    if not transfers:
        raise Http404
    context = {"title": _("Transfer slip"), "round": edition.round, "transfers": transfers}
    return render(request, "publication/slips.html", context)


def _summary(round: Round, result: Result, majors: dict[int, MajorResult]) -> str:
    """Under a table of plans, two versions may differ in nothing but the major or the cohort joined."""
    if not round.has_plan_table or result.to_major_id is None:
        return result.summary
    text = _("On the list of transfers to %(major)s, joining the cohort %(cohort)s")
    return text % {"major": majors[result.to_major_id], "cohort": result.to_cohort}


def _asks_to_withdraw(user: User, round: Round) -> bool:
    return Objection.objects.open().filter(raised_by=user, round=round, withdraws__isnull=False).exists()
