"""What using leavers' seats again would add, and the button that adopts it for a later round."""

from collections import defaultdict
from collections.abc import Mapping

from django.contrib import messages
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.refusals import Refusal
from transfer_portal.core.roles import Role
from transfer_portal.core.tables import table_page
from transfer_portal.intake.labels import choice_label, seats_value
from transfer_portal.intake.reuse import why_kept
from transfer_portal.intake.terms import Limit
from transfer_portal.intake.wording import join_all
from transfer_portal.planning import wording
from transfer_portal.planning.basis import awaiting_approval
from transfer_portal.planning.figures import Figures
from transfer_portal.planning.pages import unavailable
from transfer_portal.planning.reuse import Reuse, can_reuse, work_out
from transfer_portal.planning.successors import cohorts_not_on_roster, draft_successor, successor_of
from transfer_portal.planning.tables import choice_table
from transfer_portal.planning.tallies import has_changed
from transfer_portal.rankings.standings import standings
from transfer_portal.rounds.models import AdmissionPlan, Round

Plans = Mapping[int, AdmissionPlan]


@allow(Role.OFFICER)
def reuse(request: SignedInRequest, round_id: int) -> HttpResponseBase:
    round = get_object_or_404(Round, pk=round_id)
    if not round.has_plan_table:
        return redirect("planning:desk", round_id)
    state = standings(round)
    try:
        found = work_out(round, state)
    except Refusal as refusal:
        return unavailable(request, round, refusal)
    plans = {plan.number: plan for plan in round.plans.with_terms()}
    context = {"title": _("If leavers' seats were used again"), "round": round, "kept": _kept(plans, found)}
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
        "conclusion": _conclusion(round, found),
        "loss": _loss(round, found),
        "before": wording.count(found.before["total"]["transfers"]),
        "after": wording.count(total["transfers"]),
        "gained": wording.count(total["gained"]),
        "lost": wording.count(total["lost"]),
        "awaiting_approval": awaiting_approval(round, state),
        "losers": _losers(round, plans, found) if found.losers else None,
        "dropping": _dropping(round, plans, found),
        "successor": successor_of(round),
    }
    table = _gains(plans, found)
    return table_page(request, table, context, template="planning/reuse.html", per_page=len(plans) + 1)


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
    if missing := cohorts_not_on_roster(draft):
        text = _("The roster has no students of %(cohorts)s yet. Upload them, then check the head counts.")
        messages.warning(request, text % {"cohorts": join_all(missing)})
    return redirect("desks:overview", draft.pk)


def _conclusion(round: Round, found: Reuse) -> str:
    total = found.after["total"]
    extra = total["extra"][1]
    if found.draws and extra:
        more = _("If leavers' seats were used again, transfers would rise by about %(change)s.")
        fewer = _("If leavers' seats were used again, transfers would fall by about %(change)s.")
    elif extra:
        more = _("If leavers' seats were used again, transfers would rise by %(change)s, to %(all)s.")
        fewer = _("If leavers' seats were used again, transfers would fall by %(change)s, to %(all)s.")
    elif found.draws:
        return _("If leavers' seats were used again, about as many students would move as now.")
    elif round.has_several_choices and has_changed(total):
        return _("If leavers' seats were used again, as many would move, but some results would change.")
    elif has_changed(total):
        return _("If leavers' seats were used again, as many students would move, but not the same ones.")
    else:
        return _("If leavers' seats were used again, the same students would move.")
    return (more if extra > 0 else fewer) % {"change": abs(extra), "all": total["transfers"][1]}


def _loss(round: Round, found: Reuse) -> str:
    if round.has_several_choices:
        return _loss_by_own_list(found)
    if found.losers:
        return _("Students who would lose their transfer: %(count)s.") % {"count": len(found.losers)}
    # With one choice, where all may leave, more room never takes a place away, whatever the rankings.
    if found.draws and round.ranks_leavers:
        return _("Who would lose their transfer, if anyone, is known only once everyone is ranked.")
    return _("Nobody would lose their transfer.")


def _loss_by_own_list(found: Reuse) -> str:
    """It speaks of these rankings only: with several choices nothing is promised."""
    if found.draws:
        return _("Who would get a later choice or none, if anyone, is known only once everyone is ranked.")
    text = _("On these rankings, students who would get a later choice or none: %(count)s.")
    return text % {"count": len(found.losers)}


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


def _losers(round: Round, plans: Plans, found: Reuse) -> Figures:
    intakes = {one.id: one for one in found.intakes}

    def seat(code: str, key: str | None) -> str:
        if key is None:
            return _("No transfer")
        plan = str(plans[intakes[key].number])
        if not round.has_several_choices:
            return plan
        return _("%(major)s (%(choice)s)") % {
            "major": plan,
            "choice": choice_label(intakes[key].position(code)),
        }

    seats = [_("Plan")]
    if round.has_several_choices:
        seats = [_("Under this round's rule"), _("With seats used again")]
    applications = round.applications.filter(code__in=found.losers).select_related("student", "home_major")
    rows = [
        (
            *(one.student.number, one.student.name, str(one.home_major)),
            *(seat(one.code, key) for key in found.losers[one.code][: len(seats)]),
        )
        for one in applications.order_by("student__number")
    ]
    headings = [_("Student number"), _("Name"), _("Current major"), *seats]
    return Figures(headings, rows, labels=len(headings))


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
