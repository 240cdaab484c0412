"""The pages that the college and the office read and print."""

from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from transfer_portal.accounts.models import User
from transfer_portal.assessments.access import may_manage, page_context, scheme_or_404
from transfer_portal.assessments.models import Scheme, Sitting
from transfer_portal.assessments.problems import seat_label
from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.decimals import as_text
from transfer_portal.core.downloads import DownloadKind, described
from transfer_portal.core.roles import OFFICE, Role
from transfer_portal.core.tables import SearchForm
from transfer_portal.sittings.access import sitting_or_404
from transfer_portal.sittings.rolls import PLACING_STAGES, PLANNING_STAGES, Roll, rolls_of
from transfer_portal.sittings.summaries import Summary

READERS = (Role.COLLEGE, *OFFICE)


@require_safe
@allow(*READERS)
def sitting_list(request: SignedInRequest, round_id: int, scheme_id: int) -> HttpResponse:
    scheme = scheme_or_404(request.user, round_id, scheme_id)
    summaries = [Summary(roll, request.user) for roll in rolls_of(scheme)]
    context = _context(request.user, scheme, f"{scheme} · {_('Sittings')}")
    return render(request, "sittings/list.html", {**context, "summaries": summaries})


@require_safe
@allow(*READERS)
def one_sitting(request: SignedInRequest, round_id: int, sitting_id: int) -> HttpResponse:
    sitting = sitting_or_404(request.user, round_id, sitting_id)
    summary, search = Summary(Roll(sitting.step), request.user), SearchForm(request.GET)
    words = search.words().casefold()
    context = {
        **_context(request.user, sitting.step.scheme, str(sitting)),
        "sitting": sitting,
        "step": sitting.step,
        "line": summary.line_of(sitting),
        "candidates": [
            one
            for one in summary.candidates_in(sitting)
            if words in str(one.placement.application).casefold()
        ],
        "search": search,
    }
    return render(request, "sittings/sitting.html", context)


@require_safe
@allow(*READERS)
def sign_in_sheet(request: SignedInRequest, round_id: int, sitting_id: int) -> HttpResponse:
    sitting = sitting_or_404(request.user, round_id, sitting_id)
    context = _sheet(request.user, sitting, _("Sign-in sheet"))
    page = render(request, "sittings/sign_in_sheet.html", context)
    return described(page, context["title"], sitting, kind=DownloadKind.PRINTOUT)


@require_safe
@allow(*READERS)
def score_sheets(request: SignedInRequest, round_id: int, sitting_id: int) -> HttpResponse:
    sitting = sitting_or_404(request.user, round_id, sitting_id)
    context = {
        **_sheet(request.user, sitting, _("Score sheet")),
        "full_mark": as_text(sitting.step.full_mark),
        "markers": _markers(sitting),
    }
    page = render(request, "sittings/score_sheets.html", context)
    return described(page, context["title"], sitting, kind=DownloadKind.PRINTOUT)


def _markers(sitting: Sitting) -> list[str]:
    """Whose each sheet is. Seats that the panel still lacks get sheets without a name."""
    if not sitting.step.has_panel:
        return [""]
    names = {one.seat: str(one.assessor) for one in sitting.panel.select_related("assessor")}
    spare = [seat for seat in range(1, sitting.step.panel_size + 1) if seat not in names]
    seats = sorted([*names, *spare][: max(len(names), sitting.step.panel_size)])
    return [f"{seat_label(seat)} {names.get(seat, '')}".strip() for seat in seats]


def _sheet(user: User, sitting: Sitting, title: str) -> dict[str, object]:
    placements = Roll(sitting.step).expected_in(sitting)
    return {**page_context(user, sitting.step.scheme, title), "sitting": sitting, "placements": placements}


def _context(user: User, scheme: Scheme, title: str) -> dict[str, object]:
    manages, stage = may_manage(user, scheme), scheme.round.stage
    return {
        **page_context(user, scheme, title),
        "may_plan": manages and stage in PLANNING_STAGES,
        "may_place": manages and stage in PLACING_STAGES,
    }
