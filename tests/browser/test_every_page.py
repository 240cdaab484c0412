"""Every page of the role-by-URL table, for every role that may open it, on a phone and at a desk.

With SCREENSHOTS set to a folder, each page is also saved there as a picture.
"""

import os
import re
from contextlib import ExitStack
from pathlib import Path

import pyotp
import pytest
from axe_playwright_python.sync_playwright import Axe
from django.db import transaction
from django.test import Client
from django.urls import reverse

from tests.permissions.table import all_rows
from tests.support.assessed_world import AssessedWorld
from tests.support.browser import DESK, PHONE, share_session, watch_for_errors
from tests.support.choice_world import ChoiceWorld
from tests.support.plan_world import PlanWorld
from tests.support.sign_in import give_password, sign_in, signed_in
from tests.support.world import World
from transfer_portal.rankings.states import list_state

WCAG = {"runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"], "resultTypes": ["violations"]}
SCREENS = {"zh-CN": DESK, "en": PHONE}
# What changes from one request to the next, or is the same layout's header for another person.
VOLATILE = re.compile(r'name="csrfmiddlewaretoken" value="\w+"|<header.*?</header>', re.DOTALL)

# Actions, files, fragments and redirects, by app. Every other route must show a page.
NO_PAGE = {
    "accounts": "campus sign_out staff_code staff_unlock clear_two_step student_code student_unlock "
    "campus_return test_campus deactivate_student reactivate_student time_left keep_unsent discard_unsent",
    "allocation": "start repeat file",
    "applications": "evidence archive left_out",
    "core": "language logo",
    "desks": "demo_rank",
    "jobs": "progress cancel retry",
    "marking": "draw release_shortlist",
    "notices": "retry",
    "operations": "health",
    "panels": "seat",
    "planning": "live start_comparison start_seats follow start_effect discard adopt_reuse "
    "start_reuse start_choice_rules borrow",
    "privacy": "export",
    "publication": "problem outcome notice workbook evidence compare decision full_decision",
    "rankings": "remind plan_assess",
    "rounds": "open end_exemption",
    "sittings": "place_all clear calendar",
    "transfers": "ticked",
    "uploads": "again file marked",
}
WITHOUT_A_PAGE = {f"{app}:{name}" for app, names in NO_PAGE.items() for name in names.split()}
# Pages that the table's rows do not reach. Each has a test of its own below.
OUT_OF_THE_WAY = {
    "accounts:setup",
    "accounts:second_step",
    "accounts:two_step_off",
    "accounts:signed_out",
    "rankings:sign_off",
}
WORLDS = {
    "world": World,
    "plan_world": PlanWorld,
    "choice_world": ChoiceWorld,
    "assessed_world": AssessedWorld,
}
PAGES = [row for row in all_rows() if row.allowed and row.route not in WITHOUT_A_PAGE | OUT_OF_THE_WAY]


def clients_with_a_page_of_their_own(world, row, url):
    pages = {}
    for visitor in sorted(row.allowed):
        client = Client() if visitor == "public" else signed_in(getattr(world, visitor))
        response = client.get(url)
        if response.status_code == 200 and not response.streaming and b"<html" in response.content[:200]:
            pages.setdefault(VOLATILE.sub("", response.text), (visitor, client))
    return dict(pages.values())


def faults_of(page):
    found = [
        f"{violation['id']}: {node['html'][:150]}"
        for violation in page.evaluate("async options => (await axe.run(options)).violations", WCAG)
        for node in violation["nodes"]
    ]
    if page.evaluate("document.documentElement.scrollWidth > document.documentElement.clientWidth"):
        found.append("scrolls sideways")
    if page.locator("h1").count() != 1:
        found.append("needs exactly one h1")
    if page.locator(".side").count() and page.locator("header [aria-current]").count() != 1:
        found.append("needs exactly one current menu item")
    if page.locator(".tabs").count() > 1:
        found.append("has more than one row of tabs")
    return found


@pytest.fixture(scope="module")
def tabs(browser):
    """One tab for each screen, and the errors they log. A new tab costs more than checking a page does."""
    pages, errors = {}, []
    for locale, viewport in SCREENS.items():
        pages[locale] = page = browser.new_page(locale=locale, viewport=viewport)
        page.set_default_timeout(60_000)
        page.add_init_script(Axe().axe_script)
        watch_for_errors(page, errors)
        # Or one visitor might be shown the page that the last one left in the cache.
        devtools = page.context.new_cdp_session(page)
        devtools.send("Network.enable")
        devtools.send("Network.setCacheDisabled", {"cacheDisabled": True})
    return pages, errors


