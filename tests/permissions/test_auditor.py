"""On every route of the table an auditor changes nothing, and is offered nothing that would be refused."""

import html
import re
from urllib.parse import parse_qs, urljoin, urlsplit

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext
from django.urls import resolve

from tests.permissions.table import all_rows, each_row, worlds_of_rows
from tests.support.sign_in import signed_in
from transfer_portal.applications.models import Application

REFUSED = (403, 404, 405)
# Of the account, only the auditor's own row: `send` checks that.
OWN_TABLES = {"accounts_user", "accounts_attempts", "accounts_unsentform", "django_session", "notices_notice"}
WRITE = re.compile(r'(?:INSERT(?: OR IGNORE)? INTO|UPDATE|DELETE FROM) "(\w+)"')
LINK = re.compile(r'<a [^>]*?href="([^"#]+)|hx-get="([^"]+)"')
FORM = re.compile(r'<form method="post"([^>]*)>(.*?)</form>', re.DOTALL)
STATEMENT = "只有学院能读的申请理由"


def is_own_business(path, public_routes):
    match = resolve(path)
    is_own = (
        path.startswith(("/my/account/", "/my/session/", "/my/unsent/")) or match.view_name == "notices:inbox"
    )
    return is_own or match.view_name in public_routes


def send(world, method, url):
    """The answer, and the tables that the request wrote to. The request is then undone."""
    with transaction.atomic():
        client = signed_in(world.auditor)
        others = type(world.auditor).objects.exclude(pk=world.auditor.pk).values
        before = list(others())
        with CaptureQueriesContext(connection) as queries:
            response = getattr(client, method)(url)
        written = {found[1] for query in queries if (found := WRITE.match(query["sql"]))}
        assert list(others()) == before, url
        transaction.set_rollback(True)
    return response, written


def kind_of(url):
    parts = urlsplit(url)
    return resolve(parts.path).view_name, *sorted(parse_qs(parts.query).keys() - {"sort"})


def crawl(world, start, seen, public_routes):
    """Follow one link of each kind that is not in `seen`."""
    client, waiting = signed_in(world.auditor), [(start, "")]
    while waiting:
        url, source = waiting.pop()
        response = client.get(url)
        assert response.status_code not in REFUSED, f"{source} links to {url}"
        if response.status_code != 200 or response.streaming or "html" not in response["Content-Type"]:
            continue
        assert STATEMENT not in response.text, url
        for attributes, body in FORM.findall(response.text):
            action = urlsplit(next(iter(re.findall(r'action="([^"]+)"', attributes)), url)).path
            assert "<button" not in body or is_own_business(action, public_routes), f"{url} posts to {action}"
        for found in LINK.findall(response.text):
            link = urljoin(url, html.unescape("".join(found)))
            if link.startswith("/") and kind_of(link) not in seen:
                seen.add(kind_of(link))
                waiting.append((link, url))


@pytest.mark.slow
@pytest.mark.parametrize(("fixture", "stage"), worlds_of_rows())
def test_an_auditor_only_reads(fixture, stage, request, db):
    public_routes = {row.route for row in all_rows() if "public" in row.allowed}
    built = request.getfixturevalue(fixture).reach(stage)
    Application.objects.update(statement=STATEMENT)
    # The language's link would change the rest of the visit.
    seen = {("core:language", "next")}
    crawl(built, "/", seen, public_routes)
    for row, url, world in each_row(built, fixture, stage):
        for method in ("get", "post"):
            response, written = send(world, method, url)
            assert written <= OWN_TABLES | {"audit_access"}, row
        # A form that an empty request leaves unsaved could be saved by a full one.
        assert response.status_code in REFUSED or is_own_business(urlsplit(url).path, public_routes), row
        if "auditor" in row.allowed and send(world, "get", url)[0].status_code == 200:
            crawl(world, url, seen, public_routes)
