from uuid import UUID

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.pages import act
from transfer_portal.core.roles import ACTING, OFFICE, Role
from transfer_portal.jobs import services
from transfer_portal.jobs.middleware import PARAMETER
from transfer_portal.jobs.models import Job, PreparedFile
from transfer_portal.jobs.prepared import KEEP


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
def prepared(request: SignedInRequest, key: UUID) -> HttpResponse:
    file = get_object_or_404(PreparedFile.objects.select_related("job"), key=key, user=request.user)
    context = {
        "title": file.title,
        "file": file,
        "job": file.job,
        "url": f"{file.address}&{PARAMETER}={file.key}",
        "expires_at": file.asked_at + KEEP,
    }
    return render(request, "jobs/prepared.html", context)
