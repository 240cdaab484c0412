"""Repeating a slow request in the worker, and clearing away what it leaves."""

import errno
import os
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from datetime import timedelta
from pathlib import Path
from typing import TypeVar, cast

from django.contrib.messages import get_messages
from django.contrib.messages.middleware import MessageMiddleware
from django.contrib.sessions.backends.base import SessionBase
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import QuerySet
from django.http import FileResponse, Http404, HttpResponse, HttpResponseBase, HttpResponseRedirect, QueryDict
from django.urls import resolve
from django.utils import timezone
from django.utils.translation import gettext as _

from transfer_portal.audit.middleware import subject_of
from transfer_portal.core import disk
from transfer_portal.core.downloads import Description, WorkersRequest, description_of
from transfer_portal.core.files import DiskFull
from transfer_portal.core.refusals import Refusal
from transfer_portal.jobs.models import DeferredRequest, Job, prepared_dir
from transfer_portal.jobs.work import Work

KIND = "request"
KEEP = timedelta(hours=2)
BLOCK_SIZE = 2**20
Response = TypeVar("Response", bound=HttpResponseBase)


def repeat(work: Work) -> None:
    """Call the view as the person who asked, and keep its answer."""
    if (asked := DeferredRequest.objects.filter(pk=work.job.subject_id).first()) is None:
        raise _unavailable()
    (_make_file if asked.is_download else _make_change)(asked, _request_of(asked, work), work)


def _make_file(asked: DeferredRequest, request: WorkersRequest, work: Work) -> None:
    response = _answer(request, FileResponse)
    # Not the response's own `close`, which tells Django that a request has ended.
    with response.file_to_stream as content:  # type: ignore[union-attr]
        draft = _write(iter(lambda: content.read(BLOCK_SIZE), b""))
    found = description_of(response) or Description()
    asked.name, asked.kind, asked.subject = response.filename, found.kind, subject_of(found)
    asked.round_id = found.round_id
    try:
        with work.finishing():
            asked.save(force_update=True)
            draft.replace(asked.path)
    finally:
        draft.unlink(missing_ok=True)


@transaction.atomic
def _make_change(asked: DeferredRequest, request: WorkersRequest, work: Work) -> None:
    """One transaction holds the change and the job's end, so a job that was stopped has changed nothing."""
    asked.destination, asked.form = _answer(request, HttpResponseRedirect).url, ""
    asked.messages = [(one.level, str(one)) for one in get_messages(request)]
    with work.finishing():
        asked.save(force_update=True)


def _request_of(asked: DeferredRequest, work: Work) -> WorkersRequest:
    # django-stubs takes any new request for a plain one.
    request = cast(WorkersRequest, WorkersRequest())
    path, _mark, query = asked.address.partition("?")
    request.method, request.path, request.path_info = "GET" if asked.is_download else "POST", path, path
    request.GET, request.POST = QueryDict(query), QueryDict(asked.form)
    request.user, request.report, request.resolver_match = asked.user, work.report, resolve(path)
    # Messages need a session, which is never saved.
    request.session = SessionBase()
    MessageMiddleware(lambda request: HttpResponse()).process_request(request)
    return request


def _answer(request: WorkersRequest, expected: type[Response]) -> Response:
    match = resolve(request.path_info)
    with suppress(Http404, PermissionDenied):
        if request.user.is_active:
            response = match.func(request, *match.args, **match.kwargs)
            if isinstance(response, expected):
                return response
    raise _unavailable()


def _unavailable() -> Refusal:
    return Refusal(_("This can no longer be done. Open its page again to see why."))


def _write(blocks: Iterable[bytes]) -> Path:
    prepared_dir().mkdir(mode=0o700, exist_ok=True)
    handle, name = tempfile.mkstemp(dir=prepared_dir(), prefix=".")
    try:
        with os.fdopen(handle, "wb") as draft:
            for block in blocks:
                disk.require_room(len(block))
                draft.write(block)
    except (DiskFull, OSError) as error:
        Path(name).unlink()
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
            raise DiskFull from error
        raise
    return Path(name)


def downloads() -> QuerySet[DeferredRequest]:
    return DeferredRequest.objects.filter(form=None).order_by("-pk")


def forget(requests: Iterable[DeferredRequest]) -> None:
    """Delete these requests, and stop work on them. Their files go once the transaction is committed."""
    requests = list(requests)
    paths = [one.path for one in requests]
    unfinished = Job.objects.filter(pk__in=[one.job_id for one in requests], status__in=Job.UNFINISHED)
    unfinished.update(status=Job.Status.CANCELLED, message="")
    DeferredRequest.objects.filter(pk__in=[one.pk for one in requests]).delete()
    transaction.on_commit(lambda: _remove(paths))


def forget_old_requests() -> None:
    """With their files, and the files that a crash, or restoring a backup, has left without a row."""
    moment = timezone.now() - KEEP
    if old := list(DeferredRequest.objects.filter(asked_at__lt=moment)):
        with transaction.atomic():
            forget(old)
    for path in prepared_dir().glob("*"):
        with suppress(FileNotFoundError):
            if path.stat().st_mtime < moment.timestamp():
                path.unlink()


def _remove(paths: list[Path]) -> None:
    for path in paths:
        path.unlink(missing_ok=True)
