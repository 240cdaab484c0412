"""What a college's staff and its assessors should do next."""

from dataclasses import replace

from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from transfer_portal.accounts.models import User
from transfer_portal.accounts.names import staff_in_role
from transfer_portal.applications.checks import timing_obstacle
from transfer_portal.core.language import join_names
from transfer_portal.core.roles import Role
from transfer_portal.desks.next_steps.common import (
    NextStep,
    after_final,
    ranking_deadline,
    read_the_lists,
    review_step,
)
from transfer_portal.intake.terms import Leaving
from transfer_portal.panels.duties import Duty
from transfer_portal.rankings.progress import by_college
from transfer_portal.rankings.states import ListState
from transfer_portal.reviews.queries import has_review
from transfer_portal.rounds.models import Round, Stage
from transfer_portal.rounds.readiness import colleges_with_work
from transfer_portal.sittings.wording import span


def for_college(round: Round, user: User) -> NextStep:
    if round.is_closed:
        pages = [(_("See the arrivals"), "transfers:list"), (_("See the leavers"), "transfers:leavers")]
        return after_final(round, user, pages)
    step = review_step(round, user) or _colleges_step(round, user)
    links = [link for link in college_links(round, user) if not (step.route and link[1] == step.url)]
    if step.route == "reviews:queue":
        links.insert(0, (_("Open my college's lists"), reverse("rankings:desk", args=[round.pk])))
    return replace(step, links=links)


def college_links(round: Round, user: User) -> list[tuple[str, str]]:
    """Empty in a round where a college only ranks."""
    reviews = round.stage != Stage.DRAFT and has_review(round, user)
    pages = [
        (reviews, _("Review"), "reviews:queue"),
        (round.has_assessments, _("Assessment schemes"), "assessments:schemes"),
        (reviews or round.has_assessments, _("Materials and questions"), "applications:materials"),
    ]
    return [(label, reverse(route, args=[round.pk])) for applies, label, route in pages if applies]


def _colleges_step(round: Round, user: User) -> NextStep:
    if round.stage == Stage.DRAFT:
        text = _(
            "This round is not open yet. If your college will examine or interview in the portal, set up its "
            "scheme now: students see it from the opening."
        )
        return NextStep(round, text, _("Assessment schemes"), "assessments:schemes")
    if round.stage not in (Stage.APPLYING, Stage.RANKING, Stage.ALLOCATING):
        return read_the_lists(round)
    if round.has_plan_table and not colleges_with_work(round).filter(pk__in=user.college_ids).exists():
        return NextStep(round, _("Your college has no plan in this round, so it has nothing to do."))
    button, route = _("Open my college's lists"), "rankings:desk"
    rules = set(round.quotas.filter(major__college__in=user.college_ids).values_list("leaving", flat=True))
    approves = Leaving.APPROVAL in {rule or round.leaving for rule in rules}
    if round.stage == Stage.APPLYING:
        return NextStep(round, _while_applying(round, approves), button, route)
    progress = by_college(round, user.college_ids)
    if waiting := [state for one in progress for state in one.waiting]:
        return _ranking_step(round, waiting, approves)
    text = _("All your lists are signed off. There is nothing more to do.")
    if not any(one.lists for one in progress):
        text = _("Your college has no applicants to rank in this round.")
    return NextStep(round, text, button, route)


def _while_applying(round: Round, approves: bool) -> str:
    if timezone.now() >= round.apply_deadline:
        return _("The application deadline has passed. Your work begins when the office closes applications.")
    if approves:
        text = _(
            "Students are applying. After the deadline you approve or refuse those who want to leave, "
            "and rank those who want to join."
        )
    else:
        text = _(
            "Students are applying. You can read their applications now, and rank them after the deadline."
        )
    return timing_obstacle(round) or text


def _ranking_step(round: Round, waiting: list[ListState], approves: bool) -> NextStep:
    button, route = _("Open my college's lists"), "rankings:desk"
    late = sum(state.is_late for state in waiting)
    locked = [_locked_out(late)] if late else []
    if late == len(waiting):
        return NextStep(round, locked[0], button, route)
    text = _("Rank your applicants and sign the lists off. Lists still to do: %(count)s.")
    if approves:
        text = _(
            "Approve or refuse those who want to leave, rank those who want to join, "
            "and sign the lists off. Lists still to do: %(count)s."
        )
    text %= {"count": len(waiting) - late}
    return NextStep(round, text, button, route, ranking_deadline(waiting), news=locked)


def _locked_out(count: int) -> str:
    officers = staff_in_role(Role.OFFICER).filter(is_active=True).order_by("pk")
    text = _(
        "The ranking deadline has passed. Lists that were not signed off and are now locked: %(count)s. "
        "Ask the academic affairs office (%(names)s) to let you hand them in late."
    )
    names = join_names([one.name or one.username for one in officers]) or str(Role.OFFICER.label)
    return text % {"count": count, "names": names}


def for_assessor(duties: list[Duty]) -> list[NextStep]:
    """One for each round in which they sit on a panel."""
    steps = []
    for round in dict.fromkeys(duty.round for duty in duties):
        own = [duty for duty in duties if duty.round == round]
        news = [f"{duty.sitting} · {span(duty.sitting)}" for duty in own]
        steps.append(
            NextStep(round, _scoring(own), news=news, links=[(_("My sittings"), reverse("panels:mine"))])
        )
    return steps


def _scoring(duties: list[Duty]) -> str:
    obstacles = [duty.obstacle(turn) for duty in duties for turn in duty.due]
    if count := obstacles.count(""):
        return _("Candidates whom you have still to score: %(count)s.") % {"count": count}
    if obstacles:
        return obstacles[0]
    if not all(duty.sitting.released_at for duty in duties):
        return _("Your candidates appear once the college releases the sitting.")
    return _("No candidate is waiting for your score.")
