"""Preview a file, confirm a preview, and read an earlier file again."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping
from pathlib import PurePath
from typing import TYPE_CHECKING, Any

from django.db import transaction
from django.http import Http404
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.audit.log import Action, values_of
from transfer_portal.core import files, storage
from transfer_portal.core.refusals import Refusal, require_reason
from transfer_portal.jobs.services import enqueue
from transfer_portal.sheets import Messages, read
from transfer_portal.sheets.grid import Unreadable
from transfer_portal.sheets.identity import masked, screen
from transfer_portal.uploads import answers, previews
from transfer_portal.uploads.importer import Importer, importer_for
from transfer_portal.uploads.models import Upload
from transfer_portal.uploads.plans import Plan, StalePreview, to_json
from transfer_portal.uploads.showing import translated_messages

if TYPE_CHECKING:
    from transfer_portal.accounts.models import User

IMPORTED = Action("upload.import", _("Imported a file"))
READ_JOB, WRITE_JOB = "uploads.read", "uploads.write"
# Past these, the worker does the work and the page shows its progress.
LARGE_FILE_BYTES = 100_000
MANY_CHANGES = 300


def importer_of(actor: User, upload: Upload) -> Importer:
    """Also the check that this person may open the upload."""
    importer = importer_for(actor, upload.kind, upload.round_id, upload.scope)
    if upload.pk and not importer.readable(Upload.objects.filter(pk=upload.pk)).exists():
        raise Http404
    return importer


def preview(
    actor: User,
    kind: str,
    name: str,
    content: bytes,
    *,
    round_id: int | None = None,
    scope: str = "",
    options: Mapping[str, Any] | None = None,
    header_choices: Mapping[str, Any] | None = None,
    wait: bool = False,
    earlier: Upload | None = None,
    by_command: bool = False,
) -> Upload:
    """Keep the file and work out what it would change: in the worker if it is large, unless told to wait.

    `earlier` is the upload that kept this content, if it is being read again.
    """
    importer = importer_for(actor, kind, round_id, scope)
    _require_open(importer)
    upload = Upload(
        kind=kind,
        round_id=round_id,
        scope=scope,
        file_name=_plain_name(name),
        is_masked=bool(earlier and earlier.is_masked),
        cautions=earlier.cautions if earlier else [],
        header_choices=dict(header_choices or {}),
        options=json.loads(to_json(dict(options or {}))),
        uploaded_by=actor,
        by_command=by_command,
    )
    try:
        _keep_file(upload, content)
    except Unreadable as refusal:
        messages = Messages()
        messages.error(refusal.args[0])
        upload.status = Upload.Status.FAULTY
        upload.plan_digest = previews.keep_sheet(actor, Plan(messages).to_bytes())
        save_with_files(upload)
        return upload
    if wait or (len(content) <= LARGE_FILE_BYTES and not importer.compares_with_much()):
        work_out(upload)
        save_with_files(upload)
        return upload
    with transaction.atomic():
        save_with_files(upload)
        _hand_to_worker(upload, READ_JOB)
    return upload


@transaction.atomic
def save_with_files(upload: Upload) -> None:
    """Save the row, which keeps its files in the store from now on."""
    storage.settle(upload.uploaded_by, upload.digests)
    upload.save()


def _keep_file(upload: Upload, content: bytes) -> None:
    """Identity-card numbers go before anything is stored, so no abandoned preview or backup can hold one."""
    screened = screen(content)
    upload.digest = previews.keep_sheet(upload.uploaded_by, screened.content)
    if screened.ending:
        upload.is_masked, upload.cautions = True, list(screened.cautions)
        upload.file_name = _plain_name(PurePath(upload.file_name).stem + screened.ending)


def preview_again(
    actor: User,
    upload: Upload,
    *,
    options: Mapping[str, Any] | None = None,
    header_choices: Mapping[str, Any] | None = None,
    wait: bool = False,
) -> Upload:
    """Compare a kept file with today's data: to correct how it was read, or to restore it."""
    importer_of(actor, upload)
    if upload.erased_at:
        raise Refusal(gettext("This file was erased, because it held personal data."))
    if upload.status == Upload.Status.CLEARED:
        raise Refusal(gettext("This preview has been cleared away. Upload the file again."))
    if not upload.digest:
        raise Refusal(gettext("This file could not be read, so it was not kept. Upload another."))
    fresh = preview(
        actor,
        upload.kind,
        upload.file_name,
        files.load(upload.digest),
        round_id=upload.round_id,
        scope=upload.scope,
        options=upload.options if options is None else options,
        header_choices=upload.header_choices if header_choices is None else header_choices,
        wait=wait,
        earlier=upload,
    )
    unused = [Upload.Status.FAULTY, Upload.Status.UNCHANGED, Upload.Status.READY]
    earlier = Upload.objects.filter(pk=upload.pk, uploaded_by=actor, status__in=unused)
    earlier.update(status=Upload.Status.REPLACED)
    return fresh


