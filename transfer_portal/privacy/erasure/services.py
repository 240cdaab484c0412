"""Erasing a round or a student. The records change in one transaction, and the files follow its commit."""

from collections.abc import Collection, Mapping
from typing import Any

from django.db import transaction
from django.db.models import F, QuerySet
from django.utils.translation import gettext, gettext_noop
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.models import User
from transfer_portal.applications.models import Version
from transfer_portal.audit.log import Action
from transfer_portal.catalog.models import Student
from transfer_portal.catalog.watchers import hold_catalog, lock_catalog
from transfer_portal.core.append_only import ERASED
from transfer_portal.core.refusals import Refusal, require_reason
from transfer_portal.core.roles import Role, require
from transfer_portal.jobs import deferred
from transfer_portal.jobs.models import Job
from transfer_portal.privacy.erasure import log, messages, records, sheets
from transfer_portal.privacy.erasure.remains import finish_erasures
from transfer_portal.privacy.erasure.scope import Scope
from transfer_portal.privacy.models import Erasure, Policy
from transfer_portal.privacy.policy import due_rounds, lock_policy
from transfer_portal.rounds.locking import lock_round
from transfer_portal.rounds.models import Round, Stage
from transfer_portal.uploads.models import Upload

ROUND_ERASED = Action("privacy.erase_round", _("Erased a round's personal data"))
STUDENT_ERASED = Action("privacy.erase_student", _("Erased a student's personal data"))


def erase_due_rounds() -> None:
    """Erase each round whose retention period is over, and finish what an earlier erasure left."""
    try:
        for round in due_rounds(Policy.current()):
            _erase_round(round)
    finally:
        finish_erasures()


@transaction.atomic
def _erase_round(round: Round) -> None:
    policy = lock_policy()
    if not due_rounds(policy).filter(pk=round.pk).exists():
        return
    hold_catalog()
    scope = Scope.of_round(lock_round(round.pk))
    uploads = sheets.uploads_of_round(scope)
    if _being_imported(uploads):
        return
    counts = _erase(scope, list(uploads.values_list("pk", flat=True)), Erasure(round=round))
    after = {gettext_noop("Retention period (days)"): policy.retention_days, **counts}
    ROUND_ERASED.record(None, round, round_id=round.pk, after=after)


def obstacles(student: Student) -> list[str]:
    """Why this student's data cannot be erased just now, if so."""
    rounds = Round.objects.filter(pk__in=Scope.of_student(student).round_ids)
    text = gettext(
        "%(student)s takes part in “%(round)s”, which is not final yet. Their data can be erased once it is."
    )
    unfinished = rounds.exclude(stage__in=(Stage.FINAL, Stage.ARCHIVED))
    return [text % {"student": student, "round": round} for round in unfinished]


def erase_student(actor: User, student: Student, *, reason: str) -> Erasure:
    """Erase what every round and the roster hold of one student. Repeating it takes whatever is new."""
    require(actor, Role.ADMINISTRATOR)
    require_reason(reason)
    search = sheets.Search(student)
    earlier = list(search.earlier_details())
    # Reading every file is slow, so it is done before anybody has to wait for the locks.
    search.uploads(_scope_of(student, earlier))
    with transaction.atomic():
        lock_catalog()
        if not (stored := Student.objects.select_for_update(no_key=True).filter(pk=student.pk).first()):
            raise Refusal(gettext("%(name)s has been deleted meanwhile.") % {"name": student})
        if found := obstacles(stored):
            raise Refusal(*found)
        scope = _scope_of(stored, earlier)
        for pk in scope.round_ids:
            lock_round(pk)
        uploads = search.uploads(scope)
        if busy := _being_imported(uploads):
            text = gettext("“%(file)s” holds this student and is being worked on. Try again when it is done.")
            raise Refusal(text % {"file": busy})
        erasure = Erasure(student=stored)
        counts = _erase(scope, list(uploads.values_list("pk", flat=True)), erasure)
        messages.end_sessions(stored)
        STUDENT_ERASED.record(actor, stored, after=counts, reason=scope.contacts.pattern.sub(ERASED, reason))
        transaction.on_commit(finish_erasures)
    return erasure


def _scope_of(student: Student, earlier: Collection[Mapping[str, Any]]) -> Scope:
    """With every phone and address that the student has had, and the reasons given about them."""
    scope = Scope.of_student(student)
    phones = Version.objects.filter(application__student=student).values_list("phone", flat=True)
    accounts = User.objects.filter(student=student).values_list("email", flat=True)
    scope.contacts.add([student.phone, *phones], [student.email, *accounts])
    logged = (side for entry in log.own_entries(scope) for side in (entry.before, entry.after))
    for details in (*earlier, *logged):
        scope.contacts.add([details.get("phone") or ""], [details.get("email")])
    scope.reasons = log.reasons_about(scope, student)
    return scope


def _being_imported(uploads: QuerySet[Upload]) -> Upload | None:
    """The worker would write such an upload back as it read it."""
    return uploads.filter(job__status__in=Job.UNFINISHED).first()


def _erase(scope: Scope, upload_ids: list[int], erasure: Erasure) -> dict[str, int]:
    """Returns the counts for the audit entry."""
    counts = {
        gettext_noop("Applications"): scope.applications.filter(erased_at=None).count(),
        gettext_noop("Uploaded sheets"): len(upload_ids),
    }
    messages.erase_notices(scope)
    messages.erase_remarks(scope)
    log.erase_entries(scope, upload_ids)
    digests = records.erase_handed_in(scope) | sheets.erase_uploads(scope, upload_ids)
    records.erase_scores(scope)
    records.erase_roster_details(scope)
    messages.erase_contacts(scope)
    deferred.forget(deferred.downloads())
    Round.objects.filter(pk__in=scope.round_ids).update(revision=F("revision") + 1)
    erasure.files = sorted(digests)
    erasure.save()
    return counts
