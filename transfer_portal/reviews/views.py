from collections import Counter
from itertools import islice
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse, HttpResponseBase, QueryDict
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext as _
from django_tables2 import RequestConfig

from transfer_portal.applications.models import Application
from transfer_portal.applications.summaries import summaries
from transfer_portal.core import exports
from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.downloads import leave_to_worker
from transfer_portal.core.evidence import Sender
from transfer_portal.core.pages import bind, form_page
from transfer_portal.core.roles import OFFICE, Role
from transfer_portal.core.tables import table_page
from transfer_portal.reviews import services
from transfer_portal.reviews.cases import Case, State
from transfer_portal.reviews.facts import conditions_of, facts_of
from transfer_portal.reviews.forms import DecisionForm, SupplyForm
from transfer_portal.reviews.queries import cases_for, cases_of, has_review
from transfer_portal.reviews.queue import Queue
from transfer_portal.reviews.tables import CaseTable
from transfer_portal.rounds.access import visible_round
from transfer_portal.rounds.models import Round

CASES_PER_PAGE = 200
# In applications. A longer queue is counted and sorted only when the reader asks.
MAX_READ_WHOLE = 500
MAX_EXPORTED_IN_REQUEST = 500


@allow(Role.COLLEGE, *OFFICE)
def queue(request: SignedInRequest, round_id: int) -> HttpResponseBase:
    round = visible_round(request.user, round_id)
    search, filters = Queue(request.GET, round, request.user), _filters(request)
    context = _context(request, round, _("Review")) | {"search": search}
    if request.GET.get("export") in exports.ENDINGS:
        leave_to_worker(request, context["title"], is_large=search.size > MAX_EXPORTED_IN_REQUEST)
        table = CaseTable(list(search.cases()), request.user, query=filters, may_decide=False)
        return table_page(request, table, context)
    is_whole = search.size <= MAX_READ_WHOLE or "whole" in request.GET
    # One more than the pages so far hold shows whether there is another.
    most = None if is_whole else _page_number(request) * CASES_PER_PAGE + 1
    found = list(islice(search.cases(), most))
    table = CaseTable(
        found, request.user, query=filters, may_decide=not context["closed"], orderable=is_whole
    )
    RequestConfig(request, paginate={"per_page": CASES_PER_PAGE}).configure(table)
    table.offers_export, table.goes_on = True, len(found) == most
    form = bind(DecisionForm, request, cases=found)

    def save(data: dict[str, Any]) -> str:
        count = services.decide(request.user, round, data["tickets"], form.ruling())
        text = _("Cases decided: %(count)s. The students are told.")
        messages.success(request, text % {"count": count} if count else _("These decisions stood already."))
        return request.path + filters

    counts = (
        Counter(case.state for case in (cases_for(request.user, round) if filters else found))
        if is_whole
        else None
    )
    first = next((case for case in found if case.is_to_decide), None)
    context |= {
        "table": table,
        "is_whole": is_whole,
        "has_review": has_review(round, request.user),
        "counts": [(state, counts[state]) for state in State] if counts else [],
        "first": first and first.get_absolute_url() + filters,
    }
    return form_page(request, form, save, context, template="reviews/queue.html")


@allow(Role.COLLEGE, *OFFICE)
def case(request: SignedInRequest, round_id: int, application_id: int, plan_id: int) -> HttpResponse:
    round, filters = visible_round(request.user, round_id), _filters(request)
    application = get_object_or_404(Application, round=round, pk=application_id)
    own = cases_for(request.user, round, [application.pk])
    case = next((one for one in own if one.key == (application.pk, plan_id)), None)
    if case is None:
        raise Http404
    back = reverse("reviews:queue", args=[round.pk]) + filters
    form = bind(DecisionForm, request, cases=[case])

    def save(data: dict[str, Any]) -> str:
        services.decide(request.user, round, data["tickets"], form.ruling())
        decision = State(data["decision"]).label
        messages.success(request, _("%(case)s: %(decision)s.") % {"case": case, "decision": decision})
        following = _following(request, case) if "next" in request.POST else None
        return following.get_absolute_url() + filters if following else back

    context = _context(request, round, str(application)) | {
        "case": case,
        "application": application,
        "summary": summaries(application, request.user)[0],
        "conditions": conditions_of(case),
        "facts": facts_of(case),
        "history": application.reviews.filter(plan=case.plan_id).select_related("author").order_by("-pk"),
        "back": back,
    }
    return form_page(request, form, save, context, template="reviews/case.html")


@allow(Role.STUDENT)
def supply(request: SignedInRequest, round_id: int) -> HttpResponse:
    application = get_object_or_404(Application, round=round_id, student=request.user.student_id)
    round, back = application.round, reverse("desks:timeline", args=[round_id])
    cases = [case for case in cases_of(application) if case.due_at]
    sender = Sender(request.user, lambda: services.supply_quota(request.user, round, cases))
    form = bind(SupplyForm, request, cases=cases, owner=str(request.user.pk), sender=sender)

    def save(data: dict[str, Any]) -> str:
        services.supply(request.user, round, data["requests"], data["evidence"])
        return back

    context = {"title": _("Supply missing material"), "round": round, "cases": cases, "back": back}
    done = _("Your material is sent, and the application waits for review again.")
    return form_page(request, form, save, context, template="reviews/supply.html", done=done)


def _context(request: SignedInRequest, round: Round, title: str) -> dict[str, Any]:
    return {
        "round": round,
        "title": title,
        "closed": services.why_closed(request.user, round),
    }


def _filters(request: SignedInRequest) -> str:
    """The part of the address that narrows the queue."""
    kept = QueryDict(mutable=True)
    kept.update({name: value for name in Queue.base_fields if (value := request.GET.get(name))})
    return f"?{kept.urlencode()}" if kept else ""


def _following(request: SignedInRequest, case: Case) -> Case | None:
    """The next case to decide under the same filters, starting again from the top after the last."""
    queue = Queue(request.GET, case.round, request.user)
    return queue.next_to_decide(start=case.application.student.number) or queue.next_to_decide()


def _page_number(request: SignedInRequest) -> int:
    asked = request.GET.get("page", "")
    return max(int(asked), 1) if asked.isdecimal() and len(asked) < 10 else 1
