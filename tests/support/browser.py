"""Chromium, for pytest. A page that logs a console error fails its test."""

import os
import re
import shutil
from functools import cache

import pytest
from django.conf import settings
from django.test import Client
from playwright.sync_api import expect, sync_playwright

# The headless shell is the same engine without the browser's windows, and what Playwright itself would use.
CHROMIUM_NAMES = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome", "chrome")
DESK = {"width": 1366, "height": 768}
PHONE = {"width": 360, "height": 740}


def chromium_path():
    return next(filter(None, map(shutil.which, CHROMIUM_NAMES)), None)


@cache
def switches():
    """Chromium's switches, which leave out work that no test looks at.

    That is the address bar's pop-ups, a new frame for each page, and optimising scripts that run once.
    """
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=chromium_path())
        command = chromium.new_browser_cdp_session().send("SystemInfo.getInfo")["commandLine"]
    # Only the last such switch counts, so ours must repeat Playwright's.
    playwrights = re.findall(r"--disable-features=(\S+)", command)
    features = ",".join([*playwrights, "WebUIOmniboxPopup", "WebUIOmniboxAimPopup", "RenderDocument"])
    return ["--disable-quic", f"--disable-features={features}", "--js-flags=--no-opt --no-maglev"]


@pytest.fixture(scope="module")
def browser():
    if not chromium_path():
        pytest.skip("Chromium is needed: put chromium on PATH")
    expect.set_options(timeout=60_000)
    args = switches()
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        # Playwright's event loop makes Django think that the test is asynchronous.
        patch.setitem(os.environ, "DJANGO_ALLOW_ASYNC_UNSAFE", "true")
        chromium = playwright.chromium.launch(executable_path=chromium_path(), args=args)
        yield chromium
        chromium.close()


def watch_for_errors(page, errors):
    """Add to `errors` whatever error the page logs or throws from now on."""
    visited = set()

    def note(message):
        # The browser also logs a page's own status of 4xx, which is no fault of that page.
        is_own_status = "Failed to load resource" in message.text and message.location["url"] in visited
        if message.type == "error" and not is_own_status:
            errors.append(f"{page.url}: {message.text}")

    page.on("request", lambda request: request.is_navigation_request() and visited.add(request.url))
    page.on("console", note)
    page.on("pageerror", lambda error: errors.append(f"{page.url}: {error}"))


def share_session(client, context, base_url):
    """Give a browser context the session of one of Django's test clients."""
    name = settings.SESSION_COOKIE_NAME
    if name in client.cookies:
        context.add_cookies([{"name": name, "value": client.cookies[name].value, "url": str(base_url)}])


@pytest.fixture
def open_page(browser):
    """`open_page(base_url)` is a new visitor. With `user`, they are signed in to `live_server` already."""
    contexts, errors = [], []

    def open_page(base_url, user=None, *, locale="en", **options):
        context = browser.new_context(base_url=str(base_url), locale=locale, **options)
        context.set_default_timeout(60_000)
        contexts.append(context)
        if user:
            client = Client()
            client.force_login(user)
            share_session(client, context, base_url)
        page = context.new_page()
        watch_for_errors(page, errors)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not errors
