"""Whose scheme it is. Every page and service of an assessment asks here."""

from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404

from transfer_portal.accounts.models import User
from transfer_portal.assessments.models import Scheme
from transfer_portal.core.roles import Role, require
from transfer_portal.rounds.access import require_open_to
from transfer_portal.rounds.models import Round, Stage


def schemes_of(user: User) -> QuerySet[Scheme]:
    """Those that a member of staff may read: the office all, and a college its own until archiving."""
    schemes = Scheme.objects.select_related("round", "college")
    if user.is_office:
        return schemes
    return schemes.filter(college__in=user.college_ids).exclude(round__stage=Stage.ARCHIVED)


def scheme_or_404(user: User, round_id: int, scheme_id: int) -> Scheme:
    require_open_to(user, get_object_or_404(Round, pk=round_id))
    return get_object_or_404(schemes_of(user), round=round_id, pk=scheme_id)


def may_manage(user: User, scheme: Scheme) -> bool:
    """An officer may act for any college."""
    return user.is_officer or scheme.college_id in user.college_ids


def require_manager(actor: User, scheme: Scheme) -> None:
    require(actor, Role.COLLEGE, Role.OFFICER)
    if not may_manage(actor, scheme):
        raise PermissionDenied


def page_context(user: User, scheme: Scheme, title: str) -> dict[str, object]:
    """For a template that extends assessments/page.html, or a form page with that as its `layout`."""
    return {
        "layout": "assessments/page.html",
        "round": scheme.round,
        "scheme": scheme,
        "may_manage": may_manage(user, scheme),
        "title": title,
    }
