"""Announcing, finalising and archiving."""

from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext, gettext_noop
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.models import User
from transfer_portal.allocation.models import Run
from transfer_portal.audit.log import Action, values_of
from transfer_portal.catalog.models import Student
from transfer_portal.catalog.watchers import hold_catalog, lock_catalog
from transfer_portal.core.refusals import Refusal, require_revision
from transfer_portal.core.roles import OFFICE, Role, require
from transfer_portal.publication import result_notices
from transfer_portal.publication.corrections import candidate_runs
from transfer_portal.publication.free_text import TextMask
from transfer_portal.publication.masking import named_codes, names_are_public
from transfer_portal.publication.models import Announcement
from transfer_portal.publication.snapshots import write_snapshot
from transfer_portal.publication.transfers import make_transfers
from transfer_portal.rounds.locking import lock_round
from transfer_portal.rounds.models import Round, Stage
from transfer_portal.rounds.readiness import Room
from transfer_portal.rounds.stages import move, require_confirmation, require_stage

ANNOUNCED = Action("announcement.publish", _("Announced the lists"))
FINALISED = Action("announcement.finalise", _("Moved the students to their new majors"))

# Catches a mistyped year or month, which would hold the round up and could not be edited.
MOST_EXTRA_DAYS = 25


def usual_closing(round: Round) -> datetime:
    """The declared period, rounded up to a whole hour that leaves time to fill in the form."""
    moment = timezone.localtime() + timedelta(days=round.objection_days, hours=2)
    return moment.replace(minute=0, second=0, microsecond=0)


def usual_contact(round: Round) -> str:
    """The one that was last given in this round or, failing that, in any."""
    given = Announcement.objects.exclude(contact="").order_by("-announced_at")
    last = given.filter(round=round).first() or given.first()
    return last.contact if last else ""


def standstill_in(run: Run) -> str:
    """A warning with the figures, if nobody moves in the run. Otherwise empty."""
    if run.transfer_count:
        return ""
    text = gettext("Nobody changes major in this result. Ranked applicants: %(count)s.")
    return f"{text % {'count': run.applicant_count}} {Room.of(run.round).figures}"


@transaction.atomic
def announce(
    actor: User,
    round: Round,
    run: Run,
    *,
    closes_at: datetime | None = None,
    reason: str = "",
    shortening_reason: str | None = None,
    contact: str = "",
    revision: int | None = None,
    confirmed: bool = False,
) -> Announcement:
    """A correction needs a `reason`, and a period shorter than declared a `shortening_reason`.

    If that is None, `reason` serves for both. They and `contact` are public.
    A result in which nobody moves must be `confirmed`.
    """
    require(actor, Role.ADMINISTRATOR)
    # This also keeps two rounds from announcing the same seat at once.
    hold_catalog()
    round = lock_round(round.pk)
    latest = round.announcements.first()
    if round.stage == Stage.ANNOUNCED and latest and latest.run_id == run.pk:
        return latest
    require_stage(round, Stage.ALLOCATING)
    if revision is not None:
        require_revision(revision, round.revision)
    runs = {candidate.pk: candidate for candidate in candidate_runs(round) if candidate.is_verified}
    if run.pk not in runs:
        text = gettext("%(run)s cannot be announced: it is not a finished run on the present input.")
        raise Refusal(text % {"run": run})
    announcement = Announcement(
        round=round,
        version=latest.version + 1 if latest else 1,
        run=runs[run.pk],
        announced_by=actor,
        announced_at=timezone.now(),
        closes_at=closes_at or usual_closing(round),
        declared_days=round.objection_days,
        reason=reason.strip(),
        shortening_reason=(shortening_reason or "").strip(),
        contact=" ".join(contact.split()),
        choice_rule=round.choice_rule_in_force,
    )
    _check_period(announcement)
    _check_texts(announcement, "reason" if shortening_reason is None else "shortening_reason")
    move(actor, round, Stage.ANNOUNCED, reason)
    require_confirmation(actor, round, standstill_in(announcement.run), confirmed)
    announcement.save()
    write_snapshot(announcement)
    result_notices.send(announcement, latest)
    typed = [name for name in ("shortening_reason", "contact") if getattr(announcement, name)]
    after = values_of(announcement, ["version", "run", "closes_at", *typed])
    ANNOUNCED.record(actor, announcement, round_id=round.pk, after=after, reason=reason)
    return announcement


@transaction.atomic
def finalise(actor: User, round: Round, *, version: int | None = None) -> None:
    """Move the winners on the roster. `version` is the one that the administrator was looking at."""
    require(actor, Role.ADMINISTRATOR)
    lock_catalog()
    round = lock_round(round.pk)
    if round.is_closed:
        return
    move(actor, round, Stage.FINAL)
    latest = round.announcements.latest("version")
    if version is not None:
        require_revision(version, latest.version)
    winners = list(latest.results.winners())
    students = Student.objects.filter(pk__in=[one.student_id for one in winners])
    before = _on_roster(round, students)
    make_transfers(round, winners)
    round.applications.update(is_live=False)
    result_notices.send_final(latest)
    round.finalised_at = timezone.now()
    round.save(update_fields=["finalised_at"])
    after = {gettext_noop("Transfers"): len(before), **_on_roster(round, students)}
    FINALISED.record(actor, latest, round_id=round.pk, before=before, after=after)


@transaction.atomic
def archive(actor: User | None, round: Round) -> None:
    """With no actor, the round is archived only if its time has come."""
    if actor:
        require(actor, *OFFICE)
    round = lock_round(round.pk)
    if round.stage != Stage.ARCHIVED and (actor or not names_are_public(round)):
        move(actor, round, Stage.ARCHIVED)


def _on_roster(round: Round, students: QuerySet[Student]) -> dict[str, object]:
    """By student number: the major's code and, in a round that can change it, the cohort."""
    rows = students.values_list("number", "major__code", "cohort")
    return {number: [code, cohort] if round.has_plan_table else code for number, code, cohort in rows}


def _check_period(announcement: Announcement) -> None:
    round = announcement.round
    if announcement.closes_at <= announcement.announced_at:
        raise Refusal(gettext("The objection period must end in the future."), field="closes_at")
    longest = round.objection_days + MOST_EXTRA_DAYS
    if announcement.closes_at > announcement.announced_at + timedelta(days=longest):
        text = gettext("The objection period can last %(days)s days at most. Check the year and the month.")
        raise Refusal(text % {"days": longest}, field="closes_at")


def _check_texts(announcement: Announcement, period_field: str) -> None:
    """`period_field` names the field that must account for a shorter period."""
    round = announcement.round
    if not announcement.reason and announcement.version > 1:
        raise Refusal(gettext("Say why the lists were corrected."), field="reason")
    if announcement.is_shortened and not getattr(announcement, period_field):
        text = gettext("This is shorter than the %(days)s days that the round declared. Say why.")
        raise Refusal(text % {"days": round.objection_days}, field=period_field)
    mask = TextMask(round, named_codes(round, announcement.run))
    for field in ("reason", "shortening_reason", "contact"):
        if hidden := mask.first_hidden_in(getattr(announcement, field)):
            text = gettext("Everyone can read this, and “%(text)s” is hidden on the lists. Leave it out.")
            raise Refusal(text % {"text": hidden}, field=field)
