"""The assessor's pages. They answer 404 for whatever is not theirs to see, whatever the visitor's role."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _

from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.decimals import as_text
from transfer_portal.core.pages import bind, form_page
from transfer_portal.core.roles import Role
from transfer_portal.panels.duties import Duty, answers_for, duties_of, released_seats_of
from transfer_portal.panels.forms import ScoreForm
from transfer_portal.panels.scoring import save_score


def _duty_or_404(request: SignedInRequest, round_id: int, sitting_id: int) -> Duty:
    seats = released_seats_of(request.user)
    return Duty(get_object_or_404(seats, sitting=sitting_id, sitting__step__scheme__round=round_id))


@allow(Role.ASSESSOR)
def mine(request: SignedInRequest) -> HttpResponse:
    return render(request, "panels/mine.html", {"title": _("My sittings"), "duties": duties_of(request.user)})


@allow()
def score(request: SignedInRequest, round_id: int, sitting_id: int) -> HttpResponse:
    duty = _duty_or_404(request, round_id, sitting_id)
    context = {"title": str(duty.sitting), "duty": duty, "next": duty.next_due()}
    return render(request, "panels/score.html", context)


@allow()
def candidate(request: SignedInRequest, round_id: int, sitting_id: int, application_id: int) -> HttpResponse:
    duty = _duty_or_404(request, round_id, sitting_id)
    if (turn := duty.turn_of(application_id)) is None:
        raise Http404
    following, name = duty.next_due(turn), turn.application.student.name

    def save(data: dict[str, Any]) -> str:
        value = data.get("score")
        save_score(request.user, duty.sitting, application_id, value, seen=data["seen"])
        done = _("You stood aside for %(name)s.") if value is None else _("Saved for %(name)s: %(score)s")
        messages.success(request, done % {"name": name, "score": as_text(value)})
        return duty.url_of(following) if following else duty.url

    context = {
        "title": name,
        "duty": duty,
        "turn": turn,
        "following": following,
        "obstacle": duty.obstacle(turn),
        "answers": answers_for(duty.step, turn.application),
    }
    form = bind(ScoreForm, request, step=duty.step, initial={"score": turn.score, "seen": turn.seen})
    return form_page(request, form, save, context, template="panels/candidate.html")
