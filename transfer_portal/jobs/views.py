from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.pages import act
from transfer_portal.core.roles import ACTING, OFFICE, Role
from transfer_portal.jobs import services
from transfer_portal.jobs.deferred import KEEP
from transfer_portal.jobs.middleware import PARAMETER
from transfer_portal.jobs.models import DeferredRequest, Job


def _job_for(request: SignedInRequest, job_id: int, *readers: Role) -> Job:
    if request.user.has_role(*OFFICE, *readers):
        return get_object_or_404(Job, pk=job_id)
    return get_object_or_404(Job, pk=job_id, started_by=request.user)


@allow(reader=Role.AUDITOR)
def progress(request: SignedInRequest, job_id: int) -> HttpResponse:
    job = _job_for(request, job_id, Role.AUDITOR)
    if not job.is_unfinished:
        return HttpResponseClientRefresh()
    return render(request, "jobs/_status.html", {"job": job})


@require_POST
@allow(*ACTING)
def cancel(request: SignedInRequest, job_id: int) -> HttpResponse:
    job = _job_for(request, job_id)
    return act(request, lambda: services.cancel(request.user, job), then=job.return_url)


@require_POST
@allow(*ACTING)
def retry(request: SignedInRequest, job_id: int) -> HttpResponse:
    job = _job_for(request, job_id)
    return act(request, lambda: services.retry(request.user, job), then=job.return_url)


@allow(reader=Role.AUDITOR)
def deferred(request: SignedInRequest, key: UUID) -> HttpResponse:
    """The progress of a slow request, and then its file, or the page that its view led to."""
    asked = get_object_or_404(DeferredRequest.objects.select_related("job"), key=key, user=request.user)
    if asked.destination:
        for level, text in asked.messages:
            messages.add_message(request, level, text)
        return redirect(asked.destination)
    context = {
        "title": asked.title,
        "asked": asked,
        "job": asked.job,
        "parameter": PARAMETER,
        "fields": list(QueryDict(asked.form).lists()),
        "expires_at": asked.asked_at + KEEP,
    }
    return render(request, "jobs/deferred.html", context)
