"""The report as a Word document and as an Excel workbook."""

from itertools import count

from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from docx.shared import Pt

from transfer_portal.core.language import in_language, is_english, join_sentences, university_name
from transfer_portal.publication.word_layout import NoticeDocument, attachment_label, office_name
from transfer_portal.reports import tables, wording
from transfer_portal.reports.counts import Report
from transfer_portal.sheets import Sheet, write_xlsx

CHINESE_NUMBERS = "一二三四五六七八九"
# A column of names against one of figures.
NAME_WIDTH, FIGURE_WIDTH = 13, 5
# A table up to this long is kept on one page.
MAX_UNBROKEN_ROWS = 12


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
        document.add(_("%(term)s: %(meaning)s") % {"term": term, "meaning": meaning}, "Note")
    document.sign([table.name for table in attached])
    for number, table in enumerate(attached, 1):
        document.add(attachment_label(number), "Line").paragraph_format.page_break_before = True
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
    widths = [
        NAME_WIDTH if place < table.labels and not str(cell).isdigit() else FIGURE_WIDTH
        for place, cell in enumerate(table.rows[0])
    ]
    rows = document.table(table.sheet(), widths).rows
    for row in rows[:-1] if len(rows) <= MAX_UNBROKEN_ROWS else [rows[0], rows[-2]]:
        for cell in row.cells:
            cell.paragraphs[0].paragraph_format.keep_with_next = True
    for cell in rows[-1].cells if table.total else ():
        cell.paragraphs[0].runs[0].bold = True


def excel_report(report: Report) -> bytes:
    """It has every flow, where the page and the Word file have the main ones."""
    title = wording.title(report)
    text = [[_("Conclusion"), wording.conclusion(report)]]
    text += [[section.title, section.text] for section in wording.sections(report)]
    text += [[_("Compiled by"), office_name()], [_("Figures as of"), date_format(timezone.localtime())]]
    makers = (
        *(tables.summary, tables.colleges, tables.majors, tables.college_flows, tables.major_flows),
        *(tables.revocations, tables.trend),
    )
    made = [table for make in makers if (table := make(report)).rows]
    counted = _("How the figures are counted")
    return write_xlsx(
        [
            Sheet(
                _("Findings"),
                [_("Part of the report"), _("Findings")],
                text,
                f"{university_name()} {title}".strip(),
            ),
            *(table.sheet(table.name) for table in made),
            Sheet(counted, [_("Measure"), _("Meaning")], wording.definitions(report), counted),
        ]
    )
