from collections.abc import Sequence
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from transfer_portal.catalog.models import Student
from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.forms import ReasonForm
from transfer_portal.core.pages import act, bind, disable, form_page
from transfer_portal.core.roles import OFFICE, Role
from transfer_portal.core.tables import table_page
from transfer_portal.intake.terms import Leaving
from transfer_portal.rounds import readiness, services
from transfer_portal.rounds.disclosure import has_announced
from transfer_portal.rounds.forms import (
    ANSWERS,
    DisclosureForm,
    OpeningForm,
    QuestionsForm,
    RoundForm,
    StepBackForm,
)
from transfer_portal.rounds.models import Round, Stage
from transfer_portal.rounds.stages import previous_stage, require_stage
from transfer_portal.rounds.tables import RoundTable

OFFERED_TO_COPY = 3


def overview_url(round: Round) -> str:
    return reverse("desks:overview", args=[round.pk])


def office_context(round: Round, title: str, **more: Any) -> dict[str, Any]:
    return {
        "layout": "rounds/office.html",
        "round": round,
        "title": title,
        "back": overview_url(round),
        **more,
    }


def turned_away(
    request: HttpRequest, round: Round, stages: Sequence[Stage], back: str
) -> HttpResponse | None:
    """Answers the opening of a form at another stage. One that was sent goes on, and keeps what was typed."""
    if request.method == "POST" or round.stage in stages:
        return None
    return act(request, lambda: require_stage(round, *stages), then=back)


@allow(*OFFICE, reader=Role.AUDITOR)
def round_list(request: SignedInRequest) -> HttpResponseBase:
    context = {"title": _("Manage rounds") if request.user.is_office else _("Rounds")}
    table = RoundTable(Round.objects.all(), exclude=[] if request.user.is_officer else ["action"])
    return table_page(request, table, context, template="rounds/list.html")


@allow(Role.OFFICER)
def create(request: SignedInRequest) -> HttpResponse:
    """Ask how the rule works, and then, with the answers in the address, for the settings.

    A form that is posted with no answers makes a round of floors and ceilings with ranked leaving.
    """
    context: dict[str, Any] = {
        "title": _("New round"),
        "button": _("Create the round"),
        "back": reverse("rounds:list"),
        "lacks_roster": not Student.objects.exists(),
    }
    questions = QuestionsForm(data=request.GET or None)
    if not questions.is_valid() and (questions.is_bound or request.method != "POST"):
        context |= {"form": questions, "earlier": Round.objects.all()[:OFFERED_TO_COPY]}
        return render(request, "rounds/questions.html", context)
    form = bind(RoundForm, request, answers=questions.cleaned_data if questions.is_bound else {})

    def save(data: dict[str, Any]) -> str:
        round = services.create_round(request.user, form.values())
        return reverse("rounds:plans" if round.has_plan_table else "rounds:quotas", args=[round.pk])

    if form.shown.has_plan_table:
        done = _("The round is created as a draft. Next, give it its table of plans.")
    elif form.shown.ranks_leavers:
        done = _("The round is created as a draft. Next, set each major's floor and ceiling.")
    else:
        done = _("The round is created as a draft. Next, set each major's ceiling.")
    context["answers"] = [ANSWERS[answer][0] for answer in (form.shown.arrivals, form.shown.leaving)]
    return form_page(request, form, save, context, template="rounds/settings.html", done=done)


