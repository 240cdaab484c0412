"""The forms and buttons with which the college or an officer changes sittings."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from transfer_portal.accounts.models import User
from transfer_portal.assessments.access import page_context, require_manager
from transfer_portal.assessments.models import Sitting, Step
from transfer_portal.audit.log import values_of
from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.language import join_names
from transfer_portal.core.pages import act, bind, form_page
from transfer_portal.core.roles import Role
from transfer_portal.sittings import placing, services
from transfer_portal.sittings.access import sitting_or_404, step_or_404
from transfer_portal.sittings.forms import CancelForm, PlaceForm, ReleaseForm, RevisionForm, SittingForm
from transfer_portal.sittings.rolls import Roll
from transfer_portal.sittings.summaries import Summary
from transfer_portal.sittings.wording import span

MANAGERS = (Role.COLLEGE, Role.OFFICER)


@allow(*MANAGERS)
def add(request: SignedInRequest, round_id: int, scheme_id: int, step_id: int) -> HttpResponse:
    step = step_or_404(request.user, round_id, scheme_id, step_id)
    # Parallel rooms mostly share their time and instructions.
    last = step.sittings.order_by("pk").last()
    initial = values_of(last, set(services.FIELDS) - {"room"}) if last else {}

    def save(values: dict[str, Any]) -> str:
        services.add_sitting(request.user, step, values)
        return _list_url(step)

    context = _page(request.user, step, f"{step} · {_('Add a sitting')}", _("Add"), _list_url(step))
    return form_page(
        request, bind(SittingForm, request, initial=initial), save, context, done=_("The sitting is saved.")
    )


@allow(*MANAGERS)
def edit(request: SignedInRequest, round_id: int, sitting_id: int) -> HttpResponse:
    sitting = sitting_or_404(request.user, round_id, sitting_id)

    def save(values: dict[str, Any]) -> str:
        services.change_sitting(request.user, sitting, values, values["revision"])
        return _sitting_url(sitting)

    context = _page(request.user, sitting.step, f"{sitting} · {_('Edit')}", _("Save"), _sitting_url(sitting))
    if sitting.released_at:
        context["intro"] = _("Its candidates and its panel are told of a new time, room or instructions.")
    form = bind(SittingForm, request, initial=values_of(sitting, [*services.FIELDS, "revision"]))
    return form_page(request, form, save, context, done=_("The sitting is saved."))


@allow(*MANAGERS)
def delete(request: SignedInRequest, round_id: int, sitting_id: int) -> HttpResponse:
    sitting = sitting_or_404(request.user, round_id, sitting_id)

    def save(values: dict[str, Any]) -> str:
        services.delete_sitting(request.user, sitting, values["revision"], values.get("reason", ""))
        return _list_url(sitting.step)

    intro = _("%(sitting)s, %(time)s. Its candidates will have no place, and its panel is dissolved.")
    context = {
        **_page(request.user, sitting.step, _("Delete the sitting"), _("Delete"), _sitting_url(sitting)),
        "intro": intro % {"sitting": sitting, "time": span(sitting)},
        "danger": True,
    }
    form_class = CancelForm if sitting.released_at else RevisionForm
    form = bind(form_class, request, initial={"revision": sitting.revision})
    return form_page(request, form, save, context, done=_("The sitting is deleted."))


@require_POST
@allow(*MANAGERS)
def place_all(request: SignedInRequest, round_id: int, scheme_id: int, step_id: int) -> HttpResponse:
    step = step_or_404(request.user, round_id, scheme_id, step_id)
    drawn = request.POST.get("order") == "drawn"
    return act(
        request,
        lambda: placing.place_all(request.user, step, drawn=drawn),
        then=_list_url(step),
        done=_("Every candidate has a place."),
    )


@require_POST
@allow(*MANAGERS)
def clear(request: SignedInRequest, round_id: int, scheme_id: int, step_id: int) -> HttpResponse:
    step = step_or_404(request.user, round_id, scheme_id, step_id)
    done = _("The sittings that were not announced are empty again.")
    return act(request, lambda: placing.clear_places(request.user, step), then=_list_url(step), done=done)


@allow(*MANAGERS)
def place(
    request: SignedInRequest, round_id: int, scheme_id: int, step_id: int, application_id: int
) -> HttpResponse:
    step = step_or_404(request.user, round_id, scheme_id, step_id)
    roll = Roll(step)
    held = roll.placements.get(application_id)
    if not (application := held.application if held else roll.candidates.get(application_id)):
        raise Http404
    back = _sitting_url(held.sitting) if held else _list_url(step)

    def save(values: dict[str, Any]) -> str:
        target, seen = values["sitting"] or None, values["seen"] or None
        placing.place_one(request.user, step, application_id, target, seen=seen, reason=values["reason"])
        return back

    context = _page(request.user, step, f"{step} · {application}", _("Save"), back)
    context["intro"] = _("The candidate is told at once of leaving or joining a sitting that is announced.")
    form = bind(PlaceForm, request, roll=roll, application_id=application_id)
    return form_page(request, form, save, context, done=_("The candidate's place is saved."))


@allow(*MANAGERS)
def release(request: SignedInRequest, round_id: int, scheme_id: int, step_id: int) -> HttpResponse:
    step = step_or_404(request.user, round_id, scheme_id, step_id)
    roll, title = Roll(step), _("Tell the candidates")
    context = _page(request.user, step, f"{step} · {title}", title, _list_url(step))
    if request.method != "POST" and not roll.to_release:
        messages.info(request, _("No sitting has candidates who wait to be told."))
        return redirect(_list_url(step))

    def save(values: dict[str, Any]) -> str:
        services.release(request.user, step, set(values["sittings"]), values["revision"])
        return _list_url(step)

    context |= {
        "roll": roll,
        "lines": [line for line in Summary(roll, request.user).lines if line.sitting in roll.to_release],
        "revealed": join_names([*map(str, roll.revealed_steps)]),
    }
    form, done = bind(ReleaseForm, request, roll=roll), _("The candidates have been told.")
    return form_page(request, form, save, context, template="sittings/release.html", done=done)


def _page(user: User, step: Step, title: str, button: str, back: str) -> dict[str, Any]:
    require_manager(user, step.scheme)
    return {**page_context(user, step.scheme, title), "button": button, "back": back}


def _list_url(step: Step) -> str:
    return reverse("sittings:list", args=[step.scheme.round_id, step.scheme_id])


def _sitting_url(sitting: Sitting) -> str:
    return reverse("sittings:sitting", args=[sitting.step.scheme.round_id, sitting.pk])
