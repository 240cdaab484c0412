from pathlib import PurePath
from typing import Any

from django.contrib import messages
from django.db.models import Q
from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from transfer_portal.core import files
from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.downloads import described
from transfer_portal.core.pages import bind
from transfer_portal.core.refusals import Refusal
from transfer_portal.core.tables import ROWS_PER_PAGE, SearchForm, table_page
from transfer_portal.sheets import marked_copy
from transfer_portal.uploads import services
from transfer_portal.uploads.forms import ConfirmForm, FileForm, OptionsForm
from transfer_portal.uploads.header_forms import HeaderForm, alike_sheets, prefix_of
from transfer_portal.uploads.importer import Importer, importer_for
from transfer_portal.uploads.models import Upload
from transfer_portal.uploads.plans import StalePreview
from transfer_portal.uploads.showing import shown_plan
from transfer_portal.uploads.tables import ChangeTable, UploadTable
from transfer_portal.uploads.translating import translated

EARLIER_UPLOADS_PER_PAGE = 20


def _context(importer: Importer, **more: Any) -> dict[str, Any]:
    shared = {"importer": importer, "title": importer.title, "obstacle": importer.obstacle()}
    return {**importer.page_context(), **shared, **more}


def _find(request: SignedInRequest, upload_id: int) -> tuple[Upload, Importer]:
    upload = get_object_or_404(Upload.objects.select_related("job", "uploaded_by"), pk=upload_id)
    return upload, services.importer_of(request.user, upload)


@allow()
def start(
    request: SignedInRequest, kind: str, round_id: int | None = None, scope: str = ""
) -> HttpResponseBase:
    importer = importer_for(request.user, kind, round_id, scope)
    if "template" in request.GET:
        template = files.download(importer.template(), f"{importer.template_name}.xlsx")
        return described(template, importer.title, _("Template"))
    form = bind(FileForm, request, importer=importer)
    if form.is_valid():
        options = dict(form.cleaned_data)
        file = options.pop("file")
        try:
            return redirect(
                services.preview(
                    request.user,
                    kind,
                    file.name,
                    file.read(),
                    round_id=round_id,
                    scope=scope,
                    options=options,
                )
            )
        except Refusal as refusal:
            form.add_error(None, str(refusal))
    earlier = importer.readable(Upload.objects.filter(kind=kind, round_id=round_id, scope=scope))
    earlier = earlier.exclude(status__in=[Upload.Status.REPLACED, Upload.Status.CLEARED])
    search = SearchForm(request.GET)
    is_long = earlier.count() > EARLIER_UPLOADS_PER_PAGE
    if words := search.words():
        earlier = earlier.filter(Q(file_name__icontains=words) | Q(uploaded_by__name__icontains=words))
    table = UploadTable(earlier.select_related("uploaded_by", "job"))
    context = _context(importer, form=form, search=search if is_long or words else None)
    return table_page(
        request, table, context, template="uploads/start.html", per_page=EARLIER_UPLOADS_PER_PAGE
    )


@allow()
def preview(request: SignedInRequest, upload_id: int) -> HttpResponseBase:
    """Its forms post here, each naming itself in `step`, so that a faulty one keeps what was typed."""
    upload, importer = _find(request, upload_id)
    if upload.erased_at:
        return render(request, "uploads/erased.html", _context(importer, upload=upload))
    if upload.awaits_worker:
        if upload.job:
            upload.job.message = translated(upload.job.message)
        return render(request, "uploads/waiting.html", _context(importer, upload=upload))
    if upload.status == Upload.Status.CLEARED:
        return render(request, "uploads/cleared.html", _context(importer, upload=upload))
    shown = shown_plan(upload.plan_digest)
    plan = shown.plan

    def posted(step: str) -> dict[str, Any]:
        return {"importer": importer, "data": request.POST if request.POST.get("step") == step else None}

    can_confirm = upload.status == Upload.Status.READY and upload.uploaded_by == request.user
    to_tick = importer.to_acknowledge(plan) if can_confirm and not importer.obstacle() else []
    confirmation = ConfirmForm(needs_reason=upload.needs_reason, warnings=to_tick, **posted("confirm"))
    options = OptionsForm(plan=plan, initial=upload.options, **posted("options"))
    headers = [
        HeaderForm(layouts=layouts, chosen=upload.header_choices, **posted(prefix_of(layouts)))
        for layouts in alike_sheets(plan)
    ]
    try:
        if confirmation.is_valid():
            reason, checked = (confirmation.cleaned_data.get(name, "") for name in ("reason", "checked"))
            return redirect(services.confirm(request.user, upload, reason=reason, acknowledged=bool(checked)))
        if options.is_valid():
            return redirect(services.preview_again(request.user, upload, options=options.cleaned_data))
        for form in headers:
            if form.is_valid():
                return redirect(
                    services.preview_again(request.user, upload, header_choices=form.header_choices())
                )
    except StalePreview as stale:
        messages.error(request, f"{stale} {_('This is a new preview: please check it again.')}")
        return again(request, upload_id)
    except Refusal as refusal:
        _show(request, refusal)
    search = SearchForm(request.GET)
    context = _context(
        importer,
        upload=upload,
        plan=plan,
        counts=shown,
        can_confirm=can_confirm,
        warnings=[message for message in plan.messages.warnings if not to_tick or message.harmless],
        confirmation=confirmation,
        options=options,
        invites_options=importer.invites_options(plan),
        headers=headers,
        search=search if len(plan.changes) > ROWS_PER_PAGE else None,
    )
    return table_page(
        request, ChangeTable(importer, shown, search.words()), context, template="uploads/preview.html"
    )


@require_POST
@allow()
def again(request: SignedInRequest, upload_id: int) -> HttpResponse:
    upload, _importer = _find(request, upload_id)
    try:
        upload = services.preview_again(request.user, upload)
    except Refusal as refusal:
        _show(request, refusal)
    return redirect(upload)


@allow()
def original(request: SignedInRequest, upload_id: int) -> HttpResponseBase:
    upload, importer = _find(request, upload_id)
    if not upload.digest:
        raise Http404
    file = files.download(files.load(upload.digest), upload.file_name)
    which = _("Upload %(number)s, as sent") % {"number": upload.pk}
    return described(file, importer.title, which, round_id=upload.round_id)


@allow()
def marked(request: SignedInRequest, upload_id: int) -> HttpResponseBase:
    upload, importer = _find(request, upload_id)
    if not (upload.digest and upload.plan_digest):
        raise Http404
    name = _("%(name)s (marked).xlsx") % {"name": PurePath(upload.file_name).stem}
    file = files.download(
        marked_copy(files.load(upload.digest), shown_plan(upload.plan_digest).plan.messages), name
    )
    which = _("Upload %(number)s, marked copy") % {"number": upload.pk}
    return described(file, importer.title, which, round_id=upload.round_id)


def _show(request: SignedInRequest, refusal: Refusal) -> None:
    for reason in refusal.reasons:
        messages.error(request, reason)
