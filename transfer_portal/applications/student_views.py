"""The student's journey: choose majors, answer, check, and get a receipt."""

from collections.abc import Sequence
from functools import partial
from http import HTTPStatus
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Q
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from transfer_portal.applications import drafts, services
from transfer_portal.applications.checks import Admission, opens_later, timing_obstacle
from transfer_portal.applications.earlier import EarlierFigures
from transfer_portal.applications.evidence_quotas import application_quota
from transfer_portal.applications.forms import ApplicationForm, MajorSearch, plans_to_ask
from transfer_portal.applications.models import Application
from transfer_portal.applications.offers import offer_of
from transfer_portal.applications.shortlist import Shortlist, decode, encode
from transfer_portal.applications.summaries import by_material, lines, summaries
from transfer_portal.applications.wording import about_choices, choice_names
from transfer_portal.catalog.models import Major, Student
from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.evidence import Sender
from transfer_portal.core.pages import bind, form_page
from transfer_portal.core.refusals import Refusal
from transfer_portal.core.roles import Role
from transfer_portal.rounds.eligibility import requirements
from transfer_portal.rounds.models import Round, Stage
from transfer_portal.rounds.wording import how_choices_are_taken


def _public_round(round_id: int) -> Round:
    return get_object_or_404(Round.objects.exclude(stage=Stage.DRAFT), pk=round_id)


def _student(request: SignedInRequest) -> Student:
    assert request.user.student is not None
    return request.user.student


def _stops(round: Round, admission: Admission, student: Student) -> list[str]:
    late = timing_obstacle(round)
    return [late] if late else admission.student_obstacles(student)


def _listed_majors(request: SignedInRequest, round: Round) -> list[Major]:
    """The choices in the address, or else in the student's draft, or else in their application."""
    if "choices" in request.GET:
        return decode(round, request.GET["choices"])
    current = round.applications.with_choices().filter(student=_student(request)).first()
    if draft := drafts.kept(request.session, round, current):
        return decode(round, draft["choices"])
    return current.majors if current else []


def _shortlist(
    admission: Admission, student: Student, majors: Sequence[Major], earlier: EarlierFigures
) -> Shortlist:
    quotas = admission.round.quotas.filter(major__in=majors).select_related("major__college")
    offers = {quota.major: offer_of(quota, admission, student, earlier) for quota in quotas}
    if any(major not in offers for major in majors):
        raise Http404
    obstacles = next(iter(admission.best_routes(student, majors).values()))
    return Shortlist(
        admission.round,
        [offers[major] for major in majors],
        obstacles,
        partial(admission.open_plans, student),
    )


def _page_context(admission: Admission, student: Student) -> dict[str, Any]:
    current = admission.existing.get(student.pk)
    return {
        "round": admission.round,
        "student": student,
        "current": current,
        "applied_to": choice_names(current.majors) if current else "",
    }


@allow(Role.STUDENT)
def choose(request: SignedInRequest, round_id: int) -> HttpResponse:
    round, student = _public_round(round_id), _student(request)
    admission, earlier = Admission(round, [student]), EarlierFigures(round)
    majors = _listed_majors(request, round) if round.has_several_choices else []
    shortlist = _shortlist(admission, student, majors, earlier)
    search = MajorSearch(request.GET, shortlist.encoded if round.has_several_choices else None)
    quotas = round.quotas.filter(takes_applications=True).exclude(major=student.major_id)
    quotas = quotas.filter(major__in=admission.plans)
    if words := search.words():
        quotas = quotas.filter(
            Q(major__name__icontains=words)
            | Q(major__name_en__icontains=words)
            | Q(major__code__icontains=words)
        )
    offers = [
        offer_of(quota, admission, student, earlier) for quota in quotas.select_related("major__college")
    ]
    if college := search.cleaned_data.get("college"):
        offers = [offer for offer in offers if offer.college == college]
    general = admission.eligibility.rules.get(None)
    context = {
        **_page_context(admission, student),
        "title": _("Choose your majors") if round.has_several_choices else _("Choose a major"),
        "choice_rule": how_choices_are_taken(round.choice_rule),
        "shortlist": shortlist,
        "earlier": earlier,
        "search": search,
        "stops": _stops(round, admission, student),
        "general_rule": general,
        "general": requirements(general),
        # Majors with no seats for this student come last.
        "cards": [shortlist.card(offer) for offer in sorted(offers, key=lambda offer: not offer.ways)],
    }
    return render(request, "applications/choose.html", context)


