"""What a download holds, in words for the access log, and leaving a large one to the worker."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from django.db import models
from django.forms import Form
from django.http import HttpRequest, HttpResponseBase
from django.utils.translation import gettext_lazy as _

Response = TypeVar("Response", bound=HttpResponseBase)


class DownloadKind(models.TextChoices):
    FILE = "download.file", _("Downloaded a file")
    TABLE = "download.table", _("Exported a table")
    EVIDENCE = "download.evidence", _("Opened evidence")
    PRINTOUT = "download.printout", _("Opened a sheet for printing")


@dataclass(frozen=True)
class Description:
    parts: tuple[object, ...] = ()
    kind: DownloadKind = DownloadKind.FILE
    round_id: int | None = None
    search: Form | None = None


def described(
    response: Response,
    *parts: object,
    kind: DownloadKind = DownloadKind.FILE,
    round_id: int | None = None,
    search: Form | None = None,
) -> Response:
    """Say what the response holds and whose it is. A page that is described counts as a download.

    The log cannot be changed, so no part may be a person's own words, nor the name of a file they sent.
    `round_id` is needed only where the address has none. `search` is the form that narrowed the content.
    """
    response.description = Description(parts, kind, round_id, search)  # type: ignore[attr-defined]
    return response


def rows_in_words(count: int) -> str:
    return _("Rows: %(count)s") % {"count": count}


def description_of(response: HttpResponseBase) -> Description | None:
    return getattr(response, "description", None)


class WorkersRequest(HttpRequest):
    """A person's slow request, as the worker repeats it for them."""

    report: Callable[[float], None]


class LeftToWorker(Exception):
    """A view stopped before its slow part. `jobs.middleware` answers in its place."""

    def __init__(self, title: str) -> None:
        super().__init__(title)
        self.title = title


def leave_to_worker(request: HttpRequest, title: object, *, is_large: bool) -> Callable[[float], None]:
    """Have the worker make a large file or change, by calling the view again. Returns `report(percent)`.

    Call it after the view's checks of permission, which also guard the fetching of the finished file, and
    once the form is valid. A form's files are not passed on.
    """
    if isinstance(request, WorkersRequest):
        return request.report
    # The form has come back from the worker, to be shown with the refusal and with what was typed.
    if refusal := getattr(request, "refusal", None):
        raise refusal
    if is_large:
        raise LeftToWorker(str(title))
    return lambda percent: None
