"""Answers for a view that has left its file to the worker."""

from collections.abc import Callable
from contextlib import suppress

from django.core.exceptions import ValidationError
from django.http import FileResponse, HttpResponseBase
from django.shortcuts import redirect
from django.utils.cache import add_never_cache_headers

from transfer_portal.core.access import SignedInRequest
from transfer_portal.core.downloads import DownloadKind, LeftToWorker, described
from transfer_portal.jobs.models import PreparedFile
from transfer_portal.jobs.services import prepare_file

PARAMETER = "prepared"


class PreparedDownloads:
    """Sends the finished file that the address names, or else asks for it and leads to its progress."""

    def __init__(self, get_response: Callable[[SignedInRequest], HttpResponseBase]) -> None:
        self.get_response = get_response

    def __call__(self, request: SignedInRequest) -> HttpResponseBase:
        return self.get_response(request)

    def process_exception(self, request: SignedInRequest, exception: Exception) -> HttpResponseBase | None:
        if not isinstance(exception, LeftToWorker):
            return None
        query = request.GET.copy()
        key = query.pop(PARAMETER, [""])[-1]
        address = f"{request.path_info}?{query.urlencode()}"
        response = _finished(request, address, key) or redirect(
            "jobs:prepared", prepare_file(request.user, address, exception.title).key
        )
        add_never_cache_headers(response)
        return response


def _finished(request: SignedInRequest, address: str, key: str) -> HttpResponseBase | None:
    with suppress(PreparedFile.DoesNotExist, ValidationError, FileNotFoundError):
        file = PreparedFile.objects.exclude(name="").get(key=key, user=request.user, address=address)
        response = FileResponse(file.path.open("rb"), as_attachment=True, filename=file.name)
        return described(response, file.subject, kind=DownloadKind(file.kind), round_id=file.round_id)
    return None
