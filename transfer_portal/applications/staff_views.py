"""Applications as the office and the colleges read them."""

from typing import Any

from csp.constants import SELF
from csp.decorators import csp_replace
from django.http import FileResponse, Http404, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from transfer_portal.applications import services
from transfer_portal.applications.access import handed_in, reads_all, visible_to
from transfer_portal.applications.archives import Archive, safe_name
from transfer_portal.applications.models import Application
from transfer_portal.applications.paper import stage_obstacle
from transfer_portal.applications.search import ApplicationSearch
from transfer_portal.applications.summaries import summaries
from transfer_portal.applications.tables import ApplicationTable
from transfer_portal.applications.wording import student_name
from transfer_portal.core import evidence as evidence_files
from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.downloads import DownloadKind, described, leave_to_worker
from transfer_portal.core.forms import ReasonForm
from transfer_portal.core.pages import bind, form_page
from transfer_portal.core.roles import OFFICE, Role
from transfer_portal.core.tables import table_page
from transfer_portal.intake.wording import join_all
from transfer_portal.rounds.access import require_open_to, visible_round
from transfer_portal.rounds.models import Round, Stage
from transfer_portal.rounds.names import Names
from transfer_portal.rounds.views import office_context

RELATED = ("student", "home_major")


@allow(*OFFICE)
def application_list(request: SignedInRequest, round_id: int) -> HttpResponseBase:
    round = get_object_or_404(Round, pk=round_id)
    search = ApplicationSearch(request.GET, round)
    table = ApplicationTable(search.found().select_related(*RELATED).defer("statement"), round)
    context = office_context(
        round,
        _("Applications"),
        search=search,
        takes_paper=_takes_paper(request, round),
        plans=Names(round).plans(search.plans()),
    )
    return table_page(request, table, context, template="applications/list.html")


def _takes_paper(request: SignedInRequest, round: Round) -> bool:
    return request.user.is_officer and not stage_obstacle(round)


@allow(Role.COLLEGE, *OFFICE)
def detail(request: SignedInRequest, round_id: int, application_id: int) -> HttpResponse:
    require_open_to(request.user, get_object_or_404(Round, pk=round_id))
    found = visible_to(request.user).select_related("round", *RELATED)
    application = get_object_or_404(found, round=round_id, pk=application_id)
    context = {
        "title": student_name(application.student),
        "round": application.round,
        "application": application,
        "summaries": summaries(application, request.user),
        "subjects": join_all(application.student.subjects),
        "takes_paper": _takes_paper(request, application.round),
    }
    return render(request, "applications/detail.html", context)


# Browsers show a PDF through an embedded viewer, which the site's own policy forbids.
@csp_replace({"object-src": [SELF]})  # type: ignore[arg-type]
@allow()
def evidence(
    request: SignedInRequest, round_id: int, application_id: int, version: int, index: int
) -> HttpResponseBase:
    application = get_object_or_404(Application, round=round_id, pk=application_id)
    reads_history = reads_all(request.user, application)
    # An earlier version may have been meant for another college.
    reads_latest = (
        version == application.version and visible_to(request.user).filter(pk=application.pk).exists()
    )
    if not (reads_history or reads_latest):
        raise Http404
    visible = handed_in(request.user, application, get_object_or_404(application.versions, number=version))
    file = evidence_files.download(visible.evidence, index, inline=request.GET.get("inline") == "1")
    which = _("Application, version %(version)s, file %(number)s") % {"version": version, "number": index + 1}
    return described(file, application.student, which, kind=DownloadKind.EVIDENCE)


@allow(Role.COLLEGE, *OFFICE)
def archive(request: SignedInRequest, round_id: int, plan_id: int) -> HttpResponseBase:
    user = request.user
    round = visible_round(user, round_id)
    plans = round.plans.with_terms()
    plan = get_object_or_404(plans if user.is_office else plans.of_colleges(user.college_ids), pk=plan_id)
    Names(round).plans([plan])
    title, content = _("Materials of %(plan)s") % {"plan": plan}, Archive(plan, user)
    written = content.write(leave_to_worker(request, title, is_large=content.is_large))
    file = FileResponse(written, as_attachment=True, filename=f"{safe_name(title)}.zip")
    return described(file, title, _("Applicants: %(count)s") % {"count": len(content.applicants)})


@allow(Role.OFFICER)
def withdraw(request: SignedInRequest, round_id: int, application_id: int) -> HttpResponse:
    application = get_object_or_404(Application, round=round_id, pk=application_id)
    back = reverse("applications:detail", args=[round_id, application.pk])

    def save(data: dict[str, Any]) -> str:
        services.withdraw_late(request.user, application, data["reason"])
        return back

    if request.method != "POST" and (application.round.is_closed or not application.is_standing):
        return redirect(back)
    intro = _("The student is no longer ranked, and is told so. Any run made so far becomes stale.")
    if application.round.takes_applications:
        intro = _("The student is told so, and can apply again until the deadline.")
    elif application.round.stage in (Stage.APPLYING, Stage.RANKING):
        intro = _("The student will not be ranked, and is told so.")
    elif application.round.stage == Stage.ANNOUNCED:
        intro = _(
            "The lists are announced. The round will need a new run and version, and its period restarts."
        )
    title = _("Withdraw the application of %(student)s") % {"student": student_name(application.student)}
    context = office_context(application.round, title, intro=intro, button=_("Yes, withdraw it"), back=back)
    form = bind(ReasonForm, request)
    return form_page(
        request, form, save, {**context, "danger": True}, done=_("The application is withdrawn.")
    )
