"""Recording marks. The college's pages, its uploads and the assessors' pages all write through here."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from django.conf import settings
from django.db import transaction
from django.utils import translation
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.models import User
from transfer_portal.applications.models import Application
from transfer_portal.assessments.access import require_manager
from transfer_portal.assessments.arithmetic import MAX_PLACES
from transfer_portal.assessments.models import Mark, Step
from transfer_portal.assessments.problems import seat_label
from transfer_portal.audit.log import Action
from transfer_portal.core.decimals import as_text
from transfer_portal.core.language import join_names, labelled
from transfer_portal.core.refusals import Refusal
from transfer_portal.marking import notices
from transfer_portal.marking.takers import Takers
from transfer_portal.rounds.locking import lock_round

MARKED = Action("assessment.mark", _("Entered marks"))
# The most assessors that the page and an upload offer columns for, unless a panel has more.
MAX_SEATS = 15


@dataclass(frozen=True)
class Entry:
    """What one cell is to hold. `seen` is the id of the row that the form showed there: 0 for none.

    Without it, as from an upload that checks its own state, the entry replaces whatever is there.
    """

    application_id: int
    seat: int = 0
    kind: str = Mark.Kind.SCORE
    value: Decimal | None = None
    reason: str = ""
    seen: int | None = None

    def is_held_by(self, row: Mark | None) -> bool:
        if row is None:
            return self.kind == Mark.Kind.CLEARED
        return (row.kind, row.value) == (self.kind, self.value) and (
            self.kind != Mark.Kind.EXCLUDED or row.reason == self.reason
        )


@transaction.atomic
def save_marks(actor: User, step: Step, entries: Sequence[Entry], *, reason: str = "") -> int:
    """For the college or an officer. Cells not named keep what they hold. Returns how many changed."""
    require_manager(actor, step.scheme)
    return write_marks(actor, Takers(lock_step(step)), entries, reason=reason.strip())


def lock_step(step: Step) -> Step:
    """Wait for the round's lock, and read the step afresh."""
    lock_round(step.scheme.round_id)
    if found := Step.objects.select_related("scheme__round").filter(pk=step.pk).first():
        return found
    raise Refusal(gettext("This step is no longer part of the scheme."))


def write_marks(actor: User, takers: Takers, entries: Sequence[Entry], *, reason: str = "") -> int:
    """All of them or none. The caller checks whose cells these are, and reads `takers` after `lock_step`."""
    step = takers.step
    latest = step.marks.filter(is_latest=True, application__in={one.application_id for one in entries})
    held = {(row.application_id, row.seat): row for row in latest}
    changes = [one for one in entries if not one.is_held_by(held.get((one.application_id, one.seat)))]
    if not changes:
        return 0
    if faults := _faults(actor, takers, changes, held):
        raise Refusal(*faults)
    if not reason and (wanted := reasons_wanted(actor, takers, changes)):
        raise Refusal(*wanted, field="reason")
    replaced = [held[key] for one in changes if (key := (one.application_id, one.seat)) in held]
    Mark.objects.filter(pk__in=[row.pk for row in replaced]).update(is_latest=False)
    written = Mark.objects.bulk_create(
        Mark(
            step=step,
            application_id=one.application_id,
            seat=one.seat,
            kind=one.kind,
            value=one.value,
            reason=one.reason or reason,
            author=actor,
        )
        for one in changes
    )
    before, after = (_logged(rows, takers.applications) for rows in (replaced, written))
    about = f"{step.scheme} · {step}"
    MARKED.record(
        actor, step, round_id=step.scheme.round_id, before=before, after=after, reason=reason, about=about
    )
    if step.released_at:
        notices.marks_changed(takers, Takers(step))
    return len(changes)


