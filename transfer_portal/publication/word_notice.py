"""The notice (公示) as a Word document, which the office can edit, seal and post."""

from collections.abc import Iterator

from django.conf import settings
from django.urls import reverse
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from transfer_portal.core.language import in_language, university_name
from transfer_portal.intake.terms import is_lower
from transfer_portal.publication.editions import Edition
from transfer_portal.publication.lists import PublicLists, changes_in, public_lists
from transfer_portal.publication.models import Announcement
from transfer_portal.publication.word_layout import NoticeDocument
from transfer_portal.publication.workbook import changes_sheet, figures_sheets, transfers_sheet

DOCX_TYPE = "application/vnd.openxmlformats-officedocument.wordprocessingml.document"
# By the number of columns, not counting the row number that comes first.
TRANSFER_WIDTHS = {5: (5, 10, 7, 5, 14, 14), 6: (5, 11, 7, 6, 12, 12, 10), 7: (5, 12, 8, 6, 11, 11, 8, 9)}
FIGURE_WIDTHS = {4: (5, 16, 10, 7, 7), 5: (5, 16, 10, 10, 7, 7), 6: (5, 12, 19, 7, 6, 6, 6)}


def word_notice(edition: Edition, announcement: Announcement) -> bytes:
    lists = public_lists(edition, announcement)
    transfers = transfers_sheet(lists)
    attachments = [
        (transfers, TRANSFER_WIDTHS[len(transfers.header)]),
        *((sheet, FIGURE_WIDTHS[len(sheet.header)]) for sheet in figures_sheets(lists)),
    ]
    title = _("Notice of the proposed transfers: %(round)s")
    if changes := changes_in(edition, announcement):
        title = _("Notice of the proposed transfers: %(round)s (corrected, version %(version)s)")
        if changes.transfers:
            attachments.append((changes_sheet(changes.transfers), (5, 10, 7, 5, 7, 21)))
    office = (_("%(university)s Academic Affairs Office") % {"university": university_name()}).strip()
    at = timezone.localtime(announcement.announced_at)
    document = NoticeDocument(title % {"round": edition.round, "version": announcement.version}, office, at)
    document.add(_("To all colleges and students:"), "Line")
    written = [document.add(text) for text in _paragraphs(edition, announcement, lists)]
    labels = [_("Attachment %(number)s") % {"number": n} for n in range(1, len(attachments) + 1)]
    ending = [written[-1], document.add("")]
    for label, (sheet, _widths) in zip(labels, attachments, strict=True):
        ending.append(document.add(label + in_language("：", ": ") + sheet.name))
    ending += [document.add(line, "Signature") for line in ("", office, date_format(at))]
    # The seal must never stand on a page that has none of the text.
    for paragraph in ending[:-1]:
        paragraph.paragraph_format.keep_with_next = True
    for label, (sheet, widths) in zip(labels, attachments, strict=True):
        document.attach(label, sheet, widths, _("No."))
    return document.to_bytes()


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
            "been allocated by this method: %(method)s. Of %(applicants)s ranked applicants, %(count)s are "
            "proposed for transfer. The list is attached, and is hereby announced."
        )
    else:
        text = _(
            "Students have applied, the colleges have ranked them, and the places have been allocated within "
            "each major's quota by this method: %(method)s. Of %(applicants)s ranked applicants, %(count)s "
            "are proposed for transfer. The list is attached, and is hereby announced."
        )
    return text % {"method": run.method_label, "applicants": run.applicant_count, "count": run.transfer_count}


def _paragraphs(edition: Edition, announcement: Announcement, lists: PublicLists) -> Iterator[str]:
    if announcement != edition.latest:
        yield _("This version is superseded. It is kept for the record only.")
    elif edition.is_being_corrected:
        yield _("These lists are being corrected. A new version will follow, with a new objection period.")
    yield _how_decided(announcement, lists)
    if announcement.has_several_choices:
        yield announcement.choice_rule_note
        yield announcement.cutoff_note
    cohorts = announcement.results.winners().values_list("to_cohort", "cohort")
    if count := sum(is_lower(joined, own) for joined, own in cohorts):
        yield ngettext(
            "%(count)s of them drops a year. The list gives the cohort that each student joins.",
            "%(count)s of them drop a year. The list gives the cohort that each student joins.",
            count,
        ) % {"count": count}
    if len(edition.versions) > 1 and not edition.round.names_unsuccessful:
        yield _("Applicants who do not transfer in the newest version are shown by receipt code alone.")
    reason = edition.masked(announcement.reason)
    if announcement.version > 1:
        yield _("This notice replaces the earlier ones. The reason: %(reason)s") % {"reason": reason}
    for amendment in edition.amendments(announcement.version):
        what = "; ".join(f"{change.label} {change.before} → {change.after}" for change in amendment.changes)
        text = _("Changed since the opening: %(what)s. The reason: %(reason)s")
        yield text % {"what": f"{amendment.major} {what}".strip(), "reason": amendment.reason}
    start = date_format(timezone.localtime(announcement.announced_at), "DATETIME_FORMAT")
    yield _(
        "The objection period runs from %(start)s to %(end)s. To object, sign in to the Transfer Portal "
        "within that time, state the facts and attach any evidence. The list becomes final when the period "
        "is over and every objection is answered."
    ) % {"start": start, "end": announcement.closing_label}
    if announcement.is_shortened:
        text = _("The period is shorter than the %(days)s days declared. The reason: %(reason)s")
        yield text % {"days": announcement.declared_days, "reason": reason}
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
