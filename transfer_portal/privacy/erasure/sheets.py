"""Finds and erases the uploads that hold the scope's students. A sheet goes whole, with its preview."""

import json
import re
import zlib
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from django.db.models import Q, QuerySet
from django.utils import timezone

from transfer_portal.catalog.courses_upload import CourseMarksImporter
from transfer_portal.catalog.models import Student
from transfer_portal.catalog.roster_upload import RosterImporter
from transfer_portal.core import files
from transfer_portal.core.append_only import ERASED
from transfer_portal.core.models import Claim
from transfer_portal.jobs.models import Job
from transfer_portal.privacy.erasure.scope import Scope
from transfer_portal.sheets.grid import Unreadable
from transfer_portal.sheets.identity import texts_in
from transfer_portal.uploads.models import Upload

ROSTER_KINDS = (RosterImporter.kind, CourseMarksImporter.kind)
# Room beside a clue for a number's leading zeros, or for the rest of a longer name.
MARGIN = 100


def uploads_of_round(scope: Scope) -> QuerySet[Upload]:
    """The round's own, and from before its finalising the roster's and any that was never imported."""
    older = Q(round_id=None, uploaded_at__lte=scope.until) & (Q(kind__in=ROSTER_KINDS) | Q(confirmed_at=None))
    return Upload.objects.filter(Q(round_id__in=scope.round_ids) | older, erased_at=None)


class Search:
    """Looks for one student in every kept file. It remembers what it has read, so a second look is quick."""

    def __init__(self, student: Student) -> None:
        self.student = student
        self.read: dict[tuple[str, str, str], bool] = {}

    def earlier_details(self) -> Iterator[Mapping[str, Any]]:
        """A roster's upload changes a phone or an address with no audit entry, but its plan has both."""
        for upload in Upload.objects.filter(kind=RosterImporter.kind).exclude(plan_digest=""):
            try:
                changes = upload.load_plan().changes
            except (OSError, ValueError, zlib.error):
                continue
            for change in changes:
                if change.key == self.student.number:
                    yield from (change.before or {}, change.after)

    def uploads(self, scope: Scope) -> QuerySet[Upload]:
        """A name alone counts only in the student's own rounds, since others have the same name."""
        # A spreadsheet drops the zeros that a number starts with.
        number = re.escape(self.student.number.lstrip("0") or self.student.number)
        anywhere = rf"(?<![0-9A-Za-z.])0*{number}(?![0-9A-Za-z])|{scope.contacts.pattern.pattern}"
        name = _spaced(self.student.name)
        nearby = f"{anywhere}|{self._not_in_a_longer_name(scope)}{name}"
        clues = [number, *scope.contacts.clues]
        found = []
        for upload in Upload.objects.filter(erased_at=None):
            is_near = upload.round_id in scope.round_ids
            pattern = nearby if is_near else anywhere
            key = upload.digest, upload.plan_digest, pattern
            if key not in self.read:
                self.read[key] = _holds(upload, pattern, [*clues, name] if is_near else clues)
            if self.read[key]:
                found.append(upload.pk)
        return Upload.objects.filter(pk__in=found)

    def _not_in_a_longer_name(self, scope: Scope) -> str:
        """A pattern to put before the name, so that 林芳 is not found in another applicant's 林芳芳."""
        own = self.student.name
        others = Student.objects.filter(applications__round__in=scope.round_ids, name__contains=own)
        parts = (name.partition(own) for name in sorted({*others.values_list("name", flat=True)} - {own}))
        return "".join(
            f"(?!(?<={re.escape(before)}){re.escape(own + after)})" for before, found, after in parts if found
        )


def _spaced(name: str) -> str:
    return r"\s*".join(map(re.escape, "".join(name.split())))


def _holds(upload: Upload, pattern: str, clues: Collection[str]) -> bool:
    """What cannot be searched counts as holding the student."""
    compiled = re.compile(pattern, re.IGNORECASE)
    try:
        return any(_is_in(text.lower(), compiled, clues) for text in _texts(upload))
    except (Unreadable, files.MissingFile, ValueError, zlib.error):
        return True


def _is_in(text: str, pattern: re.Pattern[str], clues: Collection[str]) -> bool:
    """The pattern is tried only around its clues, which begin with plain text and are far quicker to find."""
    for clue in clues:
        for near in re.finditer(clue.lower(), text):
            found = pattern.search(text, max(near.start() - MARGIN, 0), near.end() + MARGIN)
            # A later match may be a longer number or name that the margin has cut short.
            if found and found.start() <= near.start():
                return True
    return False


def _texts(upload: Upload) -> Iterator[str]:
    if upload.plan_digest and files.path_of(upload.plan_digest).exists():
        yield json.dumps(json.loads(zlib.decompress(files.load(upload.plan_digest))), ensure_ascii=False)
    if upload.digest and files.path_of(upload.digest).exists():
        yield from texts_in(files.load(upload.digest))


def erase_uploads(scope: Scope, ids: Collection[int]) -> set[str]:
    """The rows stay, to say who uploaded and when. Returns the digests of the files that they named."""
    digests, now = set(), timezone.now()
    for upload in Upload.objects.filter(pk__in=ids):
        own, job = set(upload.digests), upload.job_id
        upload.digest = upload.plan_digest = ""
        upload.cautions, upload.options, upload.job, upload.erased_at = [], {}, None, now
        if upload.status != Upload.Status.DONE:
            # What was taken for its headers may have been a student's row.
            upload.status, upload.header_choices, upload.answers = Upload.Status.CLEARED, {}, {}
        upload.file_name = ERASED if scope.concerns(upload.file_name) else upload.file_name
        upload.reason = ERASED if scope.concerns(upload.reason) else upload.reason
        upload.save()
        if job:
            Job.objects.filter(pk=job).delete()
        Claim.objects.filter(user=upload.uploaded_by_id, digest__in=own).delete()
        digests |= own
    return digests