@transaction.atomic
def confirm(
    actor: User, upload: Upload, *, reason: str = "", acknowledged: bool = False, wait: bool = False
) -> Upload:
    """Write what was previewed: in the worker if that is a lot, unless told to wait.

    `acknowledged` says that the actor has checked the warnings that could change who wins.
    """
    importer = importer_of(actor, upload)
    upload = Upload.objects.select_for_update().get(pk=upload.pk)
    if upload.status in (Upload.Status.WRITING, Upload.Status.DONE, Upload.Status.UNCHANGED):
        return upload
    if upload.status == Upload.Status.FAULTY:
        raise Refusal(*map(str, translated_messages(upload.load_plan().messages).errors))
    if upload.status != Upload.Status.READY or upload.uploaded_by_id != actor.pk:
        raise Refusal(gettext("This preview cannot be confirmed. Preview the file again."))
    if upload.needs_reason:
        require_reason(reason)
    plan = upload.load_plan()
    plan.messages = translated_messages(plan.messages)
    if not acknowledged and (warnings := importer.to_acknowledge(plan)):
        raise Refusal(gettext("Tick each warning when you have checked it."), *map(str, warnings))
    upload.reason = masked(reason)
    if wait or (upload.change_count <= MANY_CHANGES and not importer.compares_with_much()):
        write(upload, plan)
    else:
        upload.status = Upload.Status.WRITING
        _hand_to_worker(upload, WRITE_JOB)
    return upload


def import_file(
    actor: User, kind: str, name: str, content: bytes, *, reason: str = "", **details: Any
) -> Upload:
    """Preview and confirm, warnings and all, with `preview`'s details. A faulty file raises its errors."""
    upload = preview(actor, kind, name, content, wait=True, **details)
    return confirm(actor, upload, reason=reason, acknowledged=True, wait=True)


def work_out(upload: Upload, report: Callable[[float, str], None] = lambda percent, message: None) -> None:
    """Give an upload its plan, for the caller to save. It takes no lock and changes no data."""
    importer = importer_of(upload.uploaded_by, upload)
    report(5, gettext("Reading the file"))
    overrides = answers.remembered(upload) | upload.header_choices
    reading = read(files.load(upload.digest), importer.kind_for(upload.options), overrides)
    for caution in upload.cautions:
        reading.messages.warning(caution)
    upload.answers = answers.in_force(reading.layouts)
    report(50, gettext("Comparing it with the current data"))
    # Taken first, so that a change made while the plan is worked out makes the plan stale.
    upload.state_digest = _state_digest(importer)
    plan = importer.plan(reading, upload.options) if reading.understood else Plan(reading.messages)
    plan.layouts = [layout.to_json() for layout in reading.layouts]
    report(90, gettext("Preparing the preview"))
    upload.plan_digest = storage.claim(upload.uploaded_by, plan.to_bytes())
    upload.change_count, upload.needs_reason = len(plan.changes), plan.needs_reason
    if plan.messages.has_errors:
        upload.status = Upload.Status.FAULTY
    else:
        upload.status = Upload.Status.READY if plan.changes else Upload.Status.UNCHANGED


def write(upload: Upload, plan: Plan) -> None:
    """Call inside the transaction that confirms the upload, or that finishes its job."""
    importer = importer_of(upload.uploaded_by, upload)
    importer.lock()
    _require_open(importer)
    if _state_digest(importer) != upload.state_digest:
        raise StalePreview
    importer.apply(plan, upload.reason)
    upload.status, upload.confirmed_at = Upload.Status.DONE, timezone.now()
    save_with_files(upload)
    after = {
        "kind": str(importer.title),
        **values_of(upload, ["change_count", "digest", "plan_digest"]),
    }
    if upload.by_command:
        after["by_command"] = True
    columns = (column for layout in plan.layouts for column in layout["columns"] if column.get("is_answered"))
    said = {
        "warnings": [message.text for message in importer.to_acknowledge(plan)],
        "columns": [f"{each['header'] or each['letter']} → {each['label'] or '—'}" for each in columns],
    }
    after |= {name: [*dict.fromkeys(texts)] for name, texts in said.items() if texts}
    IMPORTED.record(upload.uploaded_by, upload, round_id=upload.round_id, after=after, reason=upload.reason)


def _require_open(importer: Importer) -> None:
    if obstacle := importer.obstacle():
        raise Refusal(obstacle)


def _state_digest(importer: Importer) -> str:
    return files.fingerprint(to_json(importer.state()))


def _hand_to_worker(upload: Upload, kind: str) -> None:
    upload.job = enqueue(upload.uploaded_by, kind, upload.pk, return_url=upload.get_absolute_url())
    upload.save()


def _plain_name(name: str) -> str:
    """Cut at the front, which keeps the extension."""
    return masked("".join(filter(str.isprintable, name)))[-200:] or "file"
