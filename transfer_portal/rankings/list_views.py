"""One list: reading it, changing it on the page, and reopening it."""

from collections.abc import Mapping, Sequence
from itertools import islice
from typing import Any
from urllib.parse import urlencode

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from transfer_portal.applications.models import Application
from transfer_portal.applications.wording import choice_names
from transfer_portal.catalog.models import Major
from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.decimals import as_text
from transfer_portal.core.language import join_names
from transfer_portal.core.pages import act, bind, form_page
from transfer_portal.core.refusals import Refusal
from transfer_portal.core.roles import OFFICE, Role
from transfer_portal.core.tables import SearchForm, table_page
from transfer_portal.rankings import scopes, services
from transfer_portal.rankings.desk_views import desk_url, page_context, reopening_page
from transfer_portal.rankings.forms import (
    ChoicesForm,
    CohortsForm,
    DecisionsForm,
    MarksForm,
    RevisionForm,
    ScoringForm,
)
from transfer_portal.rankings.lines import FullList, Line, full_list
from transfer_portal.rankings.marks import Marks
from transfer_portal.rankings.models import Direction
from transfer_portal.rankings.ordering import doubts
from transfer_portal.rankings.questions import questions
from transfer_portal.rankings.seats import plan_facts, seat_line
from transfer_portal.rankings.states import ListState, Status, college_of, find_subject, list_states, serves
from transfer_portal.rankings.tables import LineTable
from transfer_portal.rankings.tickets import ticket
from transfer_portal.rounds.access import visible_round
from transfer_portal.rounds.models import Round
from transfer_portal.uploads.models import Upload

QUESTIONS_PER_PAGE = 200
# Django takes at most 1,000 fields in one form.
FIELDS_PER_PAGE = 900
ROWS_PER_FORM = 60
UPLOADS_SHOWN = 10


def _state(
    request: SignedInRequest,
    round_id: int,
    major_id: int = 0,
    direction: str = Direction.IN,
    plan_id: int | None = None,
) -> ListState:
    user = request.user
    round = visible_round(user, round_id)
    named = (
        get_object_or_404(Major, pk=major_id)
        if plan_id is None
        else get_object_or_404(round.plans, pk=plan_id)
    )
    subject = find_subject(round, named, direction)
    if subject is None or not (user.is_office or serves(user, college_of(subject))):
        raise Http404
    return list_states(round, [subject])[0]


def _context(request: SignedInRequest, state: ListState, title: str, **more: Any) -> dict[str, Any]:
    context = page_context(state.round, title % {"list": state})
    return {**context, "state": state, "back": state.get_absolute_url(), **more}


def _turned_away(
    request: SignedInRequest, state: ListState, *, by_approval: bool = False, has_marks: bool = False
) -> HttpResponse | None:
    """A form that was posted goes on to its service, whose refusal keeps what was typed."""
    obstacle = state.wrong_kind(by_approval=by_approval) or state.obstacle(request.user)
    if has_marks and state.scheme:
        obstacle = state.assessed_notice
    if request.method != "POST" and obstacle:
        messages.warning(request, obstacle)
        return redirect(state)
    return None


@allow(Role.COLLEGE, *OFFICE)
def one_list(request: SignedInRequest, round_id: int, **which: Any) -> HttpResponseBase:
    user, state = request.user, _state(request, round_id, **which)
    full, obstacle = full_list(state), state.obstacle(user)
    has_workbook = serves(user, state.college) and state.status != Status.EMPTY and state.takes_marks
    line, search = seat_line(full), SearchForm(request.GET)
    found = full.found(search.words())
    context = _context(
        request,
        state,
        "%(list)s",
        back=desk_url(user, state.round, state.college.pk),
        full=full,
        search=search if full.lines else None,
        facts=plan_facts(state.plan.terms_in_force) if state.plan and state.round.has_plan_table else [],
        seat_line=line,
        ties=[] if state.by_approval else full.ties,
        obstacle=obstacle,
        # They would say that the total or the rank decides, which the college has yet to choose.
        doubts=doubts(full)
        if full.lines and not (state.standing.disagreements or state.round.is_closed)
        else [],
        mixes_marks=any(line.marks.rank for line in full.lines if line.place)
        and any(line.entry.total and not line.marks.rank for line in full.lines if line.is_unranked),
        ticket=ticket(state),
        upload_url=scopes.upload_url(state.round, state.slug) if has_workbook else "",
        uploads=_uploads(request, state) if has_workbook else [],
    )
    table = LineTable(full, found, line, _whole_forms(state.round, found) if user.is_office else {})
    return table_page(request, table, context, template="rankings/list.html")


