"""Error pages that say what to do next."""

from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django.utils.deprecation import MiddlewareMixin
from django.utils.translation import gettext as _

from transfer_portal.core.files import MissingFile
from transfer_portal.core.refusals import Forbidden


def error_page(request: HttpRequest | None, status: int, title: str, advice: str) -> HttpResponse:
    """Without a request, the page needs neither a session nor the database."""
    page = render_to_string("error.html", {"title": title, "advice": advice, "status": status}, request)
    return HttpResponse(page, status=status)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    advice = _(
        "It may be too large, or the site may not be set up for this address. "
        "Go back and try again. If it happens again, tell the site's administrator."
    )
    return error_page(None, 400, _("The request was not accepted"), advice)


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    advice = _("Your account does not have the role that this page needs. An administrator can change roles.")
    if isinstance(exception, Forbidden):
        advice = str(exception)
    return error_page(request, 403, _("You cannot open this page"), advice)


def csrf_failure(request: HttpRequest, reason: str = "") -> HttpResponse:
    advice = _(
        "Nothing was saved. Go back, reload the page and send the form again. Cookies must be allowed."
    )
    return error_page(request, 403, _("The form has expired"), advice)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    advice = _("The address may be mistyped, or the page is not open to you.")
    return error_page(request, 404, _("Page not found"), advice)


def server_error(request: HttpRequest) -> HttpResponse:
    advice = _("Wait a moment, then check whether your change was saved before you repeat it.")
    return error_page(None, 500, _("Something went wrong on the server"), advice)


class MissingFileMiddleware(MiddlewareMixin):
    """Gives any page or download whose stored file is gone a page that says so."""

    def process_exception(self, request: HttpRequest, exception: Exception) -> HttpResponse | None:
        if isinstance(exception, MissingFile):
            return error_page(request, 404, _("The file cannot be opened"), str(exception))
        return None
