"""Every private file that a route of the table sends is in the access log, and no public one."""

import pytest
from django.test import Client

from tests.permissions.table import each_row, worlds_of_rows
from tests.support.sign_in import signed_in
from transfer_portal.audit.models import Access

# Pages with a button for printing that show one person their own data, or only figures.
NO_SHEET_OF_STUDENTS = {
    "applications:print",
    "applications:receipt",
    "planning:report",
    "publication:my_slip",
    "sittings:ticket",
}
# Their JSON is about the session, and only a page's script reads it.
FOR_SCRIPTS = {"accounts:keep_unsent", "accounts:time_left"}


def is_file(response):
    is_for_a_script = response.wsgi_request.resolver_match.view_name in FOR_SCRIPTS
    return response.status_code == 200 and "text/html" not in response["Content-Type"] and not is_for_a_script


def answers(client, url):
    """The page, and each file that it offers at its own address."""
    response = client.get(url)
    yield client.post(url) if response.status_code == 405 else response
    for query in ("export=csv", "template"):
        if response.status_code == 200 and not is_file(response) and offers(response, query):
            yield client.get(f"{url}{'&' if '?' in url else '?'}{query}")


def offers(page, query):
    return any(f"{mark}{query}" in page.text for mark in ("?", "&amp;"))


@pytest.mark.slow
@pytest.mark.parametrize(("fixture", "stage"), worlds_of_rows())
def test_each_private_download_is_recorded_once_and_no_public_one(fixture, stage, request, db):
    for row, url, world in each_row(request.getfixturevalue(fixture), fixture, stage):
        if not (visitors := sorted(row.allowed - {"public"})):
            continue
        user = getattr(world, visitors[-1])
        downloads = Access.objects.filter(event__startswith="download.")
        seen = list(downloads.values_list("pk", flat=True))
        for response in answers(signed_in(user), url):
            new = list(downloads.exclude(pk__in=seen))
            seen += [record.pk for record in new]
            is_sheet = not is_file(response) and b"data-print" in response.content
            is_download = is_file(response) or (is_sheet and row.route not in NO_SHEET_OF_STUDENTS)
            if not is_download or Client().get(response.wsgi_request.get_full_path()).status_code == 200:
                assert not new, row
                continue
            assert [(one.actor_login, one.address) for one in new] == [(user.username, "127.0.0.1")], row
            assert new[0].subject, f"Say what {row} sends, with core.downloads.described."