def _whole_forms(round: Round, lines: Sequence[Line]) -> dict[int, str]:
    """For the office alone: these applicants' choices in words, in a round with several."""
    if not round.has_several_choices:
        return {}
    applications = Application.objects.filter(pk__in=[line.application.pk for line in lines])
    return {one.pk: choice_names(one.majors) for one in applications.only("round").with_choices()}


def _uploads(request: SignedInRequest, state: ListState) -> list[Upload]:
    """Imported files that were uploaded for this list, or for several lists with it."""
    user = request.user
    covering = [
        state.slug,
        scopes.of_college(state.college.pk),
        "" if user.is_officer else scopes.of_staff(user),
    ]
    uploads = Upload.objects.filter(
        kind=scopes.UPLOAD_KIND, round_id=state.round.pk, scope__in=covering, status=Upload.Status.DONE
    )
    return list(scopes.readable(uploads, user).select_related("uploaded_by")[:UPLOADS_SHOWN])


@allow(Role.COLLEGE, Role.OFFICER)
def edit(request: SignedInRequest, round_id: int, **which: Any) -> HttpResponse:
    state = _state(request, round_id, **which)
    if response := _turned_away(
        request, state, by_approval=state.by_approval, has_marks=not state.sets_cohort
    ):
        return response
    full = full_list(state)
    form_class = DecisionsForm if state.by_approval else CohortsForm if state.scheme else MarksForm
    per_page = min(ROWS_PER_FORM, FIELDS_PER_PAGE // (len(full.scoring.weights) + 4 + state.sets_cohort))
    # Saving changes the ranking, which must not move anyone to another page.
    lines = full.lines if len(full.lines) <= per_page else sorted(full.lines, key=lambda line: line.number)
    words = SearchForm(request.GET).words()
    found = {line.application.pk for line in full.found(words)}
    page = Paginator([line for line in lines if line.application.pk in found], per_page).get_page(
        request.GET.get("page")
    )
    posted = [line for line in lines if f"{form_class.marker}-{line.application.pk}" in request.POST]
    form = bind(form_class, request, full=full, lines=posted if request.method == "POST" else list(page))

    # The search box is part of the form, so that searching saves what was typed.
    search = SearchForm(request.POST if "q" in request.POST else request.GET)
    is_searching = "find" in request.POST or search.words() != words

    def save(data: dict[str, Any]) -> str:
        if sum(name.startswith(f"{form.marker}-") for name in request.POST) > len(posted):
            raise Refusal(
                _("An applicant has left this list since you opened the page. Check the rest and save again.")
            )
        key, revision = (request.user, state.round, state.subject), data["revision"]
        if isinstance(form, MarksForm):
            typed = form.marks()
            new = services.save_marks(*key, state.direction, typed, cohorts=form.cohorts(), revision=revision)
            _tell_what_followed(request, full.marks | typed, new)
        elif isinstance(form, CohortsForm):
            services.set_cohorts(*key, form.cohorts(), revision=revision)
        elif isinstance(form, DecisionsForm):
            services.decide_leavers(*key, form.decisions, revision=revision)
        if form.has_changed() or not is_searching:
            messages.success(request, done)
        if is_searching:
            return f"{request.path}?{urlencode({'q': search.words()})}"
        if page.has_next():
            query = request.GET.copy()
            query["page"] = str(page.next_page_number())
            return f"{request.path}?{query.urlencode()}"
        return state.get_absolute_url()

    if state.by_approval:
        title, done = _("Decide one by one: %(list)s"), _("The decisions are saved.")
    elif state.scheme:
        title, done = _("Set the cohorts joined: %(list)s"), _("The decisions are saved.")
    else:
        title, done = _("Enter marks: %(list)s"), _("The marks are saved.")
    context = _context(
        request, state, title, page=page, search=search if words or page.has_other_pages() else None
    )
    return form_page(request, form, save, context, template="rankings/edit.html")


@require_POST
@allow(Role.COLLEGE, Role.OFFICER)
def assess(request: SignedInRequest, round_id: int, plan_id: int) -> HttpResponse:
    state = _state(request, round_id, plan_id=plan_id)
    return act(
        request,
        lambda: services.rank_by_assessment(request.user, state.round, state.subject),
        then=state.get_absolute_url(),
        done=_("The list now follows the marks."),
    )


def _tell_what_followed(request: SignedInRequest, typed: Mapping[int, Marks], new: FullList) -> None:
    for name, text in (
        ("score", _("These totals were worked out again from their parts: %(changes)s")),
        ("rank", _("These ranks were worked out again from the totals: %(changes)s")),
    ):
        changes = [
            f"{line.application.student.name} {as_text(old)} → {as_text(now) or '—'}"
            for line in new.lines
            if (old := getattr(typed.get(line.application.pk, line.marks), name))
            != (now := getattr(line.marks, name))
        ]
        if changes:
            messages.info(request, text % {"changes": join_names(changes)})


@allow(Role.COLLEGE, Role.OFFICER)
def check(request: SignedInRequest, round_id: int, **which: Any) -> HttpResponse:
    state = _state(request, round_id, **which)
    if response := _turned_away(request, state):
        return response
    full = full_list(state)
    if not (asked := questions(full)):
        messages.info(request, _("No marks on this list disagree."))
        return redirect(state)
    form = bind(ChoicesForm, request, full=full, questions=dict(islice(asked.items(), QUESTIONS_PER_PAGE)))

    def save(data: dict[str, Any]) -> str:
        key = (state.round, state.subject, state.direction)
        new = services.settle(request.user, *key, form.follows, revision=data["revision"])
        return request.path if new.disagreements else state.get_absolute_url()

    context = _context(request, state, _("Check the marks: %(list)s"))
    return form_page(
        request, form, save, context, template="rankings/check.html", done=_("The choices are saved.")
    )


@allow(Role.COLLEGE, Role.OFFICER)
def approve_all(request: SignedInRequest, round_id: int, major_id: int) -> HttpResponse:
    state = _state(request, round_id, major_id, Direction.OUT)
    if response := _turned_away(request, state, by_approval=True):
        return response

    def save(data: dict[str, Any]) -> str:
        services.approve_all(request.user, state.round, state.subject, revision=data["revision"])
        return state.get_absolute_url()

    names = [str(line.application) for line in full_list(state).lines if not line.decision]
    if not names and request.method != "POST":
        return redirect(state)
    intro = _(
        "This approves all who have no decision yet (%(count)s): %(names)s. Refusals stay, and you can "
        "change any decision until you sign off."
    ) % {"count": len(names), "names": join_names(names)}
    context = _context(request, state, _("Approve all: %(list)s"), intro=intro, button=_("Approve all"))
    form = bind(RevisionForm, request, initial={"revision": state.stored.revision})
    return form_page(request, form, save, context, done=_("The decisions are saved."))


@allow(Role.COLLEGE, Role.OFFICER)
def scoring(request: SignedInRequest, round_id: int, **which: Any) -> HttpResponse:
    state = _state(request, round_id, **which)
    if response := _turned_away(request, state, has_marks=True):
        return response
    form = bind(ScoringForm, request, full=full_list(state))

    def save(data: dict[str, Any]) -> str:
        key = (state.round, state.subject, state.direction)
        typed = form.marks()
        new = services.save_marks(
            request.user, *key, typed, scoring=form.scoring(), revision=data["revision"]
        )
        _tell_what_followed(request, typed, new)
        return state.get_absolute_url()

    context = _context(request, state, _("Weights and pass mark: %(list)s"), button=_("Save"))
    return form_page(
        request,
        form,
        save,
        context,
        template="rankings/scoring.html",
        done=_("The weights and pass mark are saved."),
    )


@allow(Role.COLLEGE, Role.OFFICER)
def fill(request: SignedInRequest, round_id: int, major_id: int) -> HttpResponse:
    state = _state(request, round_id, major_id, Direction.OUT)
    if response := _turned_away(request, state):
        return response

    def save(data: dict[str, Any]) -> str:
        services.fill_from_gpa(request.user, state.round, state.subject, revision=data["revision"])
        return state.get_absolute_url()

    intro = _(
        "Each applicant's GPA on the roster becomes their score, in place of any ranks, scores, weights and "
        "pass mark on this list. Exclusions that you entered stay. "
        "Anyone without a GPA is left for you to mark."
    )
    context = _context(request, state, _("Fill from GPA: %(list)s"), intro=intro, button=_("Fill from GPA"))
    form = bind(RevisionForm, request, initial={"revision": state.stored.revision})
    return form_page(
        request, form, save, context, done=_("The list is in order of GPA. Check it, then sign it off.")
    )


@allow(Role.OFFICER)
def reopen(request: SignedInRequest, round_id: int, **which: Any) -> HttpResponse:
    state = _state(request, round_id, **which)
    return reopening_page(request, state.round, [state], state, back=state.get_absolute_url())
