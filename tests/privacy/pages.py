"""Every address of a `Life`, made from the routes themselves, so that a new page is covered."""

from itertools import product
from uuid import uuid4

from django.urls import NoReverseMatch, URLResolver, get_resolver, reverse

from tests.permissions.table import all_rows
from tests.privacy.searching import found_in
from tests.support.sign_in import signed_in
from transfer_portal.audit.models import Entry

# These say nothing of a round, and some sign the visitor out.
OTHER_APPS = {"accounts", "core", "operations"}


def routes(resolver, namespace="", names=()):
    for pattern in resolver.url_patterns:
        own = (*names, *pattern.pattern.regex.groupindex)
        if isinstance(pattern, URLResolver):
            yield from routes(pattern, pattern.namespace or namespace, own)
        elif namespace not in OTHER_APPS:
            yield f"{namespace}:{pattern.name}", own


def addresses_for(life, role):
    """Those of every route that the role-by-URL table opens to this role."""
    allowed = {row.route for row in all_rows() if role in row.allowed}
    marked = Entry.objects.filter(action__in=["assessment.mark", "ranking.mark", "application.change"])
    entries = dict(marked.order_by("pk").values_list("action", "pk"))
    uploads = life.roster_upload, life.marks_upload, life.ranking_upload, life.faulty_upload
    values = {
        "round_id": [life.round.pk],
        "application_id": [life.application.pk],
        "pk": [life.person.pk],
        "student_id": [life.person.pk],
        "college_id": [life.informatics.pk],
        "major_id": [life.finance.pk],
        "direction": ["out"],
        "plan_id": [life.computing_plan.pk, life.software_plan.pk],
        "scheme_id": [life.scheme.pk],
        "step_id": [life.exam.pk, life.interview.pk],
        "sitting_id": [life.interview_sitting.pk],
        "objection_id": [life.objection.pk],
        "upload_id": [one.pk for one in uploads],
        "entry_id": list(entries.values()),
        "version": [1, life.application.version],
        "key": [uuid4()],
        "transfer_id": list(life.round.transfers.values_list("pk", flat=True)[:1]),
        "number": [1],
        "index": [0, 1],
        "kind": ["roster", "rankings", "marks"],
        "scope": ["all", f"{life.finance.pk}-out", f"step-{life.exam.pk}"],
    }
    for route, names in routes(get_resolver()):
        for chosen in product(*(values.get(name, [1]) for name in names)) if route in allowed else ():
            try:
                yield reverse(route, kwargs=dict(zip(names, chosen, strict=True)))
            except NoReverseMatch:
                # Rules and uploads each have their own kind of scope.
                assert "scope" in names, route


def visit(life, role, addresses=None):
    """Each response by its address. Without `addresses`: all that open, with the exports that they offer."""
    client = signed_in(getattr(life, role))
    if addresses is not None:
        return {address: client.get(address) for address in addresses}
    pages = {address: client.get(address) for address in addresses_for(life, role)}
    for address, page in list(pages.items()):
        for query in ("?export=xlsx", "?template"):
            if not page.streaming and query.encode() in page.content:
                pages[address + query] = client.get(address + query)
    assert [address for address, page in pages.items() if page.status_code >= 500] == []
    return {address: page for address, page in pages.items() if page.status_code == 200}


def shown(secrets, pages):
    """For each secret that a page or a download holds, by its name: the addresses."""
    return found_in(secrets, lambda: ((address, page.getvalue()) for address, page in pages.items()))