def reasons_wanted(actor: User, takers: Takers, changes: Iterable[Entry]) -> list[str]:
    """Why these changes need a reason, if they do. An exclusion brings its own."""
    step, changes = takers.step, [one for one in changes if not one.reason.strip()]
    if step.released_at and changes:
        return [gettext("The marks for %(step)s are released, so a change needs a reason.") % {"step": step}]

    def replaces_an_assessors(one: Entry) -> bool:
        # An absence sets every score aside.
        seats = takers.panel(one.application_id) if one.kind == Mark.Kind.ABSENT else [one.seat]
        rows = (takers.latest.get((one.application_id, seat)) for seat in seats if seat)
        return any(
            row and row.kind != Mark.Kind.CLEARED and row.author != actor and row.author.is_assessor
            for row in rows
        )

    if step.source == Step.Source.FACT:
        text = gettext("Give a reason for setting the roster's value aside: %(names)s")
        changes = [one for one in changes if one.kind != Mark.Kind.CLEARED]
    else:
        text = gettext("Give a reason for replacing an assessor's own score: %(names)s")
        changes = [*filter(replaces_an_assessors, changes)]
    names = dict.fromkeys(str(takers.applications[one.application_id]) for one in changes)
    return [text % {"names": join_names([*names])}] if names else []


def cell_fault(takers: Takers, entry: Entry) -> str:
    """What is wrong with the entry, or with its seat for this candidate, if anything."""
    if fault := entry_fault(takers.step, entry):
        return fault
    if (
        entry.seat
        and entry.kind != Mark.Kind.CLEARED
        and not takers.has_seat(entry.application_id, entry.seat)
    ):
        text = gettext("This candidate's panel has no %(seat)s. Leave the cell empty, or change the panel.")
        return text % {"seat": seat_label(entry.seat)}
    return ""


def entry_fault(step: Step, entry: Entry) -> str:
    """What is wrong with the entry itself, if anything."""
    if entry.seat and not step.has_panel:
        return gettext("%(step)s has no panel.") % {"step": step}
    if entry.kind == Mark.Kind.EXCLUDED and not entry.reason.strip():
        return gettext("Give a reason for the exclusion.")
    if entry.kind in ((Mark.Kind.ABSENT, Mark.Kind.EXCLUDED) if entry.seat else (Mark.Kind.EXCUSED,)):
        return gettext("An absence or an exclusion is the candidate's, and only an assessor can stand aside.")
    if entry.kind != Mark.Kind.SCORE:
        return ""
    if step.has_panel and not entry.seat:
        return gettext("The mark for %(step)s comes from its assessors' scores.") % {"step": step}
    if entry.value is None or not entry.value.is_finite() or entry.value < 0:
        return gettext("A mark is a number from 0 to %(full)s.") % {"full": as_text(step.full_mark)}
    if entry.value > step.full_mark:
        values = {"mark": as_text(entry.value), "full": as_text(step.full_mark)}
        return gettext("%(mark)s is above the full mark of %(full)s.") % values
    if entry.value != round(entry.value, MAX_PLACES):
        return gettext("A mark has at most %(places)s decimal places.") % {"places": MAX_PLACES}
    return ""


def in_words(row: Mark | Entry) -> str:
    return as_text(row.value) if row.kind == Mark.Kind.SCORE else str(Mark.Kind(row.kind).label)


def _faults(
    actor: User, takers: Takers, changes: Iterable[Entry], held: Mapping[tuple[int, int], Mark]
) -> list[str]:
    found = []
    for one in changes:
        row = held.get((one.application_id, one.seat))
        if obstacle := takers.obstacle(actor, one.application_id):
            found.append(obstacle)
            continue
        fault = cell_fault(takers, one)
        if one.seen not in (None, row.pk if row else 0):
            fault = gettext("This mark was changed after you opened the page. Open the page again to see it.")
        if fault:
            found.append(labelled(takers.applications[one.application_id], fault))
    return list(dict.fromkeys(found))


def _logged(rows: Iterable[Mark], applications: Mapping[int, Application]) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    with translation.override(settings.LANGUAGE_CODE):
        for row in rows:
            words = labelled(seat_label(row.seat), in_words(row)) if row.seat else in_words(row)
            found.setdefault(str(applications[row.application_id]), []).append(words)
    return found
