"""The pages on which colleges set their schemes up, and the one on which everybody reads them."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from transfer_portal.assessments import services
from transfer_portal.assessments.access import may_manage, page_context, scheme_or_404, schemes_of
from transfer_portal.assessments.designs import Design
from transfer_portal.assessments.effects import (
    OPEN_STAGES,
    aftermath,
    left_as_they_are,
    obstacle,
    steps_in_use,
    with_entries,
)
from transfer_portal.assessments.forms import ChangeForm, SchemeForm
from transfer_portal.assessments.models import STEP_KEY, Scheme, SchemePlan, Step
from transfer_portal.assessments.wording import in_words, row_of
from transfer_portal.catalog.models import College
from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.pages import bind, form_page
from transfer_portal.core.roles import OFFICE, Role
from transfer_portal.core.tables import SearchForm
from transfer_portal.intake.wording import matches
from transfer_portal.rounds.access import require_open_to
from transfer_portal.rounds.models import AdmissionPlan, Round, Stage
from transfer_portal.rounds.names import Names
from transfer_portal.rounds.tables import ROWS_ON_A_SCREEN


def _round(round_id: int) -> Round:
    return get_object_or_404(Round, pk=round_id, has_assessments=True)


def _scheme(request: SignedInRequest, round_id: int, scheme_id: int) -> Scheme:
    return scheme_or_404(request.user, _round(round_id).pk, scheme_id)


def _url(scheme: Scheme) -> str:
    return reverse("assessments:scheme", args=[scheme.round_id, scheme.pk])


def _frame(round: Round, title: str) -> dict[str, Any]:
    return {"layout": "rounds/office.html", "round": round, "title": title}


def _plans_by_scheme(round: Round) -> dict[int | None, list[AdmissionPlan]]:
    """By the scheme's id, and under None those that have no scheme."""
    used = dict(SchemePlan.objects.filter(scheme__round=round).values_list("plan", "scheme"))
    found = defaultdict(list)
    for plan in Names(round).plans(round.plans.with_terms().select_related("quota")):
        found[used.get(plan.pk)].append(plan)
    return found


@allow(Role.COLLEGE, *OFFICE)
def schemes(request: SignedInRequest, round_id: int) -> HttpResponse:
    user, round = request.user, _round(round_id)
    require_open_to(user, round)
    plans, free = _plans_by_scheme(round), defaultdict(list)
    for plan in plans[None]:
        if user.is_office or plan.ranking_college.pk in user.college_ids:
            free[plan.ranking_college].append(plan)
    rows = [
        (one, plans[one.pk], [row_of(step) for step in one.steps.all()])
        for one in schemes_of(user).filter(round=round).prefetch_related("steps")
    ]
    without = [
        (college, its, round.stage in OPEN_STAGES and may_manage(user, Scheme(college=college)))
        for college, its in sorted(free.items(), key=lambda pair: pair[0].pk)
    ]
    search = SearchForm(request.GET)
    words = search.words()
    context = _frame(round, _("Assessment schemes")) | {
        "search": search if words or len(rows) + len(without) > ROWS_ON_A_SCREEN else None,
        "rows": [row for row in rows if matches(words, row[0], row[0].college, *row[1])],
        "without": [row for row in without if matches(words, row[0], *row[1])],
        "may_create_any": any(may_create for _college, _plans, may_create in without),
        "is_all_assessed": not without and round.stage in OPEN_STAGES,
    }
    return render(request, "assessments/schemes.html", context)


@allow(Role.COLLEGE, *OFFICE)
def scheme(request: SignedInRequest, round_id: int, scheme_id: int) -> HttpResponse:
    found = _scheme(request, round_id, scheme_id)
    plans = _plans_by_scheme(found.round)[found.pk]
    context = page_context(request.user, found, found.name) | {
        "words": in_words(found, plans),
        "plans": plans,
        "obstacle": obstacle(request.user, found.round, plans),
    }
    return render(request, "assessments/scheme.html", context)


@allow(Role.COLLEGE, Role.OFFICER)
def create(request: SignedInRequest, round_id: int, college_id: int) -> HttpResponse:
    user, round = request.user, _round(round_id)
    new = Scheme(round=round, college=get_object_or_404(College, pk=college_id))
    if not may_manage(user, new):
        raise Http404
    back = reverse("assessments:schemes", args=[round.pk])
    if request.method != "POST" and (cause := obstacle(user, round, [])):
        return _turned_away(request, cause, back)

    def save(values: dict[str, Any]) -> Scheme:
        reason, confirmed = values.get("reason", ""), values["confirmed"]
        made = services.create_scheme(user, values["design"], reason=reason, confirmed=confirmed)
        _report(request, made)
        return made

    title = _("New assessment scheme: %(college)s") % {"college": new.college}
    return _form(request, _suggestion(new), save, _frame(round, title) | {"back": back})


