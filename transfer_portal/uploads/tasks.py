"""The worker's side of a large upload, and clearing away previews."""

from django.utils.translation import gettext as _

from transfer_portal.jobs.periodic import periodic
from transfer_portal.jobs.work import Work, handles
from transfer_portal.uploads import previews, services
from transfer_portal.uploads.models import Upload


@periodic
def clear_abandoned_previews() -> None:
    previews.clear_abandoned()


@handles(services.READ_JOB)
def read(work: Work) -> None:
    upload = Upload.objects.get(pk=work.job.subject_id)
    services.work_out(upload, work.report)
    with work.finishing():
        services.save_with_files(upload)


@handles(services.WRITE_JOB)
def write(work: Work) -> None:
    upload = Upload.objects.get(pk=work.job.subject_id)
    plan = upload.load_plan()
    work.report(30, _("Saving the changes, all at once (%(count)s rows)") % {"count": upload.change_count})
    with work.finishing():
        services.write(upload, plan)
