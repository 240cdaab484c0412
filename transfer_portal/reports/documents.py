"""The report as a Word document and as an Excel workbook."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count

from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import pgettext
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Pt

from transfer_portal.core.language import in_language, is_english, join_sentences, university_name
from transfer_portal.publication.word_layout import NoticeDocument, attachment_label, office_name
from transfer_portal.reports import tables, wording
from transfer_portal.reports.counts import Report
from transfer_portal.sheets import Sheet, write_xlsx

CHINESE_NUMBERS = "一二三四五六七八九"
# In proportion to one another.
NAME_WIDTH, WIDE_FIGURE_WIDTH, FIGURE_WIDTH = 32, 15, 12
HEADING_SHADE = f'<w:shd {nsdecls("w")} w:val="clear" w:color="auto" w:fill="E8EDF4"/>'
NO_MARGINS = (
    f'<w:tcMar {nsdecls("w")}><w:left w:w="30" w:type="dxa"/><w:right w:w="30" w:type="dxa"/></w:tcMar>'
)
# A table up to this long is kept on one page.
MAX_UNBROKEN_ROWS = 8


def word_report(report: Report) -> bytes:
    heading = f"{university_name()}{' ' * is_english()}\n{wording.title(report)}".strip()
    document = NoticeDocument(heading, office_name(), timezone.localtime())
    document.add(wording.conclusion(report))
    numbers, attached = count(1), []
    sections = wording.sections(report)
    for position, section in enumerate(sections, 1):
        _begin_section(document, position, section.title)
        if section.key == "majors":
            attached = section.tables
            document.add(join_sentences([section.text, _("The attachment has every major's figures.")]))
            continue
        document.add(section.text)
        for table in section.tables:
            _add_table(
                document,
                table,
                _("Table %(number)s. %(name)s") % {"number": next(numbers), "name": table.name},
            )
    _begin_section(document, len(sections) + 1, _("How the figures are counted"))
    for term, meaning in wording.definitions(report):
        line = document.add(term + in_language("：", ": "), "Note")
        line.runs[0].bold = line.paragraph_format.keep_with_next = True
        line.add_run(meaning)
    document.sign([table.name for table in attached])
    for number, table in enumerate(attached, 1):
        document.turn_sideways()
        document.add(attachment_label(number), "Line")
        _add_table(document, table, table.name)
    return document.to_bytes()


def _begin_section(document: NoticeDocument, number: int, title: str) -> None:
    label = in_language(f"{CHINESE_NUMBERS[number - 1]}、", f"{number}. ")
    heading = document.add(label + title, "Section")
    heading.paragraph_format.keep_with_next, heading.paragraph_format.space_before = True, Pt(10)
    heading.runs[0].bold = is_english()


def _add_table(document: NoticeDocument, table: tables.Table, caption: str) -> None:
    look = document.add(caption, "Column").paragraph_format
    look.keep_with_next, look.space_before, look.space_after = True, Pt(6), Pt(3)
    widths = [_width(table, place) for place in range(len(table.header))]
    drawn = document.table(replace(table.sheet(), header=table.header), widths)
    rows = drawn.rows
    for cell in rows[0].cells:
        cell.paragraphs[0].runs[0].font.size = Pt(9)
        cell.paragraphs[0].paragraph_format.line_spacing = Pt(13)
        properties = cell._tc.get_or_add_tcPr()
        properties.insert(1, parse_xml(HEADING_SHADE))
        properties.insert(2, parse_xml(NO_MARGINS))
    for row in rows[:-1] if len(rows) <= MAX_UNBROKEN_ROWS else [rows[0], rows[-2]]:
        for cell in row.cells:
            cell.paragraphs[0].paragraph_format.keep_with_next = True
    for cell in rows[-1].cells if table.total else ():
        cell.paragraphs[0].runs[0].bold = True


def _width(table: tables.Table, place: int) -> int:
    if place < table.labels and not str(table.rows[0][place]).isdigit():
        return NAME_WIDTH
    heading = table.header[place]
    return WIDE_FIGURE_WIDTH if "%" in heading or max(map(len, heading.split())) > 8 else FIGURE_WIDTH


def excel_report(report: Report) -> bytes:
    """It has every flow, where the page and the Word file have the main ones."""
    makers = (
        *(tables.colleges, tables.majors, tables.college_flows, tables.major_flows),
        *(tables.revocations, tables.trend),
    )
    sheets = [table.sheet() for make in makers if (table := make(report)).rows]
    counted = _("How the figures are counted")
    notes = Sheet(counted, [_("Measure"), _("Meaning")], wording.definitions(report), counted)
    return write_xlsx([_summary(report), *sheets, notes])


def _summary(report: Report) -> Sheet:
    total = report.total
    rows: list[Sequence[object]] = [
        [pgettext("report", "Applicants"), total.applicants],
        [pgettext("report", "Of them, refused or not ranked"), total.excluded],
        [pgettext("report", "Withdrew (not among the applicants)"), total.withdrawn],
        [pgettext("report", "On the final list"), total.listed],
        [pgettext("report", "Revoked"), total.revoked],
        [pgettext("report", "Transferred"), total.transfers],
        [pgettext("report", "Success rate (%)"), total.rate],
        *([_("Round"), str(round)] for round in report.rounds),
        [_("Compiled by"), office_name()],
        [_("Figures as of"), date_format(timezone.localtime())],
    ]
    header = [_("Measure"), _("Figure")]
    return Sheet(_("The overall picture"), header, rows, wording.title(report), wording.conclusion(report))
