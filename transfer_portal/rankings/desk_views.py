"""A college's lists together, and every college's progress."""

from collections import defaultdict

from django.contrib import messages
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

from transfer_portal.accounts.models import User
from transfer_portal.catalog.models import College
from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.pages import act
from transfer_portal.core.refusals import Refusal, require_revision
from transfer_portal.core.roles import OFFICE, Role
from transfer_portal.core.tables import table_page
from transfer_portal.rankings import reminders, scopes, services
from transfer_portal.rankings.lines import full_lists
from transfer_portal.rankings.ordering import doubts
from transfer_portal.rankings.progress import by_college
from transfer_portal.rankings.standings import OPEN_STAGES
from transfer_portal.rankings.states import ListState, Status, list_states, subjects_of, work_in
from transfer_portal.rankings.tables import CollegeTable, ListTable
from transfer_portal.rankings.tickets import chosen_lists, ticket
from transfer_portal.rounds.access import visible_round
from transfer_portal.rounds.models import Round, Stage

# All of a college's lists stand on one page, so that they can be ticked together.
ALL_ON_ONE_PAGE = 1000
DESK_TITLES = {
    "ranking": gettext_lazy("Rankings: %(lists)s"),
    "approval": gettext_lazy("Approvals: %(lists)s"),
    "both": gettext_lazy("Rankings and approvals: %(lists)s"),
}


def page_context(user: User, round: Round, title: str) -> dict[str, object]:
    return {"layout": "rounds/office.html" if user.is_office else "base.html", "round": round, "title": title}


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
    subject = colleges[0] if len(colleges) == 1 else _("my colleges")
    context = {
        **page_context(user, round, DESK_TITLES[work] % {"lists": subject}),
        "work": work,
        "has_nothing_to_do": round.has_plan_table and not every_list,
        "list_count": len(states),
        "signed_count": len(states) - len(waiting),
        "obstacle": next(filter(None, (state.obstacle(user) for state in waiting)), ""),
        "can_rank": any(state.takes_marks for state in open_to_user),
        "choices_notice": next((state.choices_notice for state in open_to_user if state.plan), ""),
        "can_approve": any(state.by_approval for state in open_to_user),
        "can_sign": any(state.status == Status.READY for state in open_to_user),
        "reopened": [state for state in waiting if state.stored.reopening_reason],
        "upload_url": scopes.upload_url(round, scope)
        if any(state.takes_marks for state in states or every_list)
        and (user.is_officer or colleges[0].pk in user.college_ids)
        else "",
    }
    table = ListTable(states, user, _why_empty(every_list))
    return table_page(request, table, context, template="rankings/desk.html", per_page=ALL_ON_ONE_PAGE)


def _why_empty(states: list[ListState]) -> str:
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
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return redirect(back)
    if request.method == "POST":
        lists = [(state.subject, state.direction, revision) for state, revision in chosen]
        return act(
            request,
            lambda: services.sign_off_several(user, round, lists),
            then=back,
            done=_("The sign-off is recorded."),
        )
    signing = [state for state, _seen in chosen]
    context = {
        **page_context(user, round, _("Sign off these lists?")),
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
    colleges, staff = by_college(round), defaultdict(list)
    for college_id, name in User.objects.filter(is_active=True, colleges__isnull=False).values_list(
        "colleges", "name"
    ):
        staff[college_id].append(name)
    waiting_count = sum(not each.is_done for each in colleges)
    states = [state for each in colleges for state in each.states]
    work = work_in(states)
    context = {
        **page_context(
            request.user, round, _("Rankings") if work == "ranking" else _("Rankings and approvals")
        ),
        "work": work,
        "ready_count": sum(_can_sign(request.user, state) for state in states) if round.has_plan_table else 0,
        "is_early": round.stage in (Stage.DRAFT, Stage.APPLYING),
        "is_open": round.stage in OPEN_STAGES,
        "is_late": round.ranking_deadline <= timezone.now(),
        "list_count": sum(each.lists for each in colleges),
        "signed_count": sum(each.signed_off for each in colleges),
        "waiting_count": waiting_count,
        "upload_url": scopes.upload_url(round),
    }
    table = CollegeTable(round, colleges, staff, reminders.last_reminders(round))
    return table_page(request, table, context, template="rankings/progress.html")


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
