"""What the office should do next."""

from dataclasses import replace

from django.db.models import F
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from transfer_portal.accounts.models import User
from transfer_portal.allocation.checklist import is_large
from transfer_portal.allocation.inputs import current_runs, read_standings
from transfer_portal.applications.checks import timing_obstacle
from transfer_portal.core.language import join_names, join_sentences
from transfer_portal.desks.next_steps.common import NextStep, after_final, ranking_deadline, review_step
from transfer_portal.jobs.models import Job
from transfer_portal.publication.roster_check import RosterCheck
from transfer_portal.publication.sizes import final_blockers
from transfer_portal.rankings.progress import by_college
from transfer_portal.reports.counts import year_of
from transfer_portal.reviews.queries import undecided_cases
from transfer_portal.rounds.models import Round, Stage


def for_office(round: Round, user: User) -> NextStep:
    """Where the next step is another role's, it is said without a button."""
    if round.is_closed:
        return _final_step(round, user)
    step, is_officers = _office_step(round)
    if reviewing := user.is_officer and review_step(round, user):
        if round.stage == Stage.APPLYING:
            return replace(step, news=[reviewing.text], links=[(reviewing.button, reviewing.url)])
        return reviewing
    if is_officers is None or (user.is_officer if is_officers else user.is_administrator):
        return step
    whose = _("This step is an officer's.") if is_officers else _("This step is an administrator's.")
    return replace(step, text=join_sentences([step.text, whose]), button="", route="")


def _office_step(round: Round) -> tuple[NextStep, bool | None]:
    """The step, and whether an officer (True), an administrator (False) or either (None) takes it."""
    if round.stage == Stage.DRAFT and round.has_plan_table:
        text = _("Set the plans and any eligibility rules, then open the round.")
        if round.ranks_leavers:
            text = _(
                "Set the plans, how many may leave each major and any eligibility rules, then open the round."
            )
        if round.plans.exists():
            text = _("The plans are entered. Check them and any eligibility rules, then open the round.")
        return NextStep(round, text, _("Set the plans"), "rounds:plans"), True
    if round.stage == Stage.DRAFT:
        text = _("Set the quotas and any eligibility rules, then open the round.")
        if round.quotas.exclude(ceiling=F("enrolled")).exists():
            text = _("The quotas are entered. Check them and any eligibility rules, then open the round.")
        return NextStep(round, text, _("Set the quotas"), "rounds:quotas"), True
    if round.stage == Stage.APPLYING:
        if timezone.now() < round.apply_deadline:
            text = timing_obstacle(round) or _("Students are applying.")
            return NextStep(
                round, text, _("See the applications"), "applications:list", round.apply_deadline
            ), None
        text = _("The application deadline has passed. Hand the round over to the colleges.")
        return NextStep(round, text, _("Close applications and start ranking"), "rounds:close"), True
    if count := round.objections.open().count():
        text = _("Objections and requests to withdraw that await an answer: %(count)s.") % {"count": count}
        return NextStep(round, text, _("See the objections"), "publication:queue"), True
    if round.stage in (Stage.RANKING, Stage.ALLOCATING):
        return _allocation_step(round)
    if found := final_blockers(round):
        text = join_sentences(
            [_("The lists are announced, and no objection is waiting."), *(b.text for b in found)]
        )
        return NextStep(round, text, _("Go to the announcement"), "publication:manage"), None
    text = _("The objection period is over and nothing is open. The round can be made final.")
    return NextStep(round, text, _("Go to the announcement"), "publication:manage"), False


def _final_step(round: Round, user: User) -> NextStep:
    step = after_final(round, user, [(_("Export for the student system"), "transfers:final_list")])
    links = [*step.links, (_("Yearly report"), reverse("reports:yearly", query={"year": year_of(round)}))]
    if user.is_officer:
        links.append((_("Copy this round"), reverse("assessments:copy_round", args=[round.pk])))
    return replace(step, links=links)


def _allocation_step(round: Round) -> tuple[NextStep, bool | None]:
    if waiting := [one for one in by_college(round, read=read_standings(round)) if not one.is_done]:
        text = _("Colleges are ranking. Colleges still to sign off: %(count)s.") % {"count": len(waiting)}
        if late := [str(one.college) for one in waiting if any(state.is_late for state in one.waiting)]:
            text = _(
                "The ranking deadline has passed, and these colleges are locked out of lists "
                "that they have not signed off: %(colleges)s. "
                "An officer can let them hand in late, or act for them."
            ) % {"colleges": join_names(late)}
        due = ranking_deadline(state for one in waiting for state in one.waiting)
        return NextStep(round, text, _("See the colleges' progress"), "rankings:progress", due), None
    if round.runs.filter(job__status__in=Job.UNFINISHED).exists():
        text = _("The results are being worked out.")
        return NextStep(round, text, _("Go to the checklist"), "allocation:runs"), None
    if count := len(undecided_cases(round)):
        text = _("Applications whose review is not finished: %(count)s.") % {"count": count}
        return NextStep(round, text, _("Review"), "reviews:queue"), None
    if not is_large(round) and RosterCheck(round).blockers():
        text = _("Some applicants or head counts no longer agree with the roster. Settle those first.")
        return NextStep(round, text, _("Check against the roster"), "publication:roster_check"), True
    if round.announcements.exists():
        text = _(
            "A correction is under way. Put right what was wrong, run again, and announce a new version."
        )
        return NextStep(round, text, _("Go to the announcement"), "publication:manage"), None
    if round.stage == Stage.RANKING or not any(run.is_verified for run in current_runs(round)):
        text = _("Every list is signed off. The results can be worked out.")
        return NextStep(round, text, _("Go to the checklist"), "allocation:runs"), True
    text = _("The run is verified and can be announced.")
    return NextStep(round, text, _("Go to the announcement"), "publication:manage"), False
