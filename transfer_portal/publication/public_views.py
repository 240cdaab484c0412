"""The announced lists, for anyone."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from django.core.paginator import Page, Paginator
from django.http import Http404, HttpRequest, HttpResponseBase
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from transfer_portal.core.access import allow
from transfer_portal.core.downloads import described
from transfer_portal.core.tables import SearchForm
from transfer_portal.publication.appendix import appendix_of
from transfer_portal.publication.caching import Content, Copy, public_page
from transfer_portal.publication.editions import Edition, edition_of
from transfer_portal.publication.lists import (
    Changes,
    Line,
    PublicLists,
    changes_in,
    lists_of,
    public_lists,
    searchable,
)
from transfer_portal.publication.models import Announcement
from transfer_portal.publication.word_decision import word_decision
from transfer_portal.publication.word_layout import DOCX_TYPE
from transfer_portal.publication.word_notice import word_notice
from transfer_portal.publication.workbook import public_workbook
from transfer_portal.sheets import XLSX_TYPE

TRANSFERS_PER_PAGE = 200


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
    edition = edition_of(round_id)
    announcement = edition.version(version)
    name = f"{_('Announcement')} {announcement}.docx"
    return _document(request, edition, name, lambda: word_notice(edition, announcement), DOCX_TYPE)


@require_safe
def workbook(request: HttpRequest, round_id: int, version: int) -> HttpResponseBase:
    edition = edition_of(round_id)
    announcement = edition.version(version)
    name = f"{_('Announcement')} {announcement}.xlsx"
    return _document(request, edition, name, lambda: public_workbook(edition, announcement), XLSX_TYPE)


@require_safe
def decision(request: HttpRequest, round_id: int) -> HttpResponseBase:
    edition = edition_of(round_id)
    last = edition.final_version()

    def write() -> bytes:
        return word_decision(edition, last, public_lists(edition, last))

    return _document(request, edition, _("Decision on the transfers") + ".docx", write, DOCX_TYPE)


def _document(
    request: HttpRequest, edition: Edition, name: str, write: Callable[[], bytes], content_type: str
) -> HttpResponseBase:
    if not edition.shows_names:
        raise Http404
    file_name = " ".join(f"{edition.round} {name}".replace("/", " ").split())
    return edition.cached(("file", name), lambda: Copy(write(), content_type, file_name)).answer(request)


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
    if typed := _typed(request, edition):
        lists, changes = public_lists(edition, announcement), changes_in(edition, announcement)
        return Content(_title(edition), _search(request, edition, announcement, typed, lists, changes), False)

    def count() -> dict[str, int]:
        changes = changes_in(edition, announcement)
        return {
            "page": len(public_lists(edition, announcement).transfers),
            "changed": len(changes.transfers) if changes else 0,
            "eligibility": len(changes.eligibility) if changes else 0,
        }

    counts = edition.cached(("line counts", announcement.version), count)
    numbers = {name: _page(request, range(count), name).number for name, count in counts.items()}

    def make() -> str:
        lists, changes = public_lists(edition, announcement), changes_in(edition, announcement)
        return _render(
            "announcement",
            edition,
            announcement,
            search=SearchForm(),
            page=_page(request, lists.transfers),
            lists=lists,
            changes=changes,
            changed=changes and _page(request, changes.transfers, "changed"),
            eligibility=changes and _page(request, changes.eligibility, "eligibility"),
            reasons=edition.reasons(announcement) if edition.shows_names else None,
            appendix=appendix_of(edition.amendments(announcement.version)),
            versions=[(one, edition.status(one)) for one in edition.versions],
        )

    body = edition.cached(("overview", announcement.version, numbers), make)
    return Content(_title(edition), body, request.GET.get("page") in (None, str(numbers["page"])))


def _typed(request: HttpRequest, edition: Edition) -> str:
    return SearchForm(request.GET).words() if edition.shows_names and "q" in request.GET else ""


def _page(request: HttpRequest, lines: Sequence[Any], parameter: str = "page") -> Page:
    return Paginator(lines, TRANSFERS_PER_PAGE).get_page(request.GET.get(parameter))


def _search(
    request: HttpRequest,
    edition: Edition,
    announcement: Announcement,
    typed: str,
    lists: PublicLists,
    changes: Changes | None = None,
) -> str:
    words = searchable(typed)
    leaving = (line for major in lists.majors for line in major.leaving)
    transfers: dict[object, Line] = {line.key: line for line in (*lists.transfers, *leaving)}
    eligible = lists.out_eligible + lists.in_eligible
    changed = changes.transfers + changes.eligibility if changes else []
    return _render(
        "search",
        edition,
        announcement,
        search=SearchForm(initial={"q": typed}),
        typed=typed,
        lists=lists,
        page=_page(request, [line for line in transfers.values() if line.has(words)]),
        eligible=_page(request, [line for line in eligible if line.has(words)], "eligibility"),
        changed=_page(request, [one for one in changed if one.line.has(words)], "changed"),
    )


def _majors(
    request: HttpRequest,
    edition: Edition,
    version: int,
    name: Callable[[PublicLists], str],
    **conditions: int,
) -> Content:
    """The lists of the majors that meet the conditions, and of their plans. `name` makes the title.

    With no conditions they are for printing, and are all on one page.
    """
    announcement = edition.version(version)

    def read() -> tuple[str, PublicLists]:
        lists = lists_of(edition, announcement, conditions.get("major_id"), conditions.get("college_id"))
        if not lists.majors and not lists.plans:
            raise Http404
        return f"{_title(edition)} · {name(lists)}", lists

    def make() -> list[Content]:
        title, lists = read()
        template = "plans" if lists.has_plan_table else "majors"
        parts = Paginator(lists.pages(TRANSFERS_PER_PAGE) if "college_id" in conditions else [lists], 1)
        more = {"search": SearchForm(), "is_single": "major_id" in conditions}
        return [
            Content(title, _render(template, edition, announcement, lists=page[0], page=page, **more))
            for page in parts
        ]

    if typed := _typed(request, edition):
        title, lists = read()
        return Content(title, _search(request, edition, announcement, typed, lists), is_cacheable=False)
    contents = Paginator(edition.cached(("majors", version, conditions), make), 1)
    return replace(contents.get_page(request.GET.get("page"))[0], is_cacheable=not request.GET)
