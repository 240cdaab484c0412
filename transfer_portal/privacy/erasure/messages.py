"""Erases notices, e-mail and drafts, and a student's contact details from what others have written."""

from importlib import import_module
from itertools import accumulate

from django.conf import settings
from django.contrib.auth import SESSION_KEY
from django.contrib.sessions.models import Session
from django.db.models import Model, Q

from transfer_portal.accounts.models import UnsentForm, User
from transfer_portal.applications.models import Application, Version
from transfer_portal.assessments.models import Mark
from transfer_portal.catalog.models import Student
from transfer_portal.core.append_only import ERASED
from transfer_portal.jobs.models import Job
from transfer_portal.notices.models import Mail, Notice
from transfer_portal.privacy.erasure.scope import Scope
from transfer_portal.publication.models import Objection, Transfer
from transfer_portal.rankings.models import RankingList
from transfer_portal.reviews.models import Review
from transfer_portal.rounds.models import Exemption
from transfer_portal.uploads.models import Upload

BATCH = 500
# Texts that are not the student's, and in which somebody may have noted how to reach them.
OTHERS_TEXTS: dict[type[Model], list[str]] = {
    Application: ["statement"],
    Exemption: ["reason"],
    Job: ["message"],
    Mail: ["body", "error"],
    Mark: ["reason"],
    Notice: ["body_zh", "body_en"],
    Objection: ["text", "answer"],
    RankingList: ["reopening_reason"],
    Review: ["reason"],
    Transfer: ["revocation_reason"],
    Upload: ["file_name", "reason"],
    Version: ["statement"],
}


def erase_notices(scope: Scope) -> None:
    """A notice keeps its title and its date. Its e-mail is deleted, whether or not it has been sent."""
    own = Notice.objects.filter(student__in=scope.students)
    addresses = {*scope.contacts.addresses, *scope.students.exclude(email="").values_list("email", flat=True)}
    # Nothing but its link ties a notice to a round.
    in_rounds = Q(pk__in=[])
    for pk in scope.round_ids:
        in_rounds |= Q(link__contains=f"/rounds/{pk}/")
    others = Notice.objects.filter(in_rounds, **({"student": None} if scope.student else {}))
    bodies = {
        pk: body
        for pk, body in others.exclude(body_zh=ERASED).values_list("pk", "body_zh")
        if scope.concerns(body) or any(body.endswith(reason) for reason in scope.reasons)
    }
    texts, ids = set(bodies.values()), list(bodies)
    mails = [
        pk
        for pk, address, body in Mail.objects.values_list("pk", "address", "body").iterator()
        if address in addresses or not texts.isdisjoint(_beginnings(body))
    ]
    for start in range(0, max(len(ids), len(mails)), BATCH):
        Notice.objects.filter(pk__in=ids[start : start + BATCH]).update(body_zh=ERASED, body_en=ERASED)
        Mail.objects.filter(pk__in=mails[start : start + BATCH]).delete()
    own.update(body_zh=ERASED, body_en=ERASED)


def _beginnings(body: str) -> list[str]:
    """An e-mail starts with its notice's Chinese text, which may have several paragraphs."""
    return list(accumulate(body.split("\n\n"), lambda before, part: f"{before}\n\n{part}"))


def erase_remarks(scope: Scope) -> None:
    """A refusal in the worker, or the reason for reopening a list, can name students and their marks."""
    for pk in scope.round_ids:
        for job in Job.objects.filter(return_url__contains=f"/rounds/{pk}/", status=Job.Status.FAILED):
            if scope.concerns(job.message):
                Job.objects.filter(pk=job.pk).update(message=ERASED)
    for held in RankingList.objects.filter(round__in=scope.round_ids):
        if scope.concerns(held.reopening_reason):
            RankingList.objects.filter(pk=held.pk).update(reopening_reason=ERASED)


def erase_contacts(scope: Scope) -> None:
    """The rest of each text stays."""
    pattern = scope.contacts.pattern
    for model, names in OTHERS_TEXTS.items():
        rows = model._default_manager
        for name in names:
            limit = getattr(model._meta.get_field(name), "max_length", None)
            for pk, text in list(rows.filter(scope.contacts.may_be_in(name)).values_list("pk", name)):
                if pattern.search(text):
                    rows.filter(pk=pk).update(**{name: pattern.sub(ERASED, text)[:limit]})


def end_sessions(student: Student) -> None:
    """A session holds what is being typed, as does a form that was kept when one timed out."""
    UnsentForm.objects.filter(user__student=student).delete()
    accounts = {str(pk) for pk in User.objects.filter(student=student).values_list("pk", flat=True)}
    store = import_module(settings.SESSION_ENGINE).SessionStore()
    for key, data in list(Session.objects.values_list("session_key", "session_data")) if accounts else ():
        if store.decode(data).get(SESSION_KEY) in accounts:
            # Through the engine, which has a copy in its cache.
            store.delete(key)
