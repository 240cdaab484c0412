"""Large downloads: making one in the worker, and clearing it away."""

import errno
import os
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from datetime import timedelta
from pathlib import Path

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import FileResponse, Http404, QueryDict
from django.urls import resolve
from django.utils import timezone
from django.utils.translation import gettext as _

from transfer_portal.audit.middleware import subject_of
from transfer_portal.core import disk
from transfer_portal.core.downloads import Description, WorkersRequest, description_of
from transfer_portal.core.files import DiskFull
from transfer_portal.core.refusals import Refusal
from transfer_portal.jobs.models import Job, PreparedFile, prepared_dir
from transfer_portal.jobs.work import Work

KIND = "download"
KEEP = timedelta(hours=2)
BLOCK_SIZE = 2**20


def make(work: Work) -> None:
    """Call the download's view as the person who asked, and keep its answer."""
    rows = PreparedFile.objects.filter(pk=work.job.subject_id)
    if (file := rows.first()) is None:
        raise _unavailable()
    response = _answer(file, work)
    # Not the response's own `close`, which tells Django that a request has ended.
    with response.file_to_stream as content:  # type: ignore[union-attr]
        draft = _write(iter(lambda: content.read(BLOCK_SIZE), b""))
    found = description_of(response) or Description()
    try:
        with work.finishing():
            values = {"kind": found.kind, "subject": subject_of(found), "round_id": found.round_id}
            if not rows.update(name=response.filename, **values):
                raise _unavailable()
            draft.replace(file.path)
    finally:
        draft.unlink(missing_ok=True)


def _answer(file: PreparedFile, work: Work) -> FileResponse:
    request = WorkersRequest()
    path, _mark, query = file.address.partition("?")
    request.method, request.path, request.path_info = "GET", path, path
    request.GET, request.user, request.report = QueryDict(query), file.user, work.report  # type: ignore[assignment]
    match = request.resolver_match = resolve(path)
    with suppress(Http404, PermissionDenied):
        if isinstance(response := match.func(request, *match.args, **match.kwargs), FileResponse):
            return response
    raise _unavailable()


def _unavailable() -> Refusal:
    return Refusal(_("This file is no longer available. Open its page again to see why."))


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


def forget(files: Iterable[PreparedFile]) -> None:
    """Delete these downloads, and stop making them. Their files go once the transaction is committed."""
    files = list(files)
    paths = [file.path for file in files]
    unfinished = Job.objects.filter(pk__in=[file.job_id for file in files], status__in=Job.UNFINISHED)
    unfinished.update(status=Job.Status.CANCELLED, message="")
    PreparedFile.objects.filter(pk__in=[file.pk for file in files]).delete()
    transaction.on_commit(lambda: _remove(paths))


def forget_old_files() -> None:
    """Also those that a crash, or restoring a backup, has left without a row."""
    moment = timezone.now() - KEEP
    with transaction.atomic():
        forget(PreparedFile.objects.filter(asked_at__lt=moment))
    for path in prepared_dir().glob("*"):
        with suppress(FileNotFoundError):
            if path.stat().st_mtime < moment.timestamp():
                path.unlink()


def _remove(paths: list[Path]) -> None:
    for path in paths:
        path.unlink(missing_ok=True)
