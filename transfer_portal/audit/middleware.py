"""Records every download in the access log, whichever view sent it."""

from collections.abc import Callable, Iterator
from http import HTTPStatus

from django import forms
from django.apps import apps
from django.contrib.auth import get_user_model
from django.http import FileResponse, HttpRequest, HttpResponseBase
from django.utils.translation import gettext as _

from transfer_portal.audit.access import Event
from transfer_portal.core.downloads import Description, DownloadKind, description_of

EVENTS = {kind: Event(kind.value, kind.label) for kind in DownloadKind}
UNRECORDED_WORDS = "***"


class RecordDownloads:
    """The record is written before the file is sent, so a file that cannot be recorded is not sent."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        response = self.get_response(request)
        # In this order, so that a public file costs no look-up of the session.
        if _is_download(response) and not _is_public(response) and request.user.is_authenticated:
            found = description_of(response) or Description()
            EVENTS[found.kind].record(request, request.user, subject_of(found), round_id=found.round_id)
        return response


def subject_of(download: Description) -> str:
    """What the access log says of a download."""
    return " · ".join(filter(None, [*map(str, download.parts), *_filters(download.search)]))


def _is_download(response: HttpResponseBase) -> bool:
    is_file = isinstance(response, FileResponse) or "Content-Disposition" in response.headers
    return response.status_code == HTTPStatus.OK and (is_file or description_of(response) is not None)


def _is_public(response: HttpResponseBase) -> bool:
    """Whether its view lets proxies keep it. A view that says nothing is taken to be private."""
    rule = response.headers.get("Cache-Control", "")
    return bool(rule) and "private" not in rule and "no-store" not in rule


def _filters(search: forms.Form | None) -> Iterator[str]:
    """Each field that narrowed the download, with its value. Views may ignore all of a faulty form."""
    if search is None or not search.is_valid():
        return
    for field in search:
        value = search.cleaned_data.get(field.name)
        if value in field.field.empty_values or value is False:
            continue
        if isinstance(field.field, forms.ChoiceField):
            labels = {str(key): label for key, label in field.field.choices}  # type: ignore[misc,union-attr]
            value = labels.get(str(field.data), value)
        elif isinstance(field.field, forms.CharField) and not _is_identifier(str(value)):
            # Other words may be a phone number, or a phrase from an objection.
            value = UNRECORDED_WORDS
        yield _("%(filter)s: %(value)s") % {"filter": field.label, "value": value}


def _is_identifier(words: str) -> bool:
    return (
        apps.get_model("catalog.Student").objects.filter(number=words).exists()
        or get_user_model().objects.filter(username=words).exists()
    )
