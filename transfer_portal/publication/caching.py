"""Serves public pages and downloads from a round's edition, with conditional requests."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps

from django.conf import settings
from django.contrib.messages.storage.cookie import CookieStorage
from django.core.cache import cache
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.template.loader import render_to_string
from django.urls import resolve, reverse
from django.utils.cache import add_never_cache_headers, get_conditional_response
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_safe

from transfer_portal.core.files import fingerprint
from transfer_portal.publication.editions import edition_of

FRAME = "publication/frame.html"
USUAL_QUERY = re.compile(r"(page=[1-9][0-9]*)?")


@dataclass(frozen=True)
class Content:
    """A page without the site's header. It is rendered with no request, so it holds nothing personal."""

    title: str
    body: str
    is_cacheable: bool = True

    @property
    def context(self) -> dict[str, str]:
        return {"title": self.title, "body": self.body}


class Copy:
    """An answer that is the same for everyone who reads one language."""

    def __init__(self, data: bytes, content_type: str = "text/html; charset=utf-8", name: str = "") -> None:
        self.data = data
        self.headers = {
            "Content-Type": content_type,
            "ETag": f'"{fingerprint(data)[:32]}"',
            # Browsers and proxies may store it, but must ask before each use.
            "Cache-Control": "no-cache",
            "Vary": "Cookie",
        }
        if name:
            self.headers["Content-Disposition"] = content_disposition_header(True, name) or ""

    def answer(self, request: HttpRequest) -> HttpResponseBase:
        response = HttpResponse(self.data, headers=self.headers)
        return get_conditional_response(request, etag=self.headers["ETag"], response=response) or response


def public_page(view: Callable[..., Content]) -> Callable[..., HttpResponseBase]:
    """Put a view's content in the site's frame, and cache the whole page for visitors with no session.

    The view takes the request, the edition and the rest of the route's arguments.
    """

    @require_safe
    @wraps(view)
    def serve(request: HttpRequest, round_id: int, **arguments: int) -> HttpResponseBase:
        edition = edition_of(round_id)
        cookies = request.COOKIES
        if settings.SESSION_COOKIE_NAME in cookies or CookieStorage.cookie_name in cookies:
            content = view(request, edition, **arguments)
            response = render(request, FRAME, {"edition": edition} | content.context)
            add_never_cache_headers(response)
            return response
        # The header's language link holds the address, so a whole page serves one address only.
        query = request.META.get("QUERY_STRING", "")
        key = edition.cache_key((request.path, query))
        if (copy := cache.get(key)) is None:
            content = view(request, edition, **arguments)
            copy = Copy(render_to_string(FRAME, {"edition": edition} | content.context, request).encode())
            if content.is_cacheable and USUAL_QUERY.fullmatch(query) and _has_usual_path(request):
                cache.set(key, copy)
        return copy.answer(request)

    return serve


def _has_usual_path(request: HttpRequest) -> bool:
    """Leading zeros give a page endless addresses, which must not fill the cache."""
    match = resolve(request.path_info)
    return request.path == reverse(match.view_name, kwargs=match.kwargs)
