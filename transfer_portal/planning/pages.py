"""What the planning desk's pages share."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from transfer_portal.allocation.memory import until_next_change
from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.refusals import Refusal
from transfer_portal.core.roles import Role
from transfer_portal.planning import wording
from transfer_portal.planning.basis import METHODS, Basis, read_basis
from transfer_portal.planning.borrowing import possible_sources
from transfer_portal.planning.calculations import Result
from transfer_portal.planning.reuse import can_reuse
from transfer_portal.rounds.models import Round

View = Callable[..., HttpResponseBase]


def desk_page(check: Callable[[Round], None]) -> Callable[[View], View]:
    """For officers. The view gets the round and its basis; with no basis, the page says why.

    A round that `check` refuses has no such page, and is sent to the first that it has.
    """

    def decorate(view: View) -> View:
        @allow(Role.OFFICER)
        @wraps(view)
        def with_basis(request: SignedInRequest, round_id: int, **arguments: Any) -> HttpResponseBase:
            round = get_object_or_404(Round, pk=round_id)
            try:
                check(round)
            except Refusal:
                return redirect(_first_page(round), round_id)
            try:
                basis = until_next_change(round, "basis", lambda: with_fingerprint(read_basis(round)))
            except Refusal as refusal:
                return unavailable(request, round, refusal)
            return view(request, round, basis, **arguments)

        return with_basis

    return decorate


def with_fingerprint(basis: Basis) -> Basis:
    """A basis is remembered together with what it has worked out."""
    _fingerprint = basis.fingerprint
    return basis


def _first_page(round: Round) -> str:
    if not round.has_plan_table:
        return "planning:desk"
    return "planning:comparison" if round.needs_mechanism and not can_reuse(round) else "planning:reuse"


def unavailable(request: SignedInRequest, round: Round, obstacle: Refusal) -> HttpResponseBase:
    others = [one for one in possible_sources(round) if one != round]
    context = {"title": _("Planning"), "round": round, "obstacle": obstacle, "others": others[:5]}
    response = render(request, "planning/unavailable.html", context)
    response["HX-Refresh"] = "true"
    return response


def certainty(result: Result, basis: Basis, is_proven: bool) -> dict[str, Any]:
    """For planning/certainty.html, which says how far a figure can be relied on."""
    method = METHODS[result["method"]]
    return {
        "method": method,
        "draws": result["draws"],
        "is_stand_in": basis.method.is_search and not method.is_search,
        "is_proven": is_proven,
    }


def headline(result: Result, basis: Basis) -> dict[str, Any]:
    """An effect's totals, in words."""
    total = result["after"]["total"]
    return {
        **certainty(result, basis, result["after"]["is_proven"]),
        "before": wording.count(result["before"]["total"]["transfers"]),
        "after": wording.count(total["transfers"]),
        "extra": wording.signed(total["extra"]),
        "gained": wording.count(total["gained"]),
        "lost": wording.count(total["lost"]),
        "first_choices": [
            wording.count(spread)
            for key in ("before", "after")
            for spread in result[key].get("by_choice", ())[:1]
        ],
        "is_worse": total["extra"][1] < 0,
    }
