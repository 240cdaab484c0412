"""A Word document laid out as Chinese offices lay out a notice, after GB/T 9704."""

import io
import math
import re
from collections.abc import Sequence
from copy import deepcopy
from datetime import datetime
from itertools import accumulate
from unicodedata import east_asian_width

from django.utils.formats import date_format
from django.utils.translation import gettext as _
from docx import Document
from docx.enum.section import WD_ORIENTATION
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.table import WD_CELL_VERTICAL_ALIGNMENT, WD_TABLE_ALIGNMENT
from docx.enum.text import WD_ALIGN_PARAGRAPH as Align
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt
from docx.table import Table
from docx.text.paragraph import Paragraph

from transfer_portal.core.language import in_language, university_name
from transfer_portal.sheets import Sheet
from transfer_portal.sheets.writing import UNWRITABLE

DOCX_TYPE = "application/vnd.openxmlformats-officedocument.wordprocessingml.document"
TEXT_WIDTH_MM = 156
# A word in Latin letters or one Chinese character, with the punctuation that must stay on its line.
UNBREAKABLE = re.compile(r"[（《“]*(?:[!-~]+|.)[）》”，、： ]*")


def office_name() -> str:
    return (_("%(university)s Academic Affairs Office") % {"university": university_name()}).strip()


class NoticeDocument:
    """Everything is set through named styles, so that the office can restyle it in Word."""

    def __init__(self, title: str, author: str, at: datetime) -> None:
        """A line end in `title` marks where to break it, if it is too long for one line."""
        self.author, self.at = author, at
        self.document, self.text_width = Document(), TEXT_WIDTH_MM
        section = self.document.sections[0]
        section.page_width, section.page_height = Mm(210), Mm(297)
        section.top_margin, section.bottom_margin = Mm(37), Mm(35)
        section.left_margin, section.right_margin = Mm(28), Mm(26)
        size, leading = (int(in_language(*pair)) for pair in (("16", "12"), ("28", "19")))
        self._style("Notice Title", "宋体", size + 6, leading + 6, Align.CENTER, bold=True, after=18)
        self._style("Notice Line", "仿宋", size, leading, Align.LEFT)
        self._style("Notice Text", "仿宋", size, leading, Align.JUSTIFY, indent=2 * size)
        self._style("Notice Signature", "仿宋", size, leading, Align.RIGHT)
        self._style("Notice Heading", "黑体", size, leading, Align.CENTER, after=8)
        self._style("Notice Section", "黑体", size, leading, Align.LEFT, indent=2 * size)
        self._style("Notice Note", "宋体", 10.5, 18, Align.LEFT)
        self._style("Notice Cell", "宋体", 10.5, 16, Align.CENTER)
        self._style("Notice Column", "黑体", 10.5, 18, Align.CENTER, bold=True)
        # Word's usual margins in a cell would wrap most majors' names.
        for name in ("Notice Cell", "Notice Column"):
            look = self.document.styles[name].paragraph_format
            look.left_indent = look.right_indent = Pt(-3)
        page_number = OxmlElement("w:fldSimple", {qn("w:instr"): "PAGE"})
        footer = section.footer.paragraphs[0]
        footer.style = self.document.styles["Notice Cell"]
        page_number.append(footer.add_run("1")._r)
        footer._p.append(page_number)
        properties = self.document.core_properties
        properties.title, properties.author = _clean(title.replace("\n", ""))[:255], _clean(author)[:255]
        properties.comments = properties.last_modified_by = ""
        properties.created = properties.modified = at
        self.add("\n".join(title_lines(title, Mm(TEXT_WIDTH_MM).pt / (size + 6))), "Title")

    def add(self, text: str, style: str = "Text") -> Paragraph:
        return self.document.add_paragraph(_clean(text), f"Notice {style}")

    def sign(self, attachments: Sequence[str] = ()) -> None:
        """End the text with the names of the attachments, the author and the date."""
        ending = self.document.paragraphs[-1:]
        if attachments:
            ending.append(self.add(""))
        for number, name in enumerate(attachments, 1):
            ending.append(self.add(attachment_label(number) + in_language("：", ": ") + name))
        ending += [self.add(line, "Signature") for line in ("", self.author, date_format(self.at))]
        # The seal must never stand on a page that has none of the text.
        for paragraph in ending[:-1]:
            paragraph.paragraph_format.keep_with_next = True

    def attach(self, label: str, sheet: Sheet, widths: Sequence[int], first_column: str) -> None:
        """A `table` on a new page, under a label and the sheet's name."""
        self.add(label, "Line").paragraph_format.page_break_before = True
        self.add(sheet.name, "Heading")
        self.table(sheet, widths, first_column)

    def turn_sideways(self) -> None:
        """Go on in landscape, on a new page."""
        section = self.document.add_section()
        section.orientation = WD_ORIENTATION.LANDSCAPE
        section.page_width, section.page_height = section.page_height, section.page_width
        section.top_margin = section.bottom_margin = Mm(25)
        self.text_width = TEXT_WIDTH_MM + 297 - 210

    def table(self, sheet: Sheet, widths: Sequence[int], first_column: str = "") -> Table:
        """With a `first_column`, its rows are numbered there. `widths` are in proportion, and include it."""
        skipped = 0 if first_column else 1
        header = [first_column, *sheet.header][skipped:]
        table = self.document.add_table(2, len(widths), "Table Grid")
        table.alignment, table.autofit = WD_TABLE_ALIGNMENT.CENTER, False
        for column, width, heading in zip(table.columns, widths, header, strict=True):
            column.width = Mm(self.text_width * width / sum(widths))
            for cell, style, text in zip(column.cells, ("Column", "Cell"), (heading, "-"), strict=True):
                cell.width, cell.vertical_alignment = column.width, WD_CELL_VERTICAL_ALIGNMENT.CENTER
                cell.paragraphs[0].style = self.document.styles[f"Notice {style}"]
                cell.paragraphs[0].add_run(str(text))
        head, pattern = (row._tr for row in table.rows)
        head.get_or_add_trPr().append(OxmlElement("w:tblHeader"))
        pattern.get_or_add_trPr().append(OxmlElement("w:cantSplit"))
        # Copying one row is many times faster than python-docx's add_row, and a list can have thousands.
        for position, values in enumerate(sheet.rows, 1):
            row = deepcopy(pattern)
            for element, value in zip(row.iter(qn("w:t")), [position, *values][skipped:], strict=True):
                element.text = "—" if value is None else _clean(str(value))
            pattern.addprevious(row)
        table._tbl.remove(pattern)
        return table

    def to_bytes(self) -> bytes:
        output = io.BytesIO()
        self.document.save(output)
        return output.getvalue()

    def _style(
        self,
        name: str,
        chinese_font: str,
        size: float,
        leading: float,
        align: Align,
        *,
        bold: bool = False,
        indent: float = 0,
        after: float = 0,
    ) -> None:
        style = self.document.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        style.font.name, style.font.size, style.font.bold = "Times New Roman", Pt(size), bold
        style.element.rPr.rFonts.set(qn("w:eastAsia"), chinese_font)
        style.element.rPr.append(OxmlElement("w:lang", {qn("w:eastAsia"): "zh-CN"}))
        look = style.paragraph_format
        look.alignment, look.line_spacing, look.first_line_indent = align, Pt(leading), Pt(indent)
        look.space_before, look.space_after = Pt(0), Pt(after)


