"""The pages that only show marks."""

from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _

from transfer_portal.applications.models import Application
from transfer_portal.assessments.access import page_context, scheme_or_404
from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.roles import OFFICE, Role
from transfer_portal.core.tables import SearchForm, table_page
from transfer_portal.marking.progress import Progress, needs_ranking
from transfer_portal.marking.tables import CandidateTable, HistoryTable
from transfer_portal.marking.views.finding import overview_url, state_or_404

ROWS_ON_OVERVIEW = 15


@allow(Role.COLLEGE, *OFFICE)
def overview(request: SignedInRequest, round_id: int, scheme_id: int) -> HttpResponse:
    scheme = scheme_or_404(request.user, round_id, scheme_id)
    progress = Progress(request.user, scheme)
    plans = [
        {
            "state": state,
            "assessment": (assessment := state.standing.assessment),
            "table": assessment and CandidateTable(assessment, most=ROWS_ON_OVERVIEW, orderable=False),
            "can_rank": needs_ranking(state) and not state.obstacle(request.user),
        }
        for state in progress.states
    ]
    title = _("Marks and shortlists: %(scheme)s") % {"scheme": scheme}
    context = {"progress": progress, "next": progress.next, "plans": plans, "most": ROWS_ON_OVERVIEW}
    return render(request, "marking/overview.html", page_context(request.user, scheme, title) | context)


@allow(Role.COLLEGE, *OFFICE)
def candidates(request: SignedInRequest, round_id: int, scheme_id: int, plan_id: int) -> HttpResponseBase:
    scheme = scheme_or_404(request.user, round_id, scheme_id)
    state, search = state_or_404(scheme, plan_id), SearchForm(request.GET)
    if not (assessment := state.standing.assessment):
        raise Http404
    context = page_context(request.user, scheme, _("Marks: %(plan)s") % {"plan": state.plan})
    context |= {"search": search, "back": overview_url(scheme)}
    table = CandidateTable(assessment, search.words())
    return table_page(request, table, context, template="marking/table.html")


@allow(Role.COLLEGE, *OFFICE)
def history(request: SignedInRequest, round_id: int, scheme_id: int, application_id: int) -> HttpResponseBase:
    scheme = scheme_or_404(request.user, round_id, scheme_id)
    applicants = Application.objects.filter(choices__plan__assessed_by__scheme=scheme).distinct()
    application = get_object_or_404(applicants, pk=application_id)
    marks = application.marks.filter(step__scheme=scheme).select_related("step", "author").order_by("-pk")
    context = page_context(request.user, scheme, _("History of marks: %(name)s") % {"name": application})
    context |= {"back": overview_url(scheme)}
    return table_page(request, HistoryTable(marks), context, template="marking/table.html")
