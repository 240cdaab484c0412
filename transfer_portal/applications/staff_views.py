"""Applications as the office and the colleges read them."""

from typing import Any

from csp.constants import SELF
from csp.decorators import csp_replace
from django.db.models import Q
from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _

from transfer_portal.applications import services
from transfer_portal.applications.access import handed_in, reads_all, visible_to
from transfer_portal.applications.forms import ApplicationSearch
from transfer_portal.applications.models import Application, Choice
from transfer_portal.applications.summaries import summaries
from transfer_portal.applications.tables import ApplicationTable
from transfer_portal.core import evidence as evidence_files
from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.downloads import DownloadKind, described
from transfer_portal.core.forms import ReasonForm
from transfer_portal.core.pages import bind, form_page
from transfer_portal.core.roles import OFFICE, Role
from transfer_portal.core.tables import table_page
from transfer_portal.rounds.access import require_open_to
from transfer_portal.rounds.models import Round, Stage
from transfer_portal.rounds.views import office_context

RELATED = ("student", "home_major")


@allow(*OFFICE)
def application_list(request: SignedInRequest, round_id: int) -> HttpResponseBase:
    round = get_object_or_404(Round, pk=round_id)
    search = ApplicationSearch(request.GET)
    found = round.applications.select_related(*RELATED).with_choices()
    if words := search.words():
        found = found.filter(
            Q(student__number__contains=words) | Q(student__name__icontains=words) | Q(code__iexact=words)
        )
    if major := search.cleaned_data.get("major"):
        found = found.filter(
            Q(home_major=major) | Q(pk__in=Choice.objects.filter(major=major).values("application"))
        )
    if status := search.cleaned_data.get("status"):
        found = found.filter(status=status)
    takes_paper = request.user.is_officer and round.stage in services.PAPER_STAGES
    context = office_context(round, _("Applications"), search=search, takes_paper=takes_paper)
    return table_page(request, ApplicationTable(found, round), context, template="applications/list.html")


@allow(Role.COLLEGE, *OFFICE)
def detail(request: SignedInRequest, round_id: int, application_id: int) -> HttpResponse:
    require_open_to(request.user, get_object_or_404(Round, pk=round_id))
    found = visible_to(request.user).select_related("round", *RELATED)
    application = get_object_or_404(found, round=round_id, pk=application_id)
    context = {
        "layout": "rounds/office.html" if request.user.is_office else "base.html",
        "title": str(application),
        "round": application.round,
        "application": application,
        "summaries": summaries(application, request.user),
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


@allow(Role.OFFICER)
def withdraw(request: SignedInRequest, round_id: int, application_id: int) -> HttpResponse:
    application = get_object_or_404(Application, round=round_id, pk=application_id)
    back = reverse("applications:detail", args=[round_id, application.pk])

    def save(data: dict[str, Any]) -> str:
        services.withdraw_late(request.user, application, data["reason"])
        return back

    intro = _("The student is no longer ranked, and is told so. Any run made so far becomes stale.")
    if application.round.stage == Stage.ANNOUNCED:
        intro = _(
            "The lists are announced, so the round will need a new run, a new version and a new period."
        )
    title = _("Withdraw the application of %(student)s") % {"student": application.student}
    context = office_context(application.round, title, intro=intro, button=_("Yes, withdraw it"), back=back)
    form = bind(ReasonForm, request)
    return form_page(
        request, form, save, {**context, "danger": True}, done=_("The application is withdrawn.")
    )
