"""One plan's shortlist for a step."""

from django.contrib import messages
from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from transfer_portal.assessments.access import page_context
from transfer_portal.assessments.models import Step
from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.decimals import as_text
from transfer_portal.core.forms import ReasonForm
from transfer_portal.core.pages import act
from transfer_portal.core.refusals import Refusal
from transfer_portal.core.roles import OFFICE, Role
from transfer_portal.core.tables import SearchForm, table_page
from transfer_portal.marking.forms import ids_in
from transfer_portal.marking.progress import step_url
from transfer_portal.marking.shortlists import Shortlisting, draw_up, release_shortlist
from transfer_portal.marking.tables import ShortlistTable
from transfer_portal.marking.views.finding import overview_url, state_or_404, step_or_404
from transfer_portal.rounds.models import AdmissionPlan

ROWS_PER_PAGE = 200


@allow(Role.COLLEGE, *OFFICE)
def shortlist(
    request: SignedInRequest, round_id: int, scheme_id: int, step_id: int, plan_id: int
) -> HttpResponseBase:
    step = step_or_404(request.user, round_id, scheme_id, step_id)
    return _page(request, step, plan_id, ReasonForm())


@allow(Role.COLLEGE, Role.OFFICER)
def draw(
    request: SignedInRequest, round_id: int, scheme_id: int, step_id: int, plan_id: int
) -> HttpResponseBase:
    """A refusal is shown on the shortlist as it now stands, with the reason that was typed."""
    step = step_or_404(request.user, round_id, scheme_id, step_id)
    plan, back = _plan(step, plan_id), step_url("shortlist", step, plan_id)
    if request.method != "POST":
        return redirect(back)
    form = ReasonForm(request.POST)
    # The service knows whether one is needed.
    form.fields["reason"].required = False
    if form.is_valid():
        try:
            draw_up(request.user, step, plan, _seen(request), reason=form.cleaned_data["reason"])
        except Refusal as refusal:
            for reason in refusal.reasons:
                form.add_error(refusal.field, reason)
        else:
            messages.success(request, _("The shortlist is drawn up."))
            return redirect(back)
    form.fields["reason"].required = True
    return _page(request, step, plan_id, form)


def _page(request: SignedInRequest, step: Step, plan_id: int, form: ReasonForm) -> HttpResponseBase:
    if not step.shortlist_multiple:
        raise Http404
    state = state_or_404(step.scheme, plan_id)
    now = Shortlisting(state, step)
    title = _("Shortlist for %(step)s: %(plan)s") % {"step": step, "plan": state.plan}
    context = page_context(request.user, step.scheme, title) | {
        "now": now,
        "draw": now.draw,
        "form": form,
        "obstacle": state.obstacle(request.user),
        "back": overview_url(step.scheme),
    }
    template = "marking/shortlist.html"
    if now.waits_for:
        return render(request, template, context)
    search = SearchForm(request.GET)
    context |= {"line": as_text(now.line), "search": search}
    return table_page(
        request, ShortlistTable(now, search.words()), context, template=template, per_page=ROWS_PER_PAGE
    )


@require_POST
@allow(Role.COLLEGE, Role.OFFICER)
def release(
    request: SignedInRequest, round_id: int, scheme_id: int, step_id: int, plan_id: int
) -> HttpResponse:
    step = step_or_404(request.user, round_id, scheme_id, step_id)
    plan = _plan(step, plan_id)
    return act(
        request,
        lambda: release_shortlist(request.user, step, plan, _seen(request)),
        then=step_url("shortlist", step, plan_id),
        done=_("The shortlist is released, and the applicants have been told."),
    )


def _plan(step: Step, plan_id: int) -> AdmissionPlan:
    return get_object_or_404(step.scheme.uses, plan=plan_id).plan


def _seen(request: SignedInRequest) -> set[int]:
    return set(ids_in(request.POST.get("seen", "")))
