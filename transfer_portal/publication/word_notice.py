"""The notice (公示) as a Word document, which the office can edit, seal and post."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from django.conf import settings
from django.urls import reverse
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from transfer_portal.core.language import in_language
from transfer_portal.intake.terms import is_lower
from transfer_portal.publication.appendix import Appendix, appendix_of
from transfer_portal.publication.editions import Edition
from transfer_portal.publication.lists import PublicLists, changes_in, public_lists
from transfer_portal.publication.models import Announcement
from transfer_portal.publication.word_layout import NoticeDocument, attachment_label, office_name
from transfer_portal.publication.workbook import changes_sheet, figures_sheets, transfers_sheet
from transfer_portal.sheets import Sheet

# By the number of columns, not counting the row number that comes first.
TRANSFER_WIDTHS = {5: (4, 11, 7, 6, 17, 17), 6: (4, 11, 7, 6, 14, 14, 8), 7: (4, 11, 7, 6, 11, 11, 7, 7)}
FIGURE_WIDTHS = {4: (4, 18, 10, 7, 7), 5: (4, 18, 10, 10, 7, 7), 6: (4, 12, 19, 8, 8, 7, 7)}


class Attachment(NamedTuple):
    sheet: Sheet
    widths: Sequence[int]
    notes: Sequence[str] = ()


def word_notice(edition: Edition, announcement: Announcement) -> bytes:
    lists = public_lists(edition, announcement)
    transfers = transfers_sheet(lists)
    more = list(_where_to_read_more(edition, announcement, lists))
    attachments = [Attachment(transfers, TRANSFER_WIDTHS[len(transfers.header)], more)]
    notes = list(_notes_on_figures(announcement))
    for sheet in figures_sheets(lists):
        attachments.append(Attachment(sheet, FIGURE_WIDTHS[len(sheet.header)], notes))
        notes = []
    title = _("Notice of the proposed transfers: %(round)s")
    if changes := changes_in(edition, announcement):
        title = _("Notice of the proposed transfers: %(round)s (corrected, version %(version)s)")
        if changes.transfers:
            codes = _("Applicants who do not transfer in the newest version are shown by receipt code alone.")
            notes = [] if edition.round.names_unsuccessful else [codes]
            attachments.append(Attachment(changes_sheet(changes.transfers), (4, 15, 9, 6, 7, 21), notes))
    paragraphs = list(_result(edition, announcement, lists))
    if appendix := appendix_of(edition.amendments(announcement.version)):
        attachments.append(_appendix(appendix))
        text = _("Quotas or rules were changed after the opening: see attachment %(number)s.")
        paragraphs.append(text % {"number": len(attachments)})
    paragraphs += [*_period(edition, announcement), *contact_lines(edition, announcement)]

    at = timezone.localtime(announcement.announced_at)
    title %= {"round": edition.round, "version": announcement.version}
    document = NoticeDocument(title, office_name(), at)
    document.add(_("To all colleges and students:"), "Line")
    for text in paragraphs:
        document.add(text)
    document.sign([one.sheet.name for one in attachments])
    for number, one in enumerate(attachments, 1):
        document.attach(attachment_label(number), one.sheet, one.widths, _("No."))
        for note in one.notes:
            document.add(note, "Note")
    return document.to_bytes()


def contact_lines(edition: Edition, announcement: Announcement) -> Iterator[str]:
    if announcement.contact:
        yield _("Contact: %(contact)s") % {"contact": edition.masked(announcement.contact)}


def years_dropped(announcement: Announcement) -> Iterator[str]:
    cohorts = announcement.results.winners().values_list("to_cohort", "cohort")
    if count := sum(is_lower(joined, own) for joined, own in cohorts):
        yield ngettext(
            "%(count)s of them drops a year. The list gives the cohort that each student joins.",
            "%(count)s of them drop a year. The list gives the cohort that each student joins.",
            count,
        ) % {"count": count}


def _appendix(appendix: Appendix) -> Attachment:
    count = 3 if appendix.numbers_reasons else 2
    header = [_("Major or plan"), _("What changed"), _("Reason number")][:count]
    rows = [
        [one.subject, in_language("；", "; ").join(one.changes), one.reasons][:count] for one in appendix.rows
    ]
    sheet = Sheet(_("Changes to quotas and rules since the opening"), header, rows)
    return Attachment(sheet, (5, 17, 28, 8)[: count + 1], appendix.reasons)


def _notes_on_figures(announcement: Announcement) -> Iterator[str]:
    if announcement.run.needs_mechanism:
        yield _("Mechanism: %(method)s") % {"method": announcement.run.method_label}
    if announcement.has_several_choices:
        yield announcement.choice_rule_note
        yield announcement.cutoff_note


def _how_decided(announcement: Announcement, lists: PublicLists) -> str:
    run = announcement.run
    if announcement.has_several_choices and not run.needs_mechanism:
        text = _(
            "Students have listed their choices, and the receiving colleges have assessed and ranked them. "
            "Of %(applicants)s ranked applicants, %(count)s are proposed for transfer. The list is attached, "
            "and is hereby announced."
        )
    elif not run.needs_mechanism:
        text = _(
            "Students have applied, the receiving colleges have assessed and ranked them, and each admission "
            "plan has been filled in order of rank. Of %(applicants)s ranked applicants, %(count)s are "
            "proposed for transfer. The list is attached, and is hereby announced."
        )
    elif lists.has_plan_table:
        text = _(
            "Students have applied, the colleges have ranked them, and the seats of the admission plans have "
            "been allocated. Of %(applicants)s ranked applicants, %(count)s are "
            "proposed for transfer. The list is attached, and is hereby announced."
        )
    else:
        text = _(
            "Students have applied, the colleges have ranked them, and the places have been allocated within "
            "each major's quota. Of %(applicants)s ranked applicants, %(count)s "
            "are proposed for transfer. The list is attached, and is hereby announced."
        )
    return text % {"applicants": run.applicant_count, "count": run.transfer_count}


def _result(edition: Edition, announcement: Announcement, lists: PublicLists) -> Iterator[str]:
    if announcement != edition.latest:
        yield _("This version is superseded. It is kept for the record only.")
    elif edition.is_being_corrected:
        yield _("These lists are being corrected. A new version will follow, with a new objection period.")
    yield _how_decided(announcement, lists)
    yield from years_dropped(announcement)
    if announcement.version > 1:
        text = _("This notice replaces the earlier ones. The reason: %(reason)s")
        yield text % {"reason": _as_sentence(edition.reasons(announcement)[0])}


def _period(edition: Edition, announcement: Announcement) -> Iterator[str]:
    start = date_format(timezone.localtime(announcement.announced_at), "DATETIME_FORMAT")
    yield _(
        "The objection period runs from %(start)s to %(end)s. To object, sign in to the Transfer Portal "
        "within that time, state the facts and attach any evidence. The list becomes final when the period "
        "is over and every objection is answered."
    ) % {"start": start, "end": announcement.closing_label}
    if announcement.is_shortened:
        text = _("The period is shorter than the %(days)s days declared. The reason: %(reason)s")
        reason = _as_sentence(edition.reasons(announcement)[1])
        yield text % {"days": announcement.declared_days, "reason": reason}


def _as_sentence(typed: str) -> str:
    """With a full stop, unless it ends in one."""
    return typed if typed.endswith(tuple("。！？….!?")) else typed + in_language("。", ".")


def _where_to_read_more(edition: Edition, announcement: Announcement, lists: PublicLists) -> Iterator[str]:
    if lists.has_eligibility:
        yield _("Each major's eligibility lists, and the audit files, are on the portal's public pages.")
    else:
        yield _("Each major's list, and the audit files, are on the portal's public pages.")
    if not edition.round.has_public_audit_files:
        yield _("Sign in to download the audit files.")
    if settings.PORTAL_URL:
        yield settings.PORTAL_URL + reverse(
            "publication:version", args=[edition.round.pk, announcement.version]
        )