@pytest.fixture
def faults_at(tabs, live_server, request):
    """`faults_at(url, visitor=client, ...)` opens the page on each screen, in each client's session."""
    pages, errors = tabs

    def look(page, url, client, status, name):
        page.context.clear_cookies()
        share_session(client, page.context, live_server)
        errors.clear()
        try:
            assert (page.goto(live_server + url).status, page.url) == (status, live_server + url)
            if folder := os.environ.get("SCREENSHOTS"):
                name = re.sub(r"\W+", "-", f"{request.node.name} {url} {name}")
                page.screenshot(path=Path(folder) / f"{name}.png", full_page=True)
            found = faults_of(page)
        finally:
            # A page that updates itself must not go on asking. Leaving it would cost a new process.
            page.evaluate("document.body.replaceChildren()")
        return found + errors

    def faults_at(url, status=200, **clients):
        assert clients, f"Nobody gets a page at {url}. If the route has none, add it to NO_PAGE."
        return {
            (visitor, locale): found
            for visitor, client in clients.items()
            for locale, page in pages.items()
            if (found := look(page, url, client, status, f"{visitor} {locale}"))
        }

    return faults_at


@pytest.mark.parametrize("row", PAGES, ids=str)
def test_page(row, db, faults_at, request):
    world = request.getfixturevalue(row.fixture)
    url = row.url(world)
    assert faults_at(url, **clients_with_a_page_of_their_own(world, row, url)) == {}


@pytest.mark.parametrize("address", ["", "http://transfer.example.edu"], ids=["no code", "setup code"])
def test_setup(faults_at, settings, address):
    settings.PORTAL_URL = address
    assert faults_at(reverse("accounts:setup"), public=Client()) == {}


def test_the_second_step_and_turning_it_off(world, faults_at):
    world.officer.totp_secret = pyotp.random_base32()
    give_password(world.officer)
    assert faults_at(reverse("accounts:second_step"), officer=sign_in("officer").client) == {}
    assert faults_at(reverse("accounts:two_step_off"), officer=signed_in(world.officer)) == {}


def test_signed_out_of_the_portal_but_not_the_campus(world, faults_at, settings, live_server):
    settings.PORTAL_CAS_URL = f"{live_server}/cas/"
    assert faults_at(reverse("accounts:signed_out"), public=Client()) == {}


def test_signing_off(world, faults_at):
    world.reach("ranking").rank_everyone()
    world.round.ranking_lists.update(signed_off_by=None, signed_off_at=None)
    state = list_state(world.round, world.computing, "in")
    ticket = f"{state.slug}:{state.stored.revision}"
    url = reverse("rankings:sign_off", args=[world.round.pk], query={"list": ticket})
    assert faults_at(url, college=signed_in(world.college), officer=signed_in(world.officer)) == {}


def test_the_error_page(world, faults_at):
    assert faults_at("/no-such-page/", status=404, public=Client()) == {}


def test_no_page_is_left_out(db):
    rows = [row for row in all_rows() if row.route in WITHOUT_A_PAGE]
    assert {row.route for row in rows} == WITHOUT_A_PAGE
    for row in rows:
        with transaction.atomic():
            world = WORLDS[row.fixture]()
            assert not clients_with_a_page_of_their_own(world, row, row.url(world)), f"{row} has a page"
            transaction.set_rollback(True)


def test_a_faulty_page_is_noticed(tabs, faults_at):
    html = '<input><p style="width: 900px">wide</p><script>console.error("broken")</script>'
    with ExitStack() as stack:
        for page in tabs[0].values():
            stack.enter_context(
                page.route("**/faulty/", lambda route: route.fulfill(body=html, content_type="text/html"))
            )
        found = faults_at("/faulty/", public=Client())["public", "en"]
    assert {"label", "scrolls sideways", "needs exactly one h1"} <= {fault.split(":")[0] for fault in found}
    assert any(fault.endswith("broken") for fault in found)


def test_a_case_that_opens_no_page_fails(world, faults_at):
    with pytest.raises(AssertionError, match="Nobody gets a page"):
        faults_at(reverse("core:logo"))
    with pytest.raises(AssertionError, match="sign-in"):
        faults_at(reverse("accounts:setup"), public=Client())
