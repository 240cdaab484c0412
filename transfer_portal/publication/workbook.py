"""The public lists as an Excel workbook. Its tables also make up the Word notice."""

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from transfer_portal.intake.labels import cohort_label
from transfer_portal.intake.terms import Limit
from transfer_portal.publication.editions import Edition
from transfer_portal.publication.lists import ChangedLine, Line, PublicLists, changes_in, public_lists
from transfer_portal.publication.models import Announcement
from transfer_portal.sheets import Sheet, write_xlsx


def public_workbook(edition: Edition, announcement: Announcement) -> bytes:
    lists = public_lists(edition, announcement)
    title = f"{edition.round} · {announcement} · {edition.status(announcement)[0]}"
    sheets = [transfers_sheet(lists)]
    if lists.has_eligibility:
        entered = _("Admission plan") if lists.has_plan_table else _("Major")
        leavers = [[*_student(one), one.home] for one in lists.out_eligible]
        entrants = [[*_student(one), one.target] for one in lists.in_eligible]
        sheets += [
            Sheet(_("Transfer-out eligibility"), [*_student_header(), _("Major")], leavers),
            Sheet(_("Transfer-in eligibility"), [*_student_header(), entered], entrants),
        ]
    sheets += figures_sheets(lists)
    if changes := changes_in(edition, announcement):
        sheets.append(changes_sheet(changes.transfers + changes.eligibility))
    if announcement.has_several_choices:
        notes = [[announcement.choice_rule_note], [announcement.cutoff_note]]
        sheets.append(Sheet(_("Order of admission"), [announcement.get_choice_rule_display()], notes))
    return write_xlsx(Sheet(sheet.name, sheet.header, sheet.rows, title=title) for sheet in sheets)


def transfers_sheet(lists: PublicLists, *, is_final: bool = False) -> Sheet:
    majors = [pgettext("major", "From"), _("New major") if is_final else pgettext("major", "To")]
    header = [*_student_header(), *majors, _("Cohort joined"), _("Choice")]
    rows = [[*_student(one), one.home, one.target, one.joined_label, one.choice] for one in lists.transfers]
    unused = [
        place for place, is_used in ((5, lists.has_plan_table), (6, lists.shows_positions)) if not is_used
    ]
    return _without(Sheet(_("List of transfers"), header, rows), unused)


def figures_sheets(lists: PublicLists) -> list[Sheet]:
    """The figures of each plan, if the round has a table of them, and of the majors that have cut-offs."""
    if not lists.has_plan_table:
        return [_majors_sheet(lists)]
    return [_plans_sheet(lists), *([_majors_sheet(lists)] if lists.has_eligibility else [])]


def _plans_sheet(lists: PublicLists) -> Sheet:
    header = [
        _("College"),
        _("Admission plan"),
        _("Seats"),
        _("Ranked applicants"),
        _("Admitted"),
        _("Cut-off"),
    ]
    rows = [
        [
            *(plan.college_label, plan, plan.seats if plan.limit == Limit.SEATS else plan.seats_label),
            *(plan.ranked, plan.arrivals, plan.cutoff),
        ]
        for plan in (one.plan for one in lists.plans)
    ]
    return Sheet(_("Admissions by plan"), header, rows)


def _majors_sheet(lists: PublicLists) -> Sheet:
    header = [_("Major"), _("Transfer-out cut-off"), _("Transfer-in cut-off"), _("Leaving"), _("Arriving")]
    rows = [
        [
            *(one.major, one.major.out_cutoff_label),
            None if lists.has_plan_table else one.plans[0].plan.cutoff,
            *(one.major.departures, one.major.arrivals),
        ]
        for one in lists.majors_with_cutoffs
    ]
    unused = [2] if lists.has_plan_table else [] if lists.has_eligibility else [1]
    return _without(Sheet(_("Cut-offs by major"), header, rows), unused)


def _without(sheet: Sheet, columns: list[int]) -> Sheet:
    kept = [place for place in range(len(sheet.header)) if place not in columns]
    rows = [[cells[place] for place in kept] for cells in map(list, sheet.rows)]
    return Sheet(sheet.name, [sheet.header[place] for place in kept], rows)


def changes_sheet(changes: list[ChangedLine]) -> Sheet:
    rows = [[*_student(one.line), one.label, one.list_label] for one in changes]
    return Sheet(
        _("Changes from the version before"), [*_student_header(), _("Added or removed"), _("List")], rows
    )


def _student_header() -> list[str]:
    return [_("Student number"), _("Name"), _("Cohort")]


def _student(line: Line) -> list[str]:
    return [line.number, line.name, cohort_label(line.cohort)]
