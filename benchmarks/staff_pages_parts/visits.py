"""Times what a member of staff can do at each address of the role-by-URL table."""

import re
import sys
import time
from collections.abc import Iterator
from contextlib import nullcontext
from copy import deepcopy
from datetime import timedelta
from urllib.parse import urljoin, urlsplit

import time_machine
from django.core.cache import cache
from django.core.management import call_command
from django.db import connection, transaction
from django.test import Client
from django.urls import resolve
from django.utils import timezone
from lxml import html

from benchmarks.staff_pages_parts.timing import Timing
from benchmarks.staff_pages_parts.worlds import WORLDS
from tests.permissions.table import Row, all_rows
from tests.support.assessed_world import POINTS
from tests.support.query_plans import take_statistics
from tests.support.world import run_jobs
from transfer_portal.core.refusals import Refusal
from transfer_portal.jobs.models import DeferredRequest, Job
from transfer_portal.sheets import write_csv
from transfer_portal.uploads.services import preview

STAGES = ["applying", "ranking", *POINTS, "allocating", "announced", "final", "archived"]
# The first of each group who may open a page is timed on it.
STAFF = [("officer", "administrator", "auditor"), ("college",), ("assessor",)]
TRIES = 2
# These change the session or ask another server, whatever the university's size.
NOT_TIMED = re.compile(r"accounts:(sign_out|test_campus|connections)|desks:demo")


def whole_roster(world):
    """The preview of a roster in which every student's GPA changes."""
    students = type(world.application.student).objects.values_list("number", "name", "major__name", "cohort")
    content = write_csv(["学号", "姓名", "专业", "年级", "绩点"], [[*row, "1.5"] for row in students])
    upload = preview(world.officer, "roster", "名册.csv", content)
    run_jobs()
    return [upload.pk]


FURTHER_ROWS = [Row("uploads:preview", {"officer"}, whole_roster)]


def time_world(fixture: str, students: int, applicants: int, only: str) -> dict[str, Timing]:
    rows = [row for row in [*all_rows(), *FURTHER_ROWS] if row.fixture == fixture]
    rows = [row for row in rows if re.search(only, str(row)) and not NOT_TIMED.match(row.route)]
    # Everybody has the same public pages, which are cached. `benchmarks.load` times those.
    rows = [row for row in rows if "public" not in row.allowed or row.route == "desks:home"]
    if not rows:
        return {}
    call_command("migrate", verbosity=0)
    with transaction.atomic():
        world = WORLDS[fixture](students, applicants)
    headers = {"Accept-Language": "zh-hans"}
    client, found = Client(raise_request_exception=False, headers=headers), {}
    for stage in sorted({row.stage for row in rows}, key=STAGES.index):
        take_statistics()
        world.reach(stage)
        take_statistics()
        for row in (row for row in rows if row.stage == stage):
            with transaction.atomic(), _moment_of(row):
                # A route can have several rows.
                label = str(row) + "+" * [one for one in rows if str(one) == str(row)].index(row)
                for what, timing in _time_row(client, deepcopy(world), row):
                    found[name := f"{label} {what}"] = timing
                    print(
                        f"{applicants} applicants: {timing.total:.2f} s {timing.kind} {timing.status} {name}",
                        file=sys.stderr,
                    )
                transaction.set_rollback(True)
    return found


def _time_row(client, world, row) -> Iterator[tuple[str, Timing]]:
    try:
        url = row.url(world)
    except Refusal:
        yield "cannot be set up", Timing("page", 500, 1, 1)
        return
    for group in STAFF:
        for visitor in [one for one in group if one in row.allowed][:1]:
            client.force_login(getattr(world, visitor))
            yield from ((f"{visitor} {what}".strip(), timing) for what, timing in _visit(client, url))


def _moment_of(row):
    """A round can be made final only once its period for objections is over."""
    later = timezone.now() + timedelta(days=10)
    return time_machine.travel(later) if row.route == "publication:finalise" else nullcontext()


def _visit(client, url) -> Iterator[tuple[str, Timing]]:
    """The page, a search on it, its export, and sending its first form."""
    response, timing = _time(client, "get", url)
    if response.status_code == 405:
        yield "(button)", _time(client, "post", url, {})[1]
        return
    yield "", timing
    if timing.kind == "download" or response.status_code != 200 or b"<main" not in response.content:
        return
    main = html.fromstring(response.text).find(".//main")
    joined = url + ("&" if "?" in url else "?")
    if main.xpath(".//form[@method='get']//input[@name='q']"):
        yield "(search)", _time(client, "get", f"{joined}q=王")[1]
    for ending in ("xlsx", "docx"):
        for link in main.xpath(f".//a[contains(@href, 'export={ending}') and starts-with(@href, '?')]")[:1]:
            yield f"({ending})", _time(client, "get", urljoin(url, link.get("href")))[1]
    for form in main.xpath(".//form[@method='post' and not(@action)]")[:1]:
        yield "(form)", _time(client, "post", url, _filled_in(form))[1]


def _filled_in(form) -> dict[str, list[str]]:
    """The form as it stands, with what it requires, and with its first button pressed."""
    for box in form.xpath(".//input[@type='checkbox' and @required]"):
        box.checked = True
    for field in form.xpath(".//*[self::textarea or self::input[@type='text']][@required or @name='reason']"):
        field.value = (field.value or "").strip() or "基准测试"
    values = form.form_values()
    values += [
        (one.get("name"), one.get("value", "")) for one in form.xpath(".//button")[:1] if one.get("name")
    ]
    return {name: [value for key, value in values if key == name] for name, _value in values}


def _time(client, method, url, data=None):
    """The quickest of a few tries, each with an empty cache, and each undone."""
    best = None
    for _try in range(TRIES):
        cache.clear()
        with transaction.atomic():
            response, timing = _once(client, method, url, data)
            transaction.set_rollback(True)
        best = min(best or timing, timing, key=lambda one: one.total)
        if timing.total > 1:
            break
    return response, best


def _once(client, method, url, data):
    # SQLite works in this process, so its processor time leaves out the machine's other work.
    clock = time.process_time if connection.vendor == "sqlite" else time.perf_counter
    began = clock()
    response = getattr(client, method)(url, data)
    if response.streaming:
        response.getvalue()
    answered = clock()
    is_deferred = (
        response.status_code == 302 and resolve(urlsplit(response.url).path).view_name == "jobs:deferred"
    )
    if is_deferred:
        run_jobs()
        if (job := DeferredRequest.objects.latest("pk").job).status != Job.Status.DONE:
            print(f"{url}: {job.message[:200]}", file=sys.stderr)
    if response.streaming or (is_deferred and method == "get") or "Content-Disposition" in response:
        kind = "download"
    elif method == "post":
        kind = "action"
    else:
        kind = "paged" if b'rel="next"' in response.content else "page"
    return response, Timing(kind, response.status_code, answered - began, clock() - began)
