"""A college's lists together, and every college's progress."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from django.contrib import messages
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

from transfer_portal.accounts.models import User
from transfer_portal.catalog.models import College
from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.downloads import leave_to_worker
from transfer_portal.core.language import join_sentences
from transfer_portal.core.pages import act, bind, form_page
from transfer_portal.core.refusals import Refusal, require_revision
from transfer_portal.core.roles import OFFICE, Role
from transfer_portal.core.tables import SearchForm, table_page
from transfer_portal.intake.wording import about, matches
from transfer_portal.rankings import reminders, scopes, services
from transfer_portal.rankings.forms import ReopenForm
from transfer_portal.rankings.lines import full_lists
from transfer_portal.rankings.ordering import doubts
from transfer_portal.rankings.progress import by_college
from transfer_portal.rankings.standings import OPEN_STAGES
from transfer_portal.rankings.states import (
    ListState,
    Status,
    list_states,
    reopening_label,
    subjects_of,
    to_reopen,
    work_in,
)
from transfer_portal.rankings.tables import CollegeTable, ListTable
from transfer_portal.rankings.tickets import chosen_lists, ticket
from transfer_portal.rounds.access import visible_round
from transfer_portal.rounds.models import Round, Stage
from transfer_portal.rounds.tables import ROWS_ON_A_SCREEN

# All of a college's lists stand on one page, so that they can be ticked together.
ALL_ON_ONE_PAGE = 1000
MAX_SIGNED_IN_REQUEST = 3000
DESK_TITLES = {
    "ranking": gettext_lazy("Rankings: %(lists)s"),
    "approval": gettext_lazy("Approvals: %(lists)s"),
    "both": gettext_lazy("Rankings and approvals: %(lists)s"),
}


def page_context(round: Round, title: str) -> dict[str, object]:
    return {"layout": "rounds/office.html", "round": round, "title": title}


def desk_url(user: User, round: Round, college_id: int) -> str:
    if college_id in user.college_ids:
        return reverse("rankings:desk", args=[round.pk])
    return reverse("rankings:college", args=[round.pk, college_id])


@allow(Role.COLLEGE)
def desk(request: SignedInRequest, round_id: int) -> HttpResponseBase:
    user = request.user
    return _desk(request, visible_round(user, round_id), list(user.colleges.all()), scopes.of_staff(user))


@allow(*OFFICE)
def college(request: SignedInRequest, round_id: int, college_id: int) -> HttpResponseBase:
    round, college = get_object_or_404(Round, pk=round_id), get_object_or_404(College, pk=college_id)
    return _desk(request, round, [college], scopes.of_college(college.pk))


def _desk(request: SignedInRequest, round: Round, colleges: list[College], scope: str) -> HttpResponseBase:
    user = request.user
    every_list = list_states(round, subjects_of(round, [college.pk for college in colleges]))
    states = [state for state in every_list if state.status != Status.EMPTY]
    work = work_in(states or every_list)
    waiting = [state for state in states if not state.is_done]
    open_to_user = [state for state in waiting if not state.obstacle(user)]
    search = SearchForm(request.GET)
    subject = colleges[0] if len(colleges) == 1 else _("my colleges")
    context = {
        **page_context(round, DESK_TITLES[work] % {"lists": subject}),
        "work": work,
        "has_nothing_to_do": round.has_plan_table and not every_list,
        "list_count": len(states),
        "signed_count": len(states) - len(waiting),
        "obstacle": next(filter(None, (state.obstacle(user) for state in waiting)), ""),
        "shows_deadline": _shows_deadline(round, waiting),
        "search": search if len(states) > ROWS_ON_A_SCREEN or search.words() else None,
        "can_rank": any(state.takes_marks for state in open_to_user),
        "choices_notice": next((state.choices_notice for state in open_to_user if state.plan), ""),
        "can_approve": any(state.by_approval for state in open_to_user),
        "can_sign": any(state.status == Status.READY for state in open_to_user),
        "reopened": _reopened(waiting),
        "upload_url": scopes.upload_url(round, scope)
        if any(state.takes_marks for state in states or every_list)
        and (user.is_officer or colleges[0].pk in user.college_ids)
        else "",
    }
    if user.is_officer and len(colleges) == 1 and (shut := to_reopen(states)):
        url = reverse("rankings:reopen_college", args=[round.pk, colleges[0].pk])
        context["reopening"] = reopening_label(shut), url
    found = [state for state in states if matches(search.words(), state, state.code)]
    table = ListTable(found, user, _why_empty(round, every_list))
    return table_page(request, table, context, template="rankings/desk.html", per_page=ALL_ON_ONE_PAGE)


def _shows_deadline(round: Round, waiting: Sequence[ListState]) -> bool:
    """Not once it has stopped mattering, or where every list has a deadline of its own."""
    if round.stage in (Stage.DRAFT, Stage.APPLYING):
        return True
    return round.stage in OPEN_STAGES and any(not state.stored.reopening_reason for state in waiting)


def _reopened(states: Sequence[ListState]) -> list[tuple[str, list[ListState]]]:
    """Each notice with the lists of which it is true."""
    found = defaultdict(list)
    for state in states:
        found[state.reopening_notice].append(state)
    return [(notice, lists) for notice, lists in found.items() if notice]


def _why_empty(round: Round, states: list[ListState]) -> str:
    if round.stage in (Stage.DRAFT, Stage.APPLYING):
        return _("Nobody has applied so far.")
    if work_in(states) != "ranking":
        return _("None of these lists has applicants, so there is nothing to do.")
    if states and all(state.plan for state in states):
        return _("Nobody has applied to enter these majors, so there is nothing to rank.")
    return _("Nobody has applied to enter or leave these majors, so there is nothing to rank.")


@allow(Role.COLLEGE, Role.OFFICER)
def sign_off(request: SignedInRequest, round_id: int) -> HttpResponse:
    """Asks before it signs, since a college cannot take a signature back.

    The address names lists as `list`, or with `ready` means all that are ready. The page posts those that it
    showed in one field, since neither an address nor a form's count of fields would hold them all.
    """
    user = request.user
    round = visible_round(user, round_id)
    states = list_states(round, subjects_of(round, None if user.is_officer else user.college_ids))
    back = reverse("rankings:desk" if user.is_college else "rankings:progress", args=[round.pk])
    tickets = request.POST.get("lists", "").split() or request.GET.getlist("list")
    try:
        if "ready" in request.GET and request.method != "POST":
            tickets = [ticket(state) for state in states if _can_sign(user, state)]
            if not tickets:
                raise Refusal(_("No list is ready to sign off."))
        chosen = chosen_lists(tickets, states)
        if "ready" in request.GET and user.is_officer:
            back = reverse("rankings:progress", args=[round.pk])
        else:
            back = desk_url(user, round, chosen[0][0].college.pk)
        for state, revision in chosen:
            require_revision(revision, state.stored.revision)
            if request.method != "POST" and (obstacle := state.obstacle(user)):
                raise Refusal(obstacle)
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return redirect(back)
    if request.method == "POST":
        lists = [(state.subject, state.direction, revision) for state, revision in chosen]
        size = sum(state.standing.applicant_count for state, _seen in chosen)

        def sign() -> None:
            leave_to_worker(request, _("Sign off"), is_large=size > MAX_SIGNED_IN_REQUEST)
            services.sign_off_several(user, round, lists)

        return act(request, sign, then=back, done=_("The sign-off is recorded."))
    signing = [state for state, _seen in chosen]
    context = {
        **page_context(round, _("Sign off these lists?")),
        "back": back,
        "lists": [(full, doubts(full)) for full in full_lists(signing)],
        "tickets": " ".join(tickets),
        "work": work_in(signing),
        "college_count": len({state.college for state in signing}),
    }
    return render(request, "rankings/sign_off.html", context)


def _can_sign(user: User, state: ListState) -> bool:
    return state.status == Status.READY and not state.obstacle(user)


@allow(*OFFICE)
def progress(request: SignedInRequest, round_id: int) -> HttpResponseBase:
    round = get_object_or_404(Round, pk=round_id)
    search, staff = SearchForm(request.GET), defaultdict(list)
    words = search.words()
    found = (
        [one.pk for one in College.objects.all() if matches(words, one.name, one.name_en)] if words else None
    )
    colleges = by_college(round, found)
    for college_id, name in User.objects.filter(is_active=True, colleges__isnull=False).values_list(
        "colleges", "name"
    ):
        staff[college_id].append(name)
    waiting_count = sum(not each.is_done for each in colleges)
    states = [state for each in colleges for state in each.states]
    work = work_in(states)
    context = {
        **page_context(round, _("Rankings") if work == "ranking" else _("Rankings and approvals")),
        "work": work,
        "ready_count": sum(_can_sign(request.user, state) for state in states) if round.has_plan_table else 0,
        "search": search,
        "is_whole": not words,
        "shows_deadline": round.stage in (Stage.DRAFT, Stage.APPLYING)
        or (round.stage in OPEN_STAGES and waiting_count),
        "late_count": sum(any(state.is_late for state in each.waiting) for each in colleges),
        "is_early": round.stage in (Stage.DRAFT, Stage.APPLYING),
        "is_open": round.stage in OPEN_STAGES,
        "list_count": sum(each.lists for each in colleges),
        "signed_count": sum(each.signed_off for each in colleges),
        "waiting_count": waiting_count,
        "upload_url": scopes.upload_url(round),
    }
    table = CollegeTable(round, colleges, staff, reminders.last_reminders(round), request.user)
    return table_page(request, table, context, template="rankings/progress.html")


@allow(Role.OFFICER)
def reopen(request: SignedInRequest, round_id: int, college_id: int) -> HttpResponse:
    round, college = get_object_or_404(Round, pk=round_id), get_object_or_404(College, pk=college_id)
    states = list_states(round, subjects_of(round, [college.pk]))
    return reopening_page(request, round, states, college, back=reverse("rankings:progress", args=[round.pk]))


def reopening_page(
    request: SignedInRequest, round: Round, states: Sequence[ListState], name: object, *, back: str
) -> HttpResponse:
    """Offers those of the lists that a signature or a deadline has shut."""
    if not (shut := [state for state in states if state.can_reopen]):
        text = _("No list here is signed off or past its deadline, so there is nothing to open.")
        messages.info(
            request, _("The round is final, so its rankings cannot change.") if round.is_closed else text
        )
        return redirect(back)
    form = bind(ReopenForm, request, states=shut)

    def save(data: dict[str, Any]) -> str:
        lists = [(state.subject, state.direction) for state in form.chosen]
        returned = [state for state in form.chosen if state.was_submitted]
        services.reopen_several(request.user, round, lists, data["reason"], data["until"])
        if len(returned) < len(lists):
            messages.success(request, _("A late submission is allowed, and the college has been told."))
        if returned:
            messages.success(
                request, _("The list is reopened.") if len(returned) == 1 else _("The lists are reopened.")
            )
        return back

    intro = _("The college can then change the ticked lists and sign them off, even after the deadline.")
    if len(shut) == 1:
        intro, name = (
            _("The college can then change the list and sign it off, even after the deadline."),
            shut[0],
        )
    if round.stage == Stage.ANNOUNCED:
        warning = _(
            "The lists are announced, so the round will need a new run, a new version and a new period."
        )
        intro = join_sentences([intro, warning])
    label = reopening_label(shut)
    context = page_context(round, about(label, name)) | {"intro": intro, "back": back}
    context["button"] = (
        label if len({state.was_submitted for state in shut}) == 1 else _("Open the ticked lists")
    )
    return form_page(request, form, save, context)


@require_POST
@allow(Role.OFFICER)
def remind(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = get_object_or_404(Round, pk=round_id)

    def send() -> None:
        if count := reminders.remind(request.user, round):
            messages.success(request, _("Colleges reminded: %(count)s.") % {"count": count})
        else:
            messages.info(
                request, _("Nothing was sent: these colleges were reminded a moment ago, or have no account.")
            )

    return act(request, send, then=reverse("rankings:progress", args=[round.pk]))