@allow(Role.COLLEGE, Role.OFFICER)
def edit(request: SignedInRequest, round_id: int, scheme_id: int) -> HttpResponse:
    user, found = request.user, _managed(request, round_id, scheme_id)
    design = Design.of(found)
    if request.method != "POST" and (cause := obstacle(user, found.round, design.plans)):
        return _turned_away(request, cause, _url(found))

    def save(values: dict[str, Any]) -> Scheme:
        options = {name: values[name] for name in ("revision", "reason", "confirmed") if name in values}
        if services.update_scheme(user, found, values["design"], **options):
            _report(request, found)
        else:
            messages.info(request, _("Nothing was changed."))
        return found

    context = page_context(user, found, _("Change the assessment scheme")) | {
        "back": _url(found),
        "has_begun": bool(steps_in_use(found) or with_entries(found.round, design.plans)),
    }
    return _form(request, design, save, context)


@allow(Role.COLLEGE, Role.OFFICER)
def delete(request: SignedInRequest, round_id: int, scheme_id: int) -> HttpResponse:
    found = _managed(request, round_id, scheme_id)
    design = Design.of(found)
    if request.method != "POST" and (cause := services.deletion_obstacle(request.user, design)):
        return _turned_away(request, cause, _url(found))

    def save(values: dict[str, Any]) -> str:
        services.delete_scheme(request.user, found, **values)
        return reverse("assessments:schemes", args=[round_id])

    intro = _("Without a scheme, the college uploads or types each plan's ranking.")
    if ranked := with_entries(found.round, design.plans):
        intro += " " + left_as_they_are(ranked)
    context = page_context(request.user, found, _("Delete the scheme “%(scheme)s”") % {"scheme": found}) | {
        "intro": intro,
        "button": _("Delete the scheme"),
        "danger": True,
        "back": _url(found),
    }
    form = bind(ChangeForm, request, scheme=found)
    return form_page(request, form, save, context, done=_("The scheme was deleted."))


def public(request: HttpRequest, round_id: int) -> HttpResponse:
    round = _round(round_id)
    if round.stage == Stage.DRAFT:
        raise Http404
    plans = _plans_by_scheme(round)
    found = round.schemes.select_related("college").prefetch_related("steps")
    context = {
        "title": _("Assessment schemes"),
        "round": round,
        "rows": [(one, plans[one.pk], in_words(one, plans[one.pk])) for one in found],
        "has_others": bool(plans[None]),
    }
    return render(request, "assessments/public.html", context)


def _managed(request: SignedInRequest, round_id: int, scheme_id: int) -> Scheme:
    found = _scheme(request, round_id, scheme_id)
    if not may_manage(request.user, found):
        raise Http404
    return found


def _turned_away(request: HttpRequest, cause: str, back: str) -> HttpResponse:
    """Only on opening a form. One that was sent goes to its service, and keeps what was typed."""
    messages.error(request, cause)
    return redirect(back)


def _suggestion(new: Scheme) -> Design:
    """An exam and an interview, half each, for all of the college's plans that have no scheme."""
    if not new.round.schemes.filter(college=new.college).exists():
        new.name = _("%(college)s assessment scheme") % {"college": new.college}
    exam = Step(name=_("Written exam"), weight=50)
    interview = Step(name=_("Interview"), weight=50, source=Step.Source.PANEL)
    free = new.round.plans.with_terms().of_colleges([new.college_id]).filter(assessed_by=None)
    return Design(new, {f"{STEP_KEY}new1": exam, f"{STEP_KEY}new2": interview}, list(free))


def _form(
    request: HttpRequest, design: Design, save: Callable[[dict[str, Any]], Scheme], context: dict[str, Any]
) -> HttpResponse:
    form = SchemeForm(design, request.POST if request.method == "POST" else None)
    return form_page(
        request, form, lambda values: _url(save(values)), context, template="assessments/form.html"
    )


def _report(request: HttpRequest, saved: Scheme) -> None:
    messages.success(request, _("The scheme was saved."))
    for text in aftermath(saved):
        messages.warning(request, text)
