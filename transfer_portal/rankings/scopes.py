"""The lists that one workbook covers. A scope is part of an address and is stored with each upload.

"7-in" is one list of a major and "plan-5" a plan's, "college-3" a college's lists, "staff-12" those of a
person who serves several colleges, and "" the whole round's.
"""

import re

from django.db.models import Q, QuerySet
from django.http import Http404
from django.urls import reverse

from transfer_portal.accounts.models import User
from transfer_portal.catalog.models import College, Major
from transfer_portal.core.roles import Role, require
from transfer_portal.intake.terms import Leaving
from transfer_portal.rankings.models import Direction
from transfer_portal.rankings.states import Subject, college_of, find_subject, subjects_of
from transfer_portal.rounds.models import AdmissionPlan, Round
from transfer_portal.uploads.models import Upload

UPLOAD_KIND = "rankings"


def of_college(college_id: int) -> str:
    return f"college-{college_id}"


def of_staff(user: User) -> str:
    return of_college(*user.college_ids) if len(user.college_ids) == 1 else f"staff-{user.pk}"


def upload_url(round: Round, scope: str = "") -> str:
    if scope:
        return reverse("uploads:start_in_scope", args=[round.pk, UPLOAD_KIND, scope])
    return reverse("uploads:start_in_round", args=[round.pk, UPLOAD_KIND])


def direction_in(scope: str) -> str:
    """Empty unless the scope is one list."""
    if scope.startswith("plan-"):
        return Direction.IN.value
    return scope.partition("-")[2] if scope[:1].isdigit() else ""


def subjects_in(scope: str, round: Round, user: User) -> list[Subject]:
    """What the scope ranks. Answers 404 for a scope that is not this person's, or ranks nothing."""
    require(user, Role.OFFICER, *([Role.COLLEGE] if scope else []))
    subjects = subjects_of(round, None if user.is_officer else user.college_ids)
    approving = {pk for pk, leaving in round.leaving_by_major().items() if leaving == Leaving.APPROVAL}
    assessed = set(round.plans.exclude(assessed_by=None).values_list("pk", flat=True))
    subjects = [
        each for each in subjects if each.pk not in (approving if isinstance(each, Major) else assessed)
    ]
    if not scope:
        return subjects
    match = re.fullmatch(r"([1-9][0-9]{0,17})-(in|out)|(plan|college|staff)-([1-9][0-9]{0,17})", scope)
    if match is None or (match[3] == "staff" and not user.is_officer and int(match[4]) != user.pk):
        raise Http404
    kind, pk = match[2] or match[3], int(match[1] or match[4])
    if kind in ("college", "staff"):
        colleges = College.objects.filter(**{"pk" if kind == "college" else "staff": pk})
        subjects = [subject for subject in subjects if college_of(subject) in colleges]
    else:
        named = AdmissionPlan(pk=pk) if kind == "plan" else Major(pk=pk)
        found = find_subject(round, named, direction_in(scope))
        subjects = [subject for subject in subjects if subject == found]
    if not subjects:
        raise Http404
    return subjects


def readable(uploads: QuerySet[Upload], user: User) -> QuerySet[Upload]:
    """A file from somebody who also serves other colleges may hold their rows, even on a sheet not read."""
    if user.is_officer:
        return uploads
    others = College.objects.exclude(pk__in=user.college_ids)
    return uploads.exclude(uploaded_by__in=User.objects.filter(Q(is_officer=True) | Q(colleges__in=others)))
