"""Notices to colleges about their lists."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import Max, QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext, gettext_noop
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.models import User
from transfer_portal.audit.log import Action
from transfer_portal.core.language import join_sentences
from transfer_portal.core.refusals import Refusal
from transfer_portal.core.roles import Role, require
from transfer_portal.intake.wording import join_all
from transfer_portal.notices.services import notify
from transfer_portal.rankings.models import Reminder
from transfer_portal.rankings.progress import CollegeProgress, by_college
from transfer_portal.rankings.standings import OPEN_STAGES
from transfer_portal.rankings.states import (
    ListState,
    Status,
    in_words,
    list_states,
    new_deadline_notice,
    subjects_of,
    work_in,
)
from transfer_portal.rounds.locking import lock_round
from transfer_portal.rounds.models import Round
from transfer_portal.rounds.stages import require_stage

REMINDED = Action("ranking.remind", _("Reminded colleges of their rankings"))
# How long before the deadline the automatic reminders go out.
NOTICE_PERIODS = (timedelta(days=3), timedelta(days=1), timedelta(0))
# The button sends nothing to a college that was reminded this recently.
QUIET_PERIOD = timedelta(minutes=10)
SUBJECT_LINES = {
    "ranking": _("Rankings to sign off: %(round)s"),
    "approval": _("Approvals to sign off: %(round)s"),
    "both": _("Rankings and approvals to sign off: %(round)s"),
}


def last_reminders(round: Round) -> dict[int, datetime]:
    return dict(Reminder.objects.filter(round=round).values_list("college").annotate(Max("at")))


@transaction.atomic
def remind(actor: User, round: Round) -> int:
    """Remind every college that has a list to sign off. Returns how many colleges were reached."""
    require(actor, Role.OFFICER)
    round = lock_round(round.pk)
    require_stage(round, *OPEN_STAGES)
    waiting = [progress for progress in by_college(round) if not progress.is_done]
    if not waiting:
        raise Refusal(gettext("Every list is signed off, so there is nobody to remind."))
    return _remind(actor, round, waiting, timezone.now() - QUIET_PERIOD)


def send_due_reminders() -> None:
    """Once in each notice period. A deadline that is moved brings its own periods."""
    now = timezone.now()
    near = (now - timedelta(days=1), now + max(NOTICE_PERIODS))
    for pk in Round.objects.filter(stage__in=OPEN_STAGES, ranking_deadline__range=near).values_list(
        "pk", flat=True
    ):
        with transaction.atomic():
            round = lock_round(pk)
            begun = [start for period in NOTICE_PERIODS if (start := round.ranking_deadline - period) <= now]
            if begun and round.stage in OPEN_STAGES:
                _remind(None, round, [each for each in by_college(round) if not each.is_done], max(begun))


def tell_of_reopening(states: Sequence[ListState], reason: str, until: datetime | None) -> None:
    """One notice for all of these lists, which are one college's."""
    first, is_alone = states[0], len(states) == 1

    def write(_recipient: User) -> tuple[str, str]:
        late = [str(state) for state in states if state.stored.is_late_submission]
        returned = [str(state) for state in states if not state.stored.is_late_submission]
        groups = [
            (gettext("The office lets you complete and sign off these lists late: %(lists)s."), late),
            (
                gettext("The office has reopened these lists. Check and sign them off again: %(lists)s."),
                returned,
            ),
        ]
        sentences = [text % {"lists": join_all(names)} for text, names in groups if names]
        # Erasure finds a notice by the reason at its end.
        sentences += [new_deadline_notice(until), gettext("The reason: %(reason)s") % {"reason": reason}]
        title = gettext("Late submission allowed: %(list)s") if late else gettext("Reopened: %(list)s")
        return title % {"list": first if is_alone else first.round}, join_sentences(sentences)

    link = first.get_absolute_url() if is_alone else reverse("rankings:desk", args=[first.round.pk])
    notify(_staff(first.college.pk), write, link=link)


def tell_of_lapses() -> None:
    """Several apps can make a signature lapse, so this looks for the effect, and tells of each once."""
    for round in Round.objects.filter(stage__in=OPEN_STAGES):
        if _lapsed(round):
            with transaction.atomic():
                for state in _lapsed(lock_round(round.pk)):
                    _tell_of_lapse(state)


def _lapsed(round: Round) -> list[ListState]:
    return [state for state in list_states(round, subjects_of(round)) if state.status == Status.LAPSED]


def _tell_of_lapse(state: ListState) -> None:
    def write(_recipient: User) -> tuple[str, str]:
        body = join_sentences([state.lapse_cause, state.late_notice]) if state.is_late else state.lapse_notice
        return gettext("Sign off again: %(list)s") % {"list": state}, body

    last = max(state.standing.unranked or (each.pk for each in state.standing.disagreements))
    key = f"lapse:{state.stored.pk}:{state.stored.signed_off_at}:{last}"
    notify(_staff(state.college.pk), write, link=state.get_absolute_url(), key=key)


def _remind(actor: User | None, round: Round, waiting: Sequence[CollegeProgress], since: datetime) -> int:
    last = last_reminders(round)
    due = [each for each in waiting if each.college.pk not in last or last[each.college.pk] < since]
    reached = [each.college for each in due if _tell(round, each)]
    if reached:
        Reminder.objects.bulk_create(Reminder(round=round, college=college) for college in reached)
        after = {gettext_noop("College"): [college.name for college in reached]}
        REMINDED.record(actor, round, round_id=round.pk, after=after)
    return len(reached)


def _tell(round: Round, progress: CollegeProgress) -> int:
    deadlines = [state.deadline for state in progress.waiting if state.deadline]

    def write(_recipient: User) -> tuple[str, str]:
        work, is_late = work_in(progress.waiting), any(state.is_late for state in progress.waiting)
        if is_late and work != "ranking":
            text = gettext("These lists were due by %(deadline)s. Contact the office about them: %(lists)s")
        elif is_late:
            text = gettext("The deadline was %(deadline)s. Contact the office about these lists: %(lists)s")
        elif not deadlines:
            text = gettext("The office is waiting for you to sign off these lists: %(lists)s")
        else:
            text = gettext("Please sign off these lists by %(deadline)s: %(lists)s")
        deadline = in_words(min(deadlines, default=round.ranking_deadline))
        body = text % {"deadline": deadline, "lists": join_all(map(str, progress.waiting))}
        return SUBJECT_LINES[work] % {"round": round}, body

    return notify(_staff(progress.college.pk), write, link=reverse("rankings:desk", args=[round.pk]))


def _staff(college_id: int) -> QuerySet[User]:
    return User.objects.filter(colleges=college_id, is_active=True).select_related("student")