def attachment_label(number: int) -> str:
    return _("Attachment %(number)s") % {"number": number}


def title_lines(title: str, room: float) -> list[str]:
    """Break a title into lines of at most `room` ems, so that no character is left on a line of its own."""
    whole = title.replace("\n", "")
    if _ems(whole) <= room:
        return [whole]
    return [line for part in re.split("\n|(?<=:) ", title) for line in _even_lines(part, room)]


def _even_lines(text: str, room: float) -> list[str]:
    pieces = UNBREAKABLE.findall(text)
    if _ems(text) <= room or len(pieces) == 1:
        return [text.strip()]
    share = _ems(text) / math.ceil(_ems(text) / room)
    heads = [head for head in accumulate(pieces[:-1]) if _ems(head) <= room] or pieces[:1]
    head = min(heads, key=lambda head: abs(_ems(head) - share))
    return [head.strip(), *_even_lines(text.removeprefix(head), room)]


def _ems(text: str) -> float:
    """A generous estimate of the width. Word also puts a gap on each side of a number among Chinese."""
    gaps = len(re.findall(r"[一-鿿](?=[!-~])|[!-~](?=[一-鿿])", text))
    return sum(1 if east_asian_width(one) in "WFA" else 0.55 for one in text) + gaps / 4


def _clean(text: str) -> str:
    return UNWRITABLE.sub("", text)
