"""Answers for a view that has left its slow part to the worker."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from django.core.exceptions import ValidationError
from django.http import FileResponse, HttpResponseBase
from django.shortcuts import redirect
from django.utils.cache import add_never_cache_headers

from transfer_portal.core.access import SignedInRequest
from transfer_portal.core.downloads import DownloadKind, LeftToWorker, described
from transfer_portal.core.refusals import Refusal
from transfer_portal.jobs.models import DeferredRequest, Job
from transfer_portal.jobs.services import defer

# Names a deferred request: in a query to fetch its file, and in a form to show its refusal.
PARAMETER = "deferred"


class DeferRequests:
    """Queues a slow request and leads to its progress, and later delivers its file or its refusal."""

    def __init__(self, get_response: Callable[[SignedInRequest], HttpResponseBase]) -> None:
        self.get_response = get_response

    def __call__(self, request: SignedInRequest) -> HttpResponseBase:
        return self.get_response(request)

    def process_view(self, request: SignedInRequest, *view: Any) -> None:
        if request.method == "POST" and (key := request.POST.get(PARAMETER)):
            asked = _own(request, key, job__status=Job.Status.FAILED)
            request.refusal = Refusal(asked.job.message) if asked and asked.job else None  # type: ignore[attr-defined]

    def process_exception(self, request: SignedInRequest, exception: Exception) -> HttpResponseBase | None:
        if not isinstance(exception, LeftToWorker):
            return None
        query, fields = request.GET.copy(), request.POST.copy()
        key = query.pop(PARAMETER, [""])[-1]
        for name in (PARAMETER, "csrfmiddlewaretoken"):
            fields.pop(name, None)
        address = f"{request.path_info}?{query.urlencode()}"
        form = fields.urlencode() if request.method == "POST" else None
        response = _file(request, address, key) or redirect(
            "jobs:deferred", defer(request.user, address, exception.title, form).key
        )
        add_never_cache_headers(response)
        return response


def _own(request: SignedInRequest, key: str, **conditions: object) -> DeferredRequest | None:
    with suppress(ValidationError):
        return DeferredRequest.objects.filter(key=key, user=request.user.pk, **conditions).first()
    return None


def _file(request: SignedInRequest, address: str, key: str) -> HttpResponseBase | None:
    if (asked := _own(request, key, address=address)) and asked.name:
        with suppress(FileNotFoundError):
            response = FileResponse(asked.path.open("rb"), as_attachment=True, filename=asked.name)
            return described(response, asked.subject, kind=DownloadKind(asked.kind), round_id=asked.round_id)
    return None
