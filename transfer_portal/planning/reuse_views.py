"""What using leavers' seats again would add, and the button that adopts it for a later round."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from django.contrib import messages
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import pgettext
from django.views.decorators.http import require_POST
from django_tables2 import RequestConfig

from transfer_portal.allocation.memory import until_next_change
from transfer_portal.allocation.winners import matching
from transfer_portal.catalog.models import Major
from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.refusals import Refusal
from transfer_portal.core.roles import Role
from transfer_portal.core.tables import SearchForm, table_page
from transfer_portal.intake.labels import choice_label, seats_value
from transfer_portal.intake.reuse import why_kept
from transfer_portal.intake.terms import Limit
from transfer_portal.planning import wording
from transfer_portal.planning.basis import Basis, basis_of, read_lists
from transfer_portal.planning.calculations import QUICK_DRAWS, needs_range
from transfer_portal.planning.conclusions import conclusion
from transfer_portal.planning.figures import Figures
from transfer_portal.planning.models import Study
from transfer_portal.planning.pages import unavailable, with_fingerprint
from transfer_portal.planning.reuse import Reuse, can_reuse, work_out
from transfer_portal.planning.studies import find_study
from transfer_portal.planning.successors import draft_successor, successor_of
from transfer_portal.planning.tables import choice_table
from transfer_portal.planning.tallies import has_changed
from transfer_portal.rounds.models import AdmissionPlan, Round

Plans = Mapping[int, AdmissionPlan]
LOSERS_PER_PAGE = 20


@allow(Role.OFFICER)
def reuse(request: SignedInRequest, round_id: int) -> HttpResponseBase:
    round = get_object_or_404(Round, pk=round_id)
    if not round.has_plan_table:
        return redirect("planning:desk", round_id)
    try:
        basis, found = until_next_change(round, "reuse", lambda: _read(round))
    except Refusal as refusal:
        return unavailable(request, round, refusal)
    study = find_study(round, Study.Kind.REUSE, basis) if needs_range(basis) else None
    # A range that is out of date still serves, unless the plans have changed.
    if study and study.result and all(one.id in study.result["after"]["arriving"] for one in found.intakes):
        found = replace(found, **study.result)
    plans = {plan.number: plan for plan in round.plans.with_terms()}
    context: dict[str, Any] = {
        "title": _("If leavers' seats were used again"),
        "round": round,
        "basis": basis,
        "study": study,
        "kept": _kept(plans, found),
    }
    if not can_reuse(round):
        return render(request, "planning/reuse.html", context)
    labels = _("Admitted under this round's rule"), _("Admitted with seats used again")
    choices = choice_table(labels, found.before, found.after)
    if choices and request.GET.get("table") == "choices":
        return table_page(request, choices, {**context, "layout": "planning/layout.html"})
    total = found.after["total"]
    context |= {
        "found": found,
        "choices": choices,
        "conclusion": conclusion(
            round,
            pgettext("opens a sentence", "If leavers' seats were used again"),
            total,
            is_estimate=bool(found.draws),
            loss=_loss_before_rankings(round) if found.draws else "",
        ),
        "before": wording.count(found.before["total"]["transfers"]),
        "after": wording.count(total["transfers"]),
        "gained": wording.count(total["gained"]),
        "lost": wording.count(total["lost"]),
        "dropping": _dropping(round, plans, found),
        "successor": successor_of(round),
    }
    # An earlier round's students lose nothing by a draft.
    if found.losers and not basis.loan:
        search = SearchForm(request.GET)
        losers = _losers(round, plans, found, search.words())
        RequestConfig(request, paginate={"per_page": LOSERS_PER_PAGE}).configure(losers)
        context |= {"losers": losers, "search": search}
    table = _gains(plans, found)
    return table_page(request, table, context, template="planning/reuse.html", per_page=len(plans) + 1)


def _read(round: Round) -> tuple[Basis, Reuse]:
    state, loan = read_lists(round)
    basis = with_fingerprint(basis_of(round, state, loan))
    return basis, work_out(round, state, 1 if needs_range(basis) else QUICK_DRAWS)


@require_POST
@allow(Role.OFFICER)
def adopt(request: SignedInRequest, round_id: int) -> HttpResponse:
    try:
        draft = draft_successor(request.user, get_object_or_404(Round, pk=round_id))
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return redirect("planning:desk", round_id)
    text = _(
        "This draft uses leavers' seats again. Before you open it, check its name, cohorts and timetable, "
        "each plan's seats, and the notice to students, which may still describe fixed seats."
    )
    messages.success(request, text)
    return redirect("assessments:copied", draft.pk, round_id)


def _loss_before_rankings(round: Round) -> str:
    if round.has_several_choices:
        return _("Who would get a later choice or none, if anyone, is known only once everyone is ranked.")
    if round.ranks_leavers:
        return _("Who would lose their transfer, if anyone, is known only once everyone is ranked.")
    # With one choice, where all may leave, more room never takes a place away, whatever the rankings.
    return _("Nobody would lose their transfer.")


def _gains(plans: Plans, found: Reuse) -> Figures:
    """The plans that would admit other students, largest gain first."""
    changed = [one for one in found.intakes if has_changed(found.after["arriving"][one.id])]
    changed.sort(key=lambda one: -found.after["arriving"][one.id]["extra"][1])
    rows = []
    for intake in changed:
        plan = plans[intake.number]
        before, after = found.before["arriving"][intake.id], found.after["arriving"][intake.id]
        counts = before["transfers"], after["transfers"], after["gained"], after["lost"]
        seats = seats_value(plan.terms_in_force)
        rows.append(
            (str(plan), str(plan.ranking_college), seats, len(intake.ranking), *map(wording.count, counts))
        )
    headings = [
        *(_("Plan"), _("Receiving college"), _("Seats"), _("Applicants")),
        *(_("Admitted under this round's rule"), _("Admitted with seats used again")),
        *(_("Students who gain"), _("Students who lose")),
    ]
    return Figures(headings, rows, labels=2, orderable=not found.draws)


def _losers(round: Round, plans: Plans, found: Reuse, words: str) -> Figures:
    intakes = {one.id: one for one in found.intakes}
    names = {number: str(plan) for number, plan in plans.items()}

    def seat(code: str, key: str | None) -> str:
        if key is None:
            return _("No transfer")
        plan = names[intakes[key].number]
        if not round.has_several_choices:
            return plan
        return _("%(major)s (%(choice)s)") % {
            "major": plan,
            "choice": choice_label(intakes[key].position(code)),
        }

    seats = [_("Plan")]
    if round.has_several_choices:
        seats = [_("Under this round's rule"), _("With seats used again")]
    applications = matching(round.applications.filter(code__in=found.losers), words).order_by(
        "student__number"
    )
    majors = {major.pk: str(major) for major in Major.objects.all()}
    rows = [
        (number, name, majors[home], *(seat(code, key) for key in found.losers[code][: len(seats)]))
        for code, number, name, home in applications.values_list(
            "code", "student__number", "student__name", "home_major"
        )
    ]
    headings = [_("Student number"), _("Name"), _("Current major"), *seats]
    return Figures(headings, rows, labels=len(headings), prefix="losers-")


def _dropping(round: Round, plans: Plans, found: Reuse) -> list[str]:
    """The converted plans whose arrivals may join another cohort than the one in which a seat was freed."""
    converted = (plans[one.number] for one in found.intakes if one.terms != plans[one.number].terms)
    return [str(plan) for plan in converted if any(map(plan.may_drop_a_year, plan.cohorts or round.cohorts))]


def _kept(plans: Plans, found: Reuse) -> list[tuple[str, list[str]]]:
    """The plans that keep fixed seats, under each reason."""
    by_reason = defaultdict(list)
    for intake in found.intakes:
        if intake.terms.limit == Limit.SEATS:
            by_reason[why_kept(intake.terms)].append(str(plans[intake.number]))
    return list(by_reason.items())
