from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.cache import add_never_cache_headers
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from transfer_portal.accounts.models import User
from transfer_portal.accounts.services import needs_first_administrator
from transfer_portal.allocation.inputs import one_reading
from transfer_portal.audit.access import RECENT_DAYS, recent_events
from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.pages import act
from transfer_portal.core.roles import OFFICE, Role
from transfer_portal.desks import first_run, next_steps
from transfer_portal.desks.demo.colleges import rank_remaining_lists
from transfer_portal.desks.models import DemoLogin
from transfer_portal.desks.public_views import public_rounds
from transfer_portal.notices.services import troubled_mail, unread_count
from transfer_portal.panels.duties import duties_of
from transfer_portal.planning.overview import overview_context
from transfer_portal.reports.counts import final_rounds
from transfer_portal.rounds import readiness
from transfer_portal.rounds.models import Round, Stage
from transfer_portal.rounds.stages import blockers, previous_stage
from transfer_portal.rounds.wording import review_in_words, rule_in_words


def home(request: HttpRequest) -> HttpResponse:
    if request.user.is_authenticated:
        response = render(request, "desks/home.html", _home_context(request.user))
        add_never_cache_headers(response)
        return response
    if needs_first_administrator():
        return redirect("accounts:setup")
    context = {
        "title": _("Changing your major"),
        "rounds": public_rounds().exclude(stage=Stage.ARCHIVED),
        "demo_logins": DemoLogin.objects.select_related("user"),
    }
    return render(request, "desks/welcome.html", context)


@one_reading()
def _home_context(user: User) -> dict[str, Any]:
    rounds = Round.objects.exclude(stage=Stage.ARCHIVED)
    desks = []
    if student := user.student:
        applied = set(student.applications.values_list("round", flat=True))
        # A student keeps their own result after the round is archived.
        mine = [
            r for r in public_rounds() if r.pk in applied or (student.cohort in r.cohorts and not r.is_closed)
        ]
        desks.append((_("My change of major"), [next_steps.for_student(r, student) for r in mine], False))
    if user.is_college:
        # A draft is the office's alone, but for the schemes that must be ready by the opening.
        theirs = rounds.exclude(stage=Stage.DRAFT, has_assessments=False)
        desks.append((_("My college's work"), [next_steps.for_college(r, user) for r in theirs], False))
    if user.is_assessor:
        desks.append((_("My sittings"), next_steps.for_assessor(duties_of(user)), False))
    if user.is_office:
        desks.append((_("Rounds in hand"), [next_steps.for_office(r, user) for r in rounds], True))
    return {
        "title": _("What is next") if desks or not user.is_auditor else _("Auditing"),
        "events": recent_events() if user.is_auditor else None,
        "recent_days": RECENT_DAYS,
        "unread": unread_count(user),
        "troubled_mail": troubled_mail().count() if user.is_office else 0,
        "desks": desks,
        "last_round": final_rounds().last() if user.is_office and not rounds else None,
        "tasks": first_run.checklist() if user.is_office else [],
    }


@allow(*OFFICE, reader=Role.AUDITOR)
@one_reading()
def overview(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = get_object_or_404(Round, pk=round_id)
    earlier = previous_stage(round)
    context = {
        **overview_context(round),
        "title": _("Overview"),
        "round": round,
        "step": next_steps.for_office(round, request.user),
        "blockers": blockers(round, Stage.APPLYING) if round.stage == Stage.DRAFT else [],
        "warnings": readiness.warnings(round) if round.stage == Stage.DRAFT else [],
        "has_no_room": round.stage == Stage.DRAFT and bool(readiness.standstill(round)),
        "rule": review_in_words(round) if round.has_only_quotas else rule_in_words(round),
        "previous_stage": earlier if earlier and not blockers(round, earlier) else None,
        "is_demo": DemoLogin.objects.exists(),
    }
    return render(request, "desks/overview.html", context)


@require_POST
@allow(Role.OFFICER)
def demo_rank(request: SignedInRequest, round_id: int) -> HttpResponse:
    """Spares a demo's visitor the work of every other college."""
    if not DemoLogin.objects.exists():
        raise Http404
    round = get_object_or_404(Round, pk=round_id)
    return act(
        request,
        lambda: rank_remaining_lists(request.user, round),
        then=reverse("desks:overview", args=[round.pk]),
        done=_("The remaining lists are filled with generated marks and signed off."),
    )