@allow(Role.STUDENT)
def apply(request: SignedInRequest, round_id: int, major_id: int | None = None) -> HttpResponse:
    """The form and its check page post here; the pressed button says which step comes next."""
    round = _public_round(round_id)
    majors = _listed_majors(request, round) if major_id is None else [get_object_or_404(Major, pk=major_id)]
    if not majors:
        return redirect("applications:choose", round_id)
    if major_id is None and "choices" not in request.GET:
        # What is submitted must be the list that this page shows, whatever another tab does meanwhile.
        return redirect(_with_choices("applications:form", round, majors))
    form = _application_form(request, round, majors)
    step = request.POST.get("step")
    if step == "submit" and form.is_valid():
        try:
            services.submit(request.user, round, form.answers(), version=form.cleaned_data["version"])
        except Refusal as refusal:
            for reason in refusal.reasons:
                form.add_error(None, reason)
        else:
            drafts.discard(request.session, round)
            messages.success(request, _("Your application is submitted. This page is your receipt."))
            return redirect("applications:receipt", round_id)
    keeps_drafts = round.has_several_choices or form.asked or drafts.exists(request.session, round)
    if keeps_drafts and form.is_bound and (draft := form.draft()):
        drafts.keep(request.session, round, draft)
        if step == "keep":
            return HttpResponse(status=HTTPStatus.NO_CONTENT)
        if step == "choose" and not form.refused_a_file:
            return redirect(_with_choices("applications:choose", round, majors))
        if step == "print" and not form.refused_a_file:
            return redirect(reverse("applications:print", args=[round.pk], query={"draft": 1}))
    return _form_page(request, round, form, is_check=step == "check" and form.is_valid())


def _with_choices(view: str, round: Round, majors: Sequence[Major]) -> str:
    return f"{reverse(view, args=[round.pk])}?choices={encode(majors)}"


def _application_form(request: SignedInRequest, round: Round, majors: list[Major]) -> ApplicationForm:
    student = _student(request)
    return bind(
        ApplicationForm,
        request,
        student_id=student.pk,
        sender=Sender(request.user, partial(application_quota, request.user, round, majors)),
        majors=majors,
        plans=plans_to_ask(round, student, majors),
        cohort=student.cohort,
        needs_phone=bool(round.reviewer or round.has_assessments),
    )


def _form_page(
    request: SignedInRequest, round: Round, form: ApplicationForm, *, is_check: bool
) -> HttpResponse:
    student, majors = _student(request), form.majors
    admission, earlier = Admission(round, [student], only=majors), EarlierFigures(round)
    shortlist = _shortlist(admission, student, majors, earlier)
    current = admission.existing.get(student.pk)
    context = _page_context(admission, student)
    context |= {"form": form, "shortlist": shortlist, "earlier": earlier}
    if is_check:
        context |= {"title": _("Check your answers"), "lines": lines(round, majors, form.cohorts_joined)}
        answers = form.answers()
        context |= {"answered": list(answers.replies.items()), "files": by_material(answers.evidence)}
        return render(request, "applications/check.html", context)
    if not form.is_bound:
        context["draft"] = drafts.kept(request.session, round, current)
        form.start_from(student, current, context["draft"])
    if not form.non_field_errors():
        context["stops"] = _stops(round, admission, student) or about_choices(majors, shortlist.obstacles)
    context["has_other_majors"] = current and set(current.majors) != set(majors)
    title = (
        _("Fill in the form") if round.has_several_choices else _("Apply to %(major)s") % {"major": majors[0]}
    )
    return render(request, "applications/apply.html", {**context, "title": title})


@allow(Role.STUDENT)
def receipt(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = _public_round(round_id)
    mine = round.applications.filter(student=_student(request))
    application = mine.select_related("student", "home_major").with_choices().first()
    if application is None:
        return redirect("applications:choose", round.pk)
    context = {
        "title": _("Application receipt"),
        "round": round,
        "application": application,
        "summaries": summaries(application, request.user),
        "choices": encode(application.majors),
        "not_open_yet": timing_obstacle(round) if opens_later(round) else "",
        "is_announced": round.announcements.exists(),
    }
    return render(request, "applications/receipt.html", context)


@allow(Role.STUDENT)
def withdraw(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = _public_round(round_id)
    application = get_object_or_404(Application, round=round, student=_student(request))
    back = reverse("applications:receipt", args=[round.pk])
    if request.method != "POST" and not (round.takes_applications and application.is_standing):
        return redirect(back)

    def save(data: dict[str, Any]) -> str:
        services.withdraw(request.user, round)
        return back

    intro = _("You are withdrawing your application to %(major)s. You can apply again until the deadline.")
    context = {
        "title": _("Withdraw the application"),
        "intro": intro % {"major": choice_names(application.majors)},
        "button": _("Yes, withdraw it"),
        "danger": True,
        "back": back,
    }
    return form_page(
        request, bind(forms.Form, request), save, context, done=_("The application is withdrawn.")
    )
