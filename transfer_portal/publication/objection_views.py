"""Objections, for those who raise them and for the office that answers."""

from typing import Any

from django.contrib import messages
from django.db.models import Case, Q, When
from django.forms import Form
from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from transfer_portal.catalog.models import student_label
from transfer_portal.core import evidence as evidence_files
from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.downloads import DownloadKind, described
from transfer_portal.core.pages import bind, form_page
from transfer_portal.core.roles import ACTING, OFFICE, Role
from transfer_portal.core.tables import table_page
from transfer_portal.publication import objections
from transfer_portal.publication.editions import Edition, edition_of
from transfer_portal.publication.forms import AnswerForm, ObjectionForm, PaperObjectionForm, QueueSearch
from transfer_portal.publication.models import Objection
from transfer_portal.publication.own_results import own_results
from transfer_portal.publication.tables import QueueTable
from transfer_portal.rounds.models import Round
from transfer_portal.rounds.views import office_context


@allow(reader=Role.AUDITOR)
def my_objections(request: SignedInRequest, round_id: int) -> HttpResponse:
    edition = edition_of(round_id)
    round = edition.round

    def save(data: dict[str, Any]) -> str:
        objections.raise_objection(request.user, round, data["text"], data["evidence"])
        return request.path

    context = {
        "title": _("My objections"),
        "round": round,
        "announcement": edition.latest,
        "contact": edition.contact,
        "obstacle": objections.objection_obstacle(round),
        "objections": round.objections.filter(raised_by=request.user).order_by("-id"),
    }
    if not request.user.has_role(*ACTING):
        context |= {"obstacle": _("This account cannot raise an objection."), "objections": []}
    done = _("The office has your objection. You will get a notice when it is answered.")
    sender = evidence_files.Sender(request.user, lambda: objections.objection_quota(request.user, round))
    form = bind(ObjectionForm, request, owner=f"user {request.user.pk}", sender=sender)
    return form_page(request, form, save, context, template="publication/my_objections.html", done=done)


@allow(*ACTING)
def retract(request: SignedInRequest, round_id: int, objection_id: int) -> HttpResponse:
    objection = get_object_or_404(Objection, round=round_id, pk=objection_id, raised_by=request.user)
    back = reverse("publication:object", args=[round_id])
    if request.method != "POST" and not objection.is_open:
        return redirect(back)

    def save(_data: dict[str, Any]) -> str:
        objections.retract(request.user, objection)
        return back

    if objection.withdraws_id:
        intro = _("Your application will stand, as if you had not asked to give up the transfer.")
    else:
        intro = _("The office will not answer it. You can object again only while the period runs.")
    context = {
        "title": _("Take back: %(subject)s") % {"subject": objection},
        "intro": intro,
        "button": _("Yes, take it back"),
        "back": back,
    }
    return form_page(request, bind(Form, request), save, context, done=_("You have taken it back."))


@allow()
def evidence(request: SignedInRequest, round_id: int, objection_id: int, index: int) -> HttpResponseBase:
    objection = get_object_or_404(Objection, round=round_id, pk=objection_id)
    if not request.user.is_office and objection.raised_by_id != request.user.pk:
        raise Http404
    file, owner = evidence_files.download(objection.evidence, index), objection.raised_by
    which = _("%(objection)s, file %(number)s") % {"objection": objection, "number": index + 1}
    return described(file, student_label(owner.name, owner.username), which, kind=DownloadKind.EVIDENCE)


@allow(*OFFICE)
def queue(request: SignedInRequest, round_id: int) -> HttpResponseBase:
    round = get_object_or_404(Round, pk=round_id)
    search = QueueSearch(request.GET)
    open_first = Case(When(status=Objection.Status.OPEN, then=0), default=1)
    found = round.objections.select_related("raised_by", "announcement").order_by(open_first, "id")
    if words := search.words():
        who = Q(raised_by__name__icontains=words) | Q(raised_by__username__icontains=words)
        found = found.filter(who | Q(text__icontains=words))
    if status := search.cleaned_data.get("status"):
        found = found.filter(status=status)
    context = office_context(round, _("Objections"), search=search, intro=_state_of_queue(round))
    context["takes_paper"] = request.user.is_officer and not objections.paper_obstacle(round)
    return table_page(request, QueueTable(found), context, template="publication/queue.html")


def _state_of_queue(round: Round) -> str:
    count, latest = round.objections.open().count(), round.announcements.first()
    obstacle = objections.objection_obstacle(round)
    if count:
        text = _("Awaiting an answer: %(count)s. The round cannot be final until each is answered.")
        return text % {"count": count}
    if obstacle or latest is None:
        return obstacle
    text = _("Nothing awaits an answer. The objection period runs until %(moment)s.")
    return text % {"moment": latest.closing_label}


@allow(Role.OFFICER)
def key_in(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = get_object_or_404(Round, pk=round_id)
    back = reverse("publication:queue", args=[round_id])
    if request.method != "POST" and (obstacle := objections.paper_obstacle(round)):
        messages.info(request, obstacle)
        return redirect(back)

    def save(data: dict[str, Any]) -> str:
        details = (data[name] for name in ("student", "received_on", "text", "evidence"))
        objection = objections.key_in(request.user, round, *details)
        return reverse("publication:objection", args=[round_id, objection.pk])

    sender = evidence_files.Sender(request.user, lambda: objections.paper_quota(request.user, round))
    # After the period, today would be wrong, and only the clerk knows the right day.
    initial = {} if objections.objection_obstacle(round) else {"received_on": timezone.localdate()}
    form = bind(PaperObjectionForm, request, owner=f"user {request.user.pk}", sender=sender, initial=initial)
    context = office_context(
        round,
        _("Key in a paper objection"),
        intro=_(
            "One that was received within the objection period can be keyed in until the round is final."
        ),
        button=_("Save and tell the student"),
        back=back,
    )
    done = _("The objection is recorded, and the student has been told.")
    return form_page(request, form, save, context, template="publication/key_in.html", done=done)


@allow(*OFFICE)
def objection(request: SignedInRequest, round_id: int, objection_id: int) -> HttpResponse:
    related = Objection.objects.select_related("round", "announcement", "raised_by", "answered_by")
    objection = get_object_or_404(related, round=round_id, pk=objection_id)

    def save(data: dict[str, Any]) -> str:
        upheld = data["decision"] == Objection.Status.UPHELD
        objections.answer(request.user, objection, upheld=upheld, text=data["text"])
        return reverse("publication:manage" if upheld else "publication:queue", args=[round_id])

    context = office_context(objection.round, str(objection), objection=objection)
    # The newest, since a correction may have settled the matter meanwhile.
    if versions := own_results(Edition(objection.round), objection.raised_by.student_id):
        own, plans = versions[0], dict(objection.round.plans.values_list("number", "pk"))
        context |= {
            "own": own,
            "result": own.result,
            "application": objection.round.applications.get(code=own.result.code),
            "rankings": [(one, plans.get(one.plan.number)) for one in own.choices],
        }
    form = bind(AnswerForm, request, objection=objection)
    done = _("The answer has been sent.")
    return form_page(request, form, save, context, template="publication/objection.html", done=done)
