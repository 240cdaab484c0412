"""The student's journey: find a major, answer, check, and get a receipt."""

from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from transfer_portal.applications import services
from transfer_portal.applications.checks import Admission, timing_obstacle
from transfer_portal.applications.forms import ApplicationForm, MajorSearch
from transfer_portal.applications.models import Application
from transfer_portal.applications.offers import offer_of
from transfer_portal.catalog.models import Major, Student
from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.pages import bind, form_page
from transfer_portal.core.refusals import Refusal
from transfer_portal.core.roles import Role
from transfer_portal.rounds.eligibility import requirements
from transfer_portal.rounds.models import Round, Stage


def _public_round(round_id: int) -> Round:
    return get_object_or_404(Round.objects.exclude(stage=Stage.DRAFT), pk=round_id)


def _student(request: SignedInRequest) -> Student:
    assert request.user.student is not None
    return request.user.student


def _stops(round: Round, admission: Admission, student: Student) -> list[str]:
    late = timing_obstacle(round)
    return [late] if late else admission.student_obstacles(student)


@allow(Role.STUDENT)
def choose(request: SignedInRequest, round_id: int) -> HttpResponse:
    round, student = _public_round(round_id), _student(request)
    admission = Admission(round, [student])
    search = MajorSearch(request.GET)
    quotas = round.quotas.filter(takes_applications=True).exclude(major=student.major_id)
    quotas = quotas.filter(major__in=admission.plans)
    if words := search.words():
        quotas = quotas.filter(
            Q(major__name__icontains=words)
            | Q(major__name_en__icontains=words)
            | Q(major__code__icontains=words)
        )
    offers = [offer_of(quota, admission, student) for quota in quotas.select_related("major__college")]
    if college := search.cleaned_data.get("college"):
        offers = [offer for offer in offers if offer.college == college]
    general = admission.eligibility.rules.get(None)
    context = {
        "title": _("Choose a major"),
        "round": round,
        "student": student,
        "search": search,
        "stops": _stops(round, admission, student),
        "general_rule": general,
        "general": requirements(general),
        "current": admission.existing.get(student.pk),
        # Majors with no seats for this student come last.
        "offers": sorted(offers, key=lambda offer: not offer.ways),
    }
    return render(request, "applications/choose.html", context)


@allow(Role.STUDENT)
def apply(request: SignedInRequest, round_id: int, major_id: int) -> HttpResponse:
    """The form and its check page post here; the pressed button says which step comes next."""
    round, major = _public_round(round_id), get_object_or_404(Major, pk=major_id)
    options: dict[str, Any] = {"student_id": request.user.student_id}
    if request.method != "POST":
        options["current"] = round.applications.filter(student=_student(request)).first()
    # Only a table of plans changes what the form asks.
    if round.has_plan_table:
        student = _student(request)
        plans = Admission(round, [student], only=[major]).open_plans(student, major)
        options |= {"plans": plans, "cohort": student.cohort}
    form = bind(ApplicationForm, request, **options)
    step = request.POST.get("step") if form.is_valid() else "edit"
    if step == "submit":
        try:
            services.submit(request.user, round, form.answers(major), version=form.cleaned_data["version"])
        except Refusal as refusal:
            for reason in refusal.reasons:
                form.add_error(None, reason)
        else:
            messages.success(request, _("Your application is submitted. This page is your receipt."))
            return redirect("applications:receipt", round_id)

    student = _student(request)
    admission = Admission(round, [student], only=[major])
    offer = offer_of(get_object_or_404(round.quotas, major=major), admission, student)
    context: dict[str, Any] = {
        "round": round,
        "major": major,
        "student": student,
        "form": form,
        "current": admission.existing.get(student.pk),
    }
    if step == "check":
        return render(request, "applications/check.html", {**context, "title": _("Check your answers")})
    stops = [] if form.non_field_errors() else _stops(round, admission, student) or offer.obstacles
    context |= {"title": _("Apply to %(major)s") % {"major": major}, "offer": offer, "stops": stops}
    return render(request, "applications/apply.html", context)


@allow(Role.STUDENT)
def receipt(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = _public_round(round_id)
    mine = round.applications.filter(student=_student(request))
    application = mine.select_related("student", "home_major").first()
    if application is None:
        return redirect("applications:choose", round.pk)
    versions = application.history()
    context = {
        "title": _("Application receipt"),
        "round": round,
        "application": application,
        "versions": versions,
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
        "intro": intro % {"major": application.target_major},
        "button": _("Yes, withdraw it"),
        "danger": True,
        "back": back,
    }
    return form_page(
        request, bind(forms.Form, request), save, context, done=_("The application is withdrawn.")
    )
