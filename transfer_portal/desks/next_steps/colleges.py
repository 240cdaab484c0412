"""What a college's staff and its assessors should do next."""

from dataclasses import replace

from django.urls import reverse
from django.utils.translation import gettext as _

from transfer_portal.accounts.models import User
from transfer_portal.desks.next_steps.common import NextStep, read_the_lists, review_step
from transfer_portal.intake.terms import Leaving
from transfer_portal.panels.duties import Duty
from transfer_portal.rankings.progress import by_college
from transfer_portal.reviews.queries import has_review
from transfer_portal.rounds.models import Round, Stage
from transfer_portal.rounds.readiness import colleges_with_work
from transfer_portal.sittings.wording import span


def for_college(round: Round, user: User) -> NextStep:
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
        text = _(
            "Students are applying. You can read their applications now, and rank them after the deadline."
        )
        if approves:
            text = _(
                "Students are applying. After the deadline you approve or refuse those who want to leave, "
                "and rank those who want to join."
            )
        return NextStep(round, text, button, route)
    if waiting := sum(one.lists - one.signed_off for one in by_college(round, user.college_ids)):
        text = _("Rank your applicants and sign the lists off. Lists still to do: %(count)s.")
        if approves:
            text = _(
                "Approve or refuse those who want to leave, rank those who want to join, "
                "and sign the lists off. Lists still to do: %(count)s."
            )
        due = round.ranking_deadline if round.stage == Stage.RANKING else None
        return NextStep(round, text % {"count": waiting}, button, route, due)
    return NextStep(round, _("All your lists are signed off. There is nothing more to do."), button, route)


def for_assessor(duties: list[Duty]) -> list[NextStep]:
    """One for each round in which they sit on a panel."""
    steps = []
    for round in dict.fromkeys(duty.round for duty in duties):
        own = [duty for duty in duties if duty.round == round]
        text = _("Candidates whom you have still to score: %(count)s.")
        news = [f"{duty.sitting} · {span(duty.sitting)}" for duty in own]
        link = _("My sittings"), reverse("panels:mine")
        steps.append(
            NextStep(round, text % {"count": sum(len(duty.due) for duty in own)}, news=news, links=[link])
        )
    return steps
