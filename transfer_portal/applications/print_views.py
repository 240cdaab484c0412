"""The application form on paper, for signatures and seals."""

from collections.abc import Sequence
from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from transfer_portal.applications import drafts
from transfer_portal.applications.forms import ApplicationForm, plans_to_ask
from transfer_portal.applications.materials import Asked, evidence_among, replies_among
from transfer_portal.applications.models import joined_label
from transfer_portal.applications.printing import Passage, fit
from transfer_portal.applications.services import Answers
from transfer_portal.applications.shortlist import decode
from transfer_portal.applications.summaries import Line, lines
from transfer_portal.catalog.models import Student
from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.decimals import as_text
from transfer_portal.core.evidence import Evidence
from transfer_portal.core.roles import Role
from transfer_portal.rounds.models import AdmissionPlan, Round, Stage
from transfer_portal.rounds.names import Names


@allow(Role.STUDENT)
def print_form(request: SignedInRequest, round_id: int) -> HttpResponse:
    """The submitted application or, with `?draft=1`, what is typed so far."""
    round = get_object_or_404(Round.objects.exclude(stage=Stage.DRAFT), pk=round_id)
    student = Student.objects.get(pk=request.user.student_id or 0)
    current = round.applications.filter(student=student).first()
    if "draft" in request.GET and (draft := drafts.kept(request.session, round, current)):
        majors = decode(round, draft["choices"])
        form = ApplicationForm(student.pk, majors, plans_to_ask(round, student, majors), student.cohort)
        form.start_from(student, current, draft)
        answers = form.initial_answers()
        plans = form.plans.get(answers.route, [])
        back = reverse("applications:form", args=[round.pk], query={"choices": draft["choices"]})
        context: dict[str, Any] = {"home": student.major, "cohort": student.cohort, "back": back}
        context["consent_is_open"] = "accepts_lower_year" not in form.initial
    elif current and current.is_standing:
        answers = Answers.of(current)
        plans = [choice.plan for choice in current.choices.select_related("plan")]
        back = reverse("applications:receipt", args=[round.pk])
        context = {"home": current.home_major, "cohort": current.cohort, "back": back, "application": current}
    else:
        return redirect("applications:receipt", round.pk)

    names = Names(round)
    names.major(context["home"])
    cohorts = [joined_label(plan, context["cohort"]) for plan in plans]
    choices = lines(round, [names.major(major) for major in answers.majors], cohorts)
    context |= {
        "title": _("Application form for a change of major"),
        "round": round,
        "student": student,
        "gpa": as_text(student.gpa),
        "answers": answers,
        "copies": choices if len(choices) > 1 else [],
        **_content(round, answers, choices, plans, context["cohort"], request.GET.get("major", "")),
    }
    return render(request, "applications/print.html", context)


def _content(
    round: Round,
    answers: Answers,
    choices: list[Line],
    plans: Sequence[AdmissionPlan],
    cohort: str,
    major_id: str,
) -> dict[str, Any]:
    """With a major's id, the copy for its college, which tells nothing of the other choices."""
    evidence, replies = answers.evidence, answers.replies
    if major_id:
        places = [place for place, line in enumerate(choices) if str(line.major.pk) == major_id]
        if not places:
            raise Http404
        choices, plans = [choices[places[0]]], plans[places[0] : places[0] + 1]
        if not round.takes_choices_in_turn:
            choices = [choices[0]._replace(label=_("Applied major"))]
        own = Asked.by(plans).names
        evidence, replies = evidence_among(evidence, own), replies_among(replies, own)
    asked = Asked.by(plans)
    passages = [Passage(_("Statement"), answers.statement)]
    passages += [Passage(question, replies.get(question, "")) for question in {**asked.questions, **replies}]
    if checklist := _checklist(asked, evidence):
        passages.append(Passage(_("Materials"), checklist))
    shows_consent = any(plan.may_drop_a_year(cohort) for plan in plans)
    return {
        "choices": choices,
        "shows_consent": shows_consent,
        "fitted": fit(passages, len(choices) + shows_consent),
        "is_copy": bool(major_id),
    }


def _checklist(asked: Asked, evidence: list[Evidence]) -> str:
    attached = dict.fromkeys(file.get("material") or file["name"] for file in evidence)
    return "\u2003".join(
        f"{'☑' if name in attached else '☐'} {name}" for name in {**asked.materials, **attached}
    )
