"""Erases what applications, reviews, marks, rankings, objections and the roster hold."""

from django.db.models import QuerySet
from django.utils import timezone

from transfer_portal.accounts.models import User
from transfer_portal.applications.models import Version
from transfer_portal.assessments.models import Mark
from transfer_portal.catalog.models import CourseMark
from transfer_portal.catalog.statuses import OFF_THE_ROSTER
from transfer_portal.core.append_only import ERASED
from transfer_portal.core.file_references import digests_in
from transfer_portal.core.models import Claim
from transfer_portal.planning.models import Study
from transfer_portal.privacy.erasure.scope import Scope
from transfer_portal.publication.models import ChoiceResult, Transfer
from transfer_portal.rankings.models import RankingEntry
from transfer_portal.reviews.models import Review

BATCH = 500
# What a ranking entry keeps of its marks: the order, which the announcement has made public by receipt code.
KEPT_MARKS = ("rank", "approved")


def erase_handed_in(scope: Scope) -> set[str]:
    """Erase applications, reviews and objections. Returns the digests of the evidence that they named."""
    versions = Version.objects.filter(application__in=scope.applications)
    reviews = Review.objects.filter(application__in=scope.applications)
    digests = (
        _files(versions, "evidence") | _files(reviews, "supplied") | _files(scope.objections, "evidence")
    )
    scope.applications.filter(erased_at=None).update(erased_at=timezone.now())
    scope.applications.update(statement=ERASED, phone="")
    versions.update(statement=ERASED, phone="", evidence=[], replies={})
    reviews.update(supplied=[])
    reviews.exclude(reason="").update(reason=ERASED)
    scope.objections.update(text=ERASED, evidence=[])
    scope.objections.exclude(answer="").update(answer=ERASED)
    scope.exemptions.update(reason=ERASED)
    transfers = Transfer.objects.filter(round__in=scope.round_ids)
    if scope.student:
        transfers = transfers.filter(result__student=scope.student)
    transfers.exclude(revocation_reason="").update(revocation_reason=ERASED)
    if scope.student:
        unsubmitted = Claim.objects.filter(user__student=scope.student)
        digests.update(unsubmitted.values_list("digest", flat=True))
        unsubmitted.delete()
    return digests


def _files(rows: QuerySet, field: str) -> set[str]:
    return {digest for value in rows.values_list(field, flat=True) for digest in digests_in(value)}


def erase_scores(scope: Scope) -> None:
    """A place on a list stays, and so does the fact of an exclusion, so nobody else's place moves."""
    marks = Mark.objects.filter(application__in=scope.applications)
    marks.update(kind=Mark.Kind.CLEARED, value=None, reason=ERASED)

    entries = RankingEntry.objects.filter(application__in=scope.applications)
    entries.update(total="", tied_at="", tie_gpa="")
    entries.exclude(exclusion="").update(exclusion=ERASED)
    rows = list(entries.only("marks", "exclusion"))
    for entry in rows:
        kept = {key: entry.marks[key] for key in KEPT_MARKS if key in entry.marks}
        entry.marks = {**kept, "exclusion" if entry.exclusion else "note": ERASED}
    RankingEntry.objects.bulk_update(rows, ["marks"], BATCH)

    excluded = ChoiceResult.objects.filter(
        result__code__in=scope.applications.values("code"), explanation__has_key="cause"
    )
    choices = list(excluded.exclude(explanation__cause=ERASED).only("explanation"))
    for choice in choices:
        choice.explanation["cause"] = ERASED
    ChoiceResult.objects.bulk_update(choices, ["explanation"], BATCH)

    # Only a study that never finished still has its input.
    Study.objects.filter(round__in=scope.round_ids).exclude(basis_json="").delete()


def erase_roster_details(scope: Scope) -> None:
    """A blank admission category is barred by no rule, so it stays while the student is on the roster."""
    students = scope.students
    CourseMark.objects.filter(student__in=students).delete()
    User.objects.filter(student__in=students).update(email="")
    students.filter(is_enrolled=False).update(category="")
    # With no status at all, a roster that lacks the column would bring them back.
    students.exclude(status="").update(status=OFF_THE_ROSTER)
    students.update(
        email="",
        phone="",
        gender="",
        gpa=None,
        failed_courses=None,
        subjects=[],
        facts={},
        has_partial_marks=True,
    )
