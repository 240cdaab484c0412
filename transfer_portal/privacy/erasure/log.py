"""Erases values from the audit log. Who did what, when and to which record stays."""

import re
from collections.abc import Collection, Iterator
from typing import Any

from django.db.models import CharField, Q, QuerySet
from django.db.models.functions import Cast

from transfer_portal.accounts.models import User
from transfer_portal.applications.models import Application
from transfer_portal.audit.models import Entry
from transfer_portal.catalog.models import Student
from transfer_portal.core.append_only import ERASED
from transfer_portal.privacy.erasure.scope import Scope
from transfer_portal.rounds.stages import MOVED

STUDENT, ACCOUNT, UPLOAD = "catalog.student", "accounts.user", "uploads.upload"
# For each kind of record that is one person's: the keys of its entries that hold personal data.
PERSONAL_KEYS = {
    "applications.application": {"statement"},
    "reviews.review": {"Evidence", "judged"},
    "publication.objection": {"text"},
    "publication.transfer": set(),
    "rounds.exemption": {"reason", "waived"},
    STUDENT: {"email", "phone", "gender", "gpa", "category", "failed_courses", "subjects", "facts", "status"},
    ACCOUNT: {"email"},
}
# Records that several students share. A reason for changing one, or for a step back, may be about any.
SHARED = Q(action=MOVED.code) | Q(
    subject_type__in=[
        UPLOAD,
        "rankings.rankinglist",
        *(f"assessments.{name}" for name in ("step", "shortlist", "sitting")),
    ]
)
# An entry names a student as "name (number)", with full-width brackets if it was written in Chinese.
NUMBER = re.compile(r"(?: \(|（)([^()（）]+)[)）]")
FIELDS = ["subject", "before", "after", "reason"]


def own_entries(scope: Scope) -> QuerySet[Entry]:
    """Those about a record that is the scope's alone."""
    accounts = User.objects.filter(student__in=scope.students)
    own = _about(STUDENT, scope.students) | _about(ACCOUNT, accounts)
    if scope.student:
        # By number, because an exemption that was ended, or a student entered twice, has no row left.
        for ending in (f" ({scope.student.number})", f"（{scope.student.number}）"):
            own |= Q(subject_type__in=PERSONAL_KEYS, subject__endswith=ending)
        own |= _about("publication.objection", scope.objections)
    else:
        own |= Q(subject_type__in=PERSONAL_KEYS, round_id__in=scope.round_ids)
        own |= Q(subject_type=STUDENT, at__lte=scope.until)
    # The reason for an earlier erasure is what accounts for it.
    return Entry.objects.filter(own).exclude(action__startswith="privacy.")


def _about(subject_type: str, rows: QuerySet) -> Q:
    return Q(subject_type=subject_type, subject_id__in=rows.values(key=Cast("pk", CharField())))


def reasons_about(scope: Scope, student: Student) -> set[str]:
    """Those given for changes that touched this student and nobody else."""
    everyone = _applicants(scope)
    shared = Entry.objects.filter(SHARED, round_id__in=scope.round_ids).exclude(reason="")
    reasons = {entry.reason for entry in _each(shared) if _named(entry, everyone) == {student.number}}
    return reasons.union(own_entries(scope).values_list("reason", flat=True)) - {"", ERASED}


def _applicants(scope: Scope) -> set[str]:
    """The number of everybody who applied in the scope's rounds."""
    return set(
        Application.objects.filter(round__in=scope.round_ids).values_list("student__number", flat=True)
    )


def _named(entry: Entry, numbers: set[str]) -> set[str]:
    return numbers.intersection(NUMBER.findall(_text([entry.before, entry.after])))


def erase_entries(scope: Scope, upload_ids: Collection[int]) -> None:
    """`upload_ids` are the uploads that this erasure takes."""
    for entry in _each(own_entries(scope)):
        _erase(entry, PERSONAL_KEYS[entry.subject_type], reason=True)

    everyone = _applicants(scope)
    numbers = {scope.student.number} if scope.student else everyone
    of_uploads = Q(subject_type=UPLOAD, subject_id__in=[str(pk) for pk in upload_ids])
    for entry in _each(Entry.objects.filter(SHARED, Q(round_id__in=scope.round_ids) | of_uploads)):
        values = entry.before | entry.after
        keys = {key for key in values if numbers.intersection(NUMBER.findall(key))}
        named = _named(entry, everyone)
        is_about_others = bool(named) and named.isdisjoint(numbers)
        is_upload = entry.subject_type == UPLOAD
        if is_upload and scope.concerns(_text(values.get("warnings", ""))):
            keys.add("warnings")
        _erase(
            entry,
            keys,
            reason=not is_about_others and scope.concerns(entry.reason),
            subject=is_upload and scope.concerns(entry.subject),
        )

    holds = scope.contacts.pattern.search
    for entry in _each(Entry.objects.filter(scope.contacts.may_be_in(*FIELDS))):
        keys = {key for side in (entry.before, entry.after) for key in side if holds(_text(side[key]))}
        _erase(entry, keys, reason=bool(holds(entry.reason)), subject=bool(holds(entry.subject)))


def _each(entries: QuerySet[Entry]) -> Iterator[Entry]:
    """A few at a time, since one entry can hold a whole list, and with no cursor open while they change."""
    ids = list(entries.values_list("pk", flat=True))
    for start in range(0, len(ids), 100):
        yield from Entry.objects.filter(pk__in=ids[start : start + 100])


def _text(value: Any) -> str:
    if isinstance(value, dict):
        value = [*value, *value.values()]
    return "\n".join(map(_text, value)) if isinstance(value, list) else str(value)


def _erase(entry: Entry, keys: Collection[str], *, reason: bool, subject: bool = False) -> None:
    """What was empty stays empty, so that the log does not claim to have held something."""
    wanted: dict[str, Any] = {
        "subject": ERASED if subject else entry.subject,
        "reason": ERASED if reason and entry.reason else entry.reason,
    }
    for side in ("before", "after"):
        wanted[side] = {
            key: ERASED if key in keys and value not in (None, "", [], {}) else value
            for key, value in getattr(entry, side).items()
        }
    if changed := {name: value for name, value in wanted.items() if value != getattr(entry, name)}:
        Entry.objects.filter(pk=entry.pk).update(**changed)
