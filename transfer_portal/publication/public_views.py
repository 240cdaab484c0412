"""The announced lists, for anyone."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponseBase
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from transfer_portal.core.access import allow
from transfer_portal.core.downloads import described
from transfer_portal.core.tables import SearchForm
from transfer_portal.publication.caching import Content, Copy, public_page
from transfer_portal.publication.editions import Edition, edition_of
from transfer_portal.publication.lists import PublicLists, changes_in, lists_of, public_lists, searchable
from transfer_portal.publication.models import Announcement
from transfer_portal.publication.word_notice import DOCX_TYPE, word_notice
from transfer_portal.publication.workbook import public_workbook
from transfer_portal.sheets import XLSX_TYPE

TRANSFERS_PER_PAGE = 200
MOST_MATCHES = 100


@public_page
def latest(request: HttpRequest, edition: Edition) -> Content:
    if edition.latest:
        return _overview(request, edition, edition.latest)
    body = render_to_string("publication/not_announced.html", {"round": edition.round})
    return Content(_title(edition), body, is_cacheable=not request.GET)


@public_page
def version(request: HttpRequest, edition: Edition, version: int) -> Content:
    return _overview(request, edition, edition.version(version))


@public_page
def major(request: HttpRequest, edition: Edition, version: int, major_id: int) -> Content:
    return _majors(request, edition, version, lambda lists: str(lists.majors[0].major), major_id=major_id)


@public_page
def college(request: HttpRequest, edition: Edition, version: int, college_id: int) -> Content:
    def name(lists: PublicLists) -> str:
        return (lists.majors[0].major if lists.majors else lists.plans[0].plan).college_label

    return _majors(request, edition, version, name, college_id=college_id)


@public_page
def everything(request: HttpRequest, edition: Edition, version: int) -> Content:
    return _majors(request, edition, version, lambda lists: _("All majors"))


@require_safe
def audit_file(request: HttpRequest, round_id: int, version: int, name: str) -> HttpResponseBase:
    edition = edition_of(round_id)
    announcement = edition.version(version)

    def make() -> Copy:
        text = getattr(announcement.run, f"{name}_json")
        return Copy(text.encode(), "application/json", f"{name}.json")

    def answer(request: HttpRequest) -> HttpResponseBase:
        return described(edition.cached((name, version), make).answer(request), announcement, f"{name}.json")

    # `allow` comes before the ETag is compared, and forbids storing the answer.
    return (answer if edition.round.has_public_audit_files else allow()(answer))(request)


@require_safe
def notice(request: HttpRequest, round_id: int, version: int) -> HttpResponseBase:
    return _document(request, round_id, version, word_notice, "docx", DOCX_TYPE)


@require_safe
def workbook(request: HttpRequest, round_id: int, version: int) -> HttpResponseBase:
    return _document(request, round_id, version, public_workbook, "xlsx", XLSX_TYPE)


def _document(
    request: HttpRequest,
    round_id: int,
    version: int,
    write: Callable[[Edition, Announcement], bytes],
    suffix: str,
    content_type: str,
) -> HttpResponseBase:
    edition = edition_of(round_id)
    announcement = edition.version(version)
    if not edition.shows_names:
        raise Http404

    def make() -> Copy:
        name = " ".join(f"{edition.round} {announcement}.{suffix}".replace("/", " ").split())
        return Copy(write(edition, announcement), content_type, name)

    return edition.cached((suffix, version), make).answer(request)


def _title(edition: Edition) -> str:
    return _("%(round)s: announced lists") % {"round": edition.round}


def _render(template: str, edition: Edition, announcement: Announcement, **more: Any) -> str:
    context = {
        "edition": edition,
        "round": edition.round,
        "announcement": announcement,
        "status": edition.status(announcement),
    }
    return render_to_string(f"publication/{template}.html", context | more)


def _overview(request: HttpRequest, edition: Edition, announcement: Announcement) -> Content:
    typed = SearchForm(request.GET).words() if edition.shows_names and "q" in request.GET else ""
    if searchable(typed):
        return _search(request, edition, announcement, typed)
    count = edition.cached(
        ("transfer count", announcement.version), lambda: len(public_lists(edition, announcement).transfers)
    )
    number = Paginator(range(count), TRANSFERS_PER_PAGE).get_page(request.GET.get("page")).number

    def make() -> str:
        lists = public_lists(edition, announcement)
        return _render(
            "announcement",
            edition,
            announcement,
            search=SearchForm(),
            page=Paginator(lists.transfers, TRANSFERS_PER_PAGE).page(number),
            lists=lists,
            changes=changes_in(edition, announcement),
            reason=edition.masked(announcement.reason),
            amendments=edition.amendments(announcement.version),
            versions=[(one, edition.status(one)) for one in edition.versions],
        )

    body = edition.cached(("overview", announcement.version, number), make)
    return Content(_title(edition), body, is_cacheable=request.GET.get("page") in (None, str(number)))


def _search(request: HttpRequest, edition: Edition, announcement: Announcement, typed: str) -> Content:
    lists, words = public_lists(edition, announcement), searchable(typed)
    majors = {one.major for one in lists.majors if words in searchable(str(one.major))}
    transfers = [t for t in lists.transfers if words in t.searched or t.home in majors or t.target in majors]
    eligible = [line for line in lists.out_eligible + lists.in_eligible if words in line.searched]
    body = _render(
        "search",
        edition,
        announcement,
        search=SearchForm(initial={"q": typed}),
        typed=typed,
        lists=lists,
        page=Paginator(transfers, TRANSFERS_PER_PAGE).get_page(request.GET.get("page")),
        eligible=eligible[:MOST_MATCHES],
        has_more=len(eligible) > MOST_MATCHES,
    )
    return Content(_title(edition), body, is_cacheable=False)


def _majors(
    request: HttpRequest,
    edition: Edition,
    version: int,
    name: Callable[[PublicLists], str],
    **conditions: int,
) -> Content:
    """The lists of the majors that meet the conditions, and of their plans. `name` makes the title."""
    announcement = edition.version(version)

    def make() -> Content:
        lists = lists_of(edition, announcement, **conditions)
        if not lists.majors and not lists.plans:
            raise Http404
        template = "plans" if lists.has_plan_table else "majors"
        body = _render(template, edition, announcement, lists=lists, is_single="major_id" in conditions)
        return Content(f"{_title(edition)} · {name(lists)}", body)

    content = edition.cached(("majors", version, conditions), make)
    return replace(content, is_cacheable=not request.GET)
