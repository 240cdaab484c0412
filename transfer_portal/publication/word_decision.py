"""The decision (决定) on a final round's transfers, as a Word document."""

from collections.abc import Iterator

from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from transfer_portal.publication.editions import Edition
from transfer_portal.publication.lists import PublicLists
from transfer_portal.publication.models import Announcement, Objection
from transfer_portal.publication.word_layout import NoticeDocument, attachment_label, office_name
from transfer_portal.publication.word_notice import TRANSFER_WIDTHS, contact_lines, years_dropped
from transfer_portal.publication.workbook import transfers_sheet


def word_decision(edition: Edition, announcement: Announcement, lists: PublicLists) -> bytes:
    """`lists` are those of the last announcement: the public ones, or the office's with nothing hidden."""
    round, transfers = edition.round, lists.transfers
    values = {"round": round, "count": len(transfers), "name": transfers[0].name if transfers else ""}
    at = timezone.localtime(round.finalised_at)
    document = NoticeDocument(_title(len(transfers)) % values, office_name(), at)
    document.add(_("To all colleges and students:"), "Line")
    for text in (*_paragraphs(edition, announcement, len(transfers)), *contact_lines(edition, announcement)):
        document.add(text)
    if not transfers:
        document.sign()
        return document.to_bytes()
    sheet = transfers_sheet(lists, is_final=True)
    document.sign([sheet.name])
    document.attach(attachment_label(1), sheet, TRANSFER_WIDTHS[len(sheet.header)], _("No."))
    if count := round.transfers.exclude(revoked_at=None).count():
        text = _("Note: this is the list as it was decided. Transfers that were revoked later: %(count)s.")
        document.add(text % {"count": count}, "Note")
    return document.to_bytes()


def _title(count: int) -> str:
    if count > 1:
        return _("Decision on the change of major of %(count)s students, including %(name)s")
    if count:
        return _("Decision on the change of major of %(name)s")
    return _("Notice of the outcome: %(round)s")


def _paragraphs(edition: Edition, announcement: Announcement, count: int) -> Iterator[str]:
    round = edition.round
    period = _("The lists of “%(round)s” were announced from %(start)s to %(end)s.") % {
        "round": round,
        "start": date_format(timezone.localdate(announcement.announced_at)),
        "end": date_format(announcement.last_day),
    }
    if round.objections.filter(withdraws=None).exclude(status=Objection.Status.RETRACTED).exists():
        text = _("%(period)s The period is over, and every objection has been answered. %(decision)s")
    else:
        text = _("%(period)s The period is over, and there was no objection. %(decision)s")
    if not count:
        yield text % {"period": period, "decision": _("No student changes major in this round.")}
        return
    decision = ngettext(
        "It is decided that the %(count)s student on the attached list changes major.",
        "It is decided that the %(count)s students on the attached list change major.",
        count,
    )
    yield text % {"period": period, "decision": decision % {"count": count}}
    yield from years_dropped(announcement)
    yield _(
        "Each of these students prints their transfer slip from the Transfer Portal, takes it with their "
        "student card to their former college, and then reports to their new college."
    )
    yield _(
        "Receiving colleges assign the students to classes and record who has reported. "
        "Former colleges hand over the students' files."
    )