@allow(Role.OFFICER, reader=Role.AUDITOR)
def settings(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = get_object_or_404(Round, pk=round_id)
    form = bind(RoundForm, request, round=round)
    if not request.user.is_officer:
        disable(form)

    def save(data: dict[str, Any]) -> str:
        reason = data.get("reason", "")
        saved = services.update_round(
            request.user, round, form.values(), revision=data["revision"], reason=reason
        )
        if saved.leaving != round.leaving and saved.leaving == Leaving.RANKED:
            messages.warning(request, _("Leavers are now ranked. Check how many may leave each major."))
            return reverse("rounds:quotas", args=[round.pk])
        return overview_url(round)

    context = office_context(round, _("Settings"), button=_("Save"))
    done = _("The settings are saved.")
    return form_page(request, form, save, context, template="rounds/settings.html", done=done)


@allow(*OFFICE)
def disclosure(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = get_object_or_404(Round, pk=round_id)
    form = bind(DisclosureForm, request, round=round)

    def save(data: dict[str, Any]) -> str:
        reason = data.get("reason", "")
        services.update_round(request.user, round, form.values(), revision=data["revision"], reason=reason)
        return request.path

    intro = _("These apply to every public page, search and download of the round.")
    if has_announced(round):
        intro = _(
            "Lists have been announced, and a change applies to every version at once. An officer can hide "
            "more. Showing more, or for longer, needs an administrator and a reason. Copies that people have "
            "already saved cannot be recalled."
        )
    context = office_context(round, _("What the public sees"), intro=intro, button=_("Save"))
    return form_page(request, form, save, context, done=_("The settings are saved."))


@allow(Role.OFFICER)
def open_round(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = get_object_or_404(Round, pk=round_id)
    done = _("The round is open, and its timetable, quotas and rules are public.")
    if round.has_plan_table:
        done = _("The round is open, and its timetable, plans and rules are public.")
    back = overview_url(round)
    standstill = readiness.standstill(round) if round.stage == Stage.DRAFT else ""
    if not standstill and request.method != "POST":
        return redirect(back)
    if not standstill:
        return act(request, lambda: services.open_round(request.user, round), then=back, done=done)

    def save(data: dict[str, Any]) -> str:
        services.open_round(request.user, round, **data)
        return back

    context = office_context(round, _("Open the round"), standstill=standstill, button=_("Open the round"))
    form = bind(OpeningForm, request)
    return form_page(request, form, save, context | {"danger": True}, template="rounds/open.html", done=done)


@allow(Role.OFFICER)
def close(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = get_object_or_404(Round, pk=round_id)
    if response := turned_away(request, round, [Stage.APPLYING], overview_url(round)):
        return response
    form = bind(ReasonForm, request)
    if timezone.now() < round.apply_deadline:
        intro = _("The deadline has not come yet. Closing now stops students who still mean to apply.")
        form.fields["reason"].help_text = _("The public sees the new deadline and this reason.")
    else:
        intro = _("The deadline has passed. Colleges can start ranking as soon as you confirm.")
        del form.fields["reason"]

    def save(data: dict[str, Any]) -> str:
        services.close_applications(request.user, round, data.get("reason", ""))
        return overview_url(round)

    title = _("Close applications and start ranking")
    context = office_context(round, title, intro=intro, button=title)
    return form_page(request, form, save, context, done=_("Applications are closed. Colleges can now rank."))


@allow(Role.OFFICER)
def step_back(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = get_object_or_404(Round, pk=round_id)
    target = previous_stage(round)
    # A form from another stage is the second half of a double click, and must not offer a further step.
    if target is None or request.POST.get("from_stage", round.stage) != round.stage:
        return redirect(overview_url(round))

    def save(data: dict[str, Any]) -> str:
        services.step_back(request.user, round, **data)
        return overview_url(round)

    intro = _("Applications, rankings and runs are all kept.")
    if round.stage == Stage.APPLYING:
        intro = _("The round leaves the public pages until you open it again.")
    elif round.stage == Stage.ALLOCATING:
        intro = _(
            "Applications, rankings and runs are all kept, and signed lists stay signed. "
            "To have one list changed, you need not go back: reopen it under Rankings."
        )
    elif round.stage == Stage.ANNOUNCED:
        intro = _(
            "The announced lists stay public, marked as being corrected, until a new version replaces them."
        )
    title = _("Go back to “%(stage)s”") % {"stage": target.label}
    context = office_context(round, title, intro=intro, button=title)
    form = bind(StepBackForm, request, round=round)
    return form_page(request, form, save, context, done=_("The round has gone back one stage."))


@allow(Role.OFFICER)
def delete(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = get_object_or_404(Round, pk=round_id)
    if response := turned_away(request, round, [Stage.DRAFT], overview_url(round)):
        return response
    form = bind(ReasonForm, request)

    def save(data: dict[str, Any]) -> str:
        services.delete_draft(request.user, round, data["reason"])
        return reverse("rounds:list")

    intro = _("Its settings, quotas and rules are deleted with it. This cannot be undone.")
    if round.has_plan_table:
        intro = _("Its settings, plans and rules are deleted with it. This cannot be undone.")
    title = _("Delete this draft")
    context = office_context(round, title, intro=intro, button=title, danger=True)
    return form_page(request, form, save, context, done=_("The draft is deleted."))
