"""Writes a table in each container, the way other programs do. None of this uses the portal's writer."""

import csv
import io
import zipfile
from dataclasses import dataclass, field
from html import escape

import openpyxl
import xlsxwriter
import xlwt
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font

STRUCK, RAISED, LOWERED = "struck", "superscript", "subscript"


class Rich(tuple):
    """Runs of text: a string, or a pair of string and look."""

    def __new__(cls, *runs):
        return super().__new__(cls, ((run, "") if isinstance(run, str) else run for run in runs))

    def marked_up(self, tags):
        return "".join(tags[look].format(escape(text)) if look else escape(text) for text, look in self)


@dataclass
class Formatted:
    """A number, its format, and the text that Excel makes of the two."""

    value: float
    code: str
    shown: str


@dataclass
class Page:
    """Merges are (top, left, bottom, right); they and the rows count from 1."""

    rows: list
    name: str = "Sheet1"
    merges: list = field(default_factory=list)
    hidden_rows: tuple = ()
    struck_rows: tuple = ()
    hidden: bool = False

    def cells(self, number):
        """Column, value, rows spanned and columns spanned; a covered cell spans nothing."""
        for column, value in enumerate(self.rows[number - 1], 1):
            down = across = 1
            for top, left, bottom, right in self.merges:
                if (top, left) == (number, column):
                    down, across = bottom - top + 1, right - left + 1
                elif top <= number <= bottom and left <= column <= right:
                    down = across = 0
            yield column, value, down, across

    @property
    def numbers(self):
        return range(1, len(self.rows) + 1)


def saved(workbook):
    output = io.BytesIO()
    workbook.save(output)
    return output.getvalue()


def _for_openpyxl(sheet, value):
    if isinstance(value, Rich):
        fonts = {STRUCK: InlineFont(strike=True)} | {
            look: InlineFont(vertAlign=look) for look in (RAISED, LOWERED)
        }
        return CellRichText([TextBlock(fonts[look], text) if look else text for text, look in value])
    if isinstance(value, Formatted):
        cell = openpyxl.cell.Cell(sheet, value=value.value)
        cell.number_format = value.code
        return cell
    return value


def workbook_of(*pages):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for page in pages:
        sheet = workbook.create_sheet(page.name)
        for row in page.rows:
            sheet.append([_for_openpyxl(sheet, value) for value in row])
        for top, left, bottom, right in page.merges:
            sheet.merge_cells(start_row=top, start_column=left, end_row=bottom, end_column=right)
        for number in page.hidden_rows:
            sheet.row_dimensions[number].hidden = True
        for cell in (cell for number in page.struck_rows for cell in sheet[number]):
            cell.font = Font(strike=True)
        sheet.sheet_state = "hidden" if page.hidden else "visible"
    return workbook


def xlsx(*pages):
    return saved(workbook_of(*pages))


def xlsx_with_shared_strings(page):
    """Values only. As in Excel, the first run of a cell has no font but the cell's."""
    output = io.BytesIO()
    with xlsxwriter.Workbook(output) as workbook:
        sheet = workbook.add_worksheet(page.name)
        fonts = {
            "": {},
            STRUCK: {"font_strikeout": 1},
            RAISED: {"font_script": 1},
            LOWERED: {"font_script": 2},
        }
        looks = {look: workbook.add_format(font) for look, font in fonts.items()}
        for number in page.numbers:
            for column, value, _down, _across in page.cells(number):
                if isinstance(value, Rich):
                    runs = [part for text, look in value for part in (looks[look], text)]
                    sheet.write_rich_string(number - 1, column - 1, *runs[1:], runs[0])
                else:
                    sheet.write(number - 1, column - 1, value)
    return output.getvalue()


def xls(*pages):
    fonts = {
        "": "",
        STRUCK: "struck_out on",
        RAISED: "escapement superscript",
        LOWERED: "escapement subscript",
    }
    workbook = xlwt.Workbook()
    for page in pages:
        sheet = workbook.add_sheet(page.name, cell_overwrite_ok=True)
        sheet.visibility = int(page.hidden)
        for number in page.numbers:
            style = xlwt.easyxf("font: struck_out on" if number in page.struck_rows else "")
            sheet.row(number - 1).hidden = number in page.hidden_rows
            for column, value, down, across in page.cells(number):
                if down * across > 1:
                    sheet.write_merge(
                        number - 1, number + down - 2, column - 1, column + across - 2, value, style
                    )
                elif isinstance(value, Rich):
                    runs = [(text, xlwt.easyfont(fonts[look])) for text, look in value]
                    sheet.write_rich_text(number - 1, column - 1, runs, style)
                elif isinstance(value, Formatted):
                    sheet.write(number - 1, column - 1, value.value, xlwt.easyxf(num_format_str=value.code))
                elif down and value is not None:
                    sheet.write(number - 1, column - 1, value, style)
    return saved(workbook)


def zipped(parts):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in parts.items():
            with archive.open(name, "w") as part:
                for piece in [content] if isinstance(content, str | bytes) else content:
                    part.write(piece.encode() if isinstance(piece, str) else piece)
    return output.getvalue()


def unzipped(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def _shown(value, tags):
    return value.marked_up(tags) if isinstance(value, Rich) else escape(str(getattr(value, "shown", value)))


def ods_of(tables):
    styles = (
        '<style:style style:name="struck"><style:text-properties style:text-line-through-style="solid"/>'
        '</style:style><style:style style:name="gone"><style:table-properties table:display="false"/>'
        '</style:style><style:style style:name="superscript"><style:text-properties '
        'style:text-position="super 58%"/></style:style><style:style style:name="subscript">'
        '<style:text-properties style:text-position="-33% 58%"/></style:style>'
    )
    body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
    return zipped({"content.xml": f"<office:document-content>{styles}{body}</office:document-content>"})


def ods(*pages):
    def cell(page, number, value, down, across):
        if not down or value is None:
            return "<table:table-cell/>" if down else "<table:covered-table-cell/>"
        number_in = getattr(value, "value", value)
        kind = '"string"' if isinstance(value, str | Rich) else f'"float" office:value="{number_in}"'
        style = ' table:style-name="struck"' * (number in page.struck_rows)
        spans = f'table:number-rows-spanned="{down}" table:number-columns-spanned="{across}"'
        tags = {
            look: f'<text:span text:style-name="{look}">{{}}</text:span>'
            for look in (STRUCK, RAISED, LOWERED)
        }
        text = f"<text:p>{_shown(value, tags)}</text:p>"
        return f"<table:table-cell office:value-type={kind} {spans}{style}>{text}</table:table-cell>"

    def table(page):
        rows = "".join(
            f'<table:table-row table:visibility="{"collapse" if number in page.hidden_rows else "visible"}">'
            + "".join(cell(page, number, *rest) for _column, *rest in page.cells(number))
            + "</table:table-row>"
            for number in page.numbers
        )
        style = ' table:style-name="gone"' * page.hidden
        return f'<table:table table:name="{page.name}"{style}>{rows}</table:table>'

    return ods_of("".join(map(table, pages)))


def xml_workbook(*pages, encoding="utf-8"):
    def cell(page, number, column, value, down, across):
        kind = "String" if isinstance(value, str | Rich) else "Number"
        style = ' ss:StyleID="struck"' * (number in page.struck_rows)
        if isinstance(value, Formatted):
            style = f' ss:StyleID="s{len(formats)}"'
            formats.append(
                f'<Style ss:ID="s{len(formats)}"><NumberFormat ss:Format="{escape(value.code)}"/></Style>'
            )
            value = value.value
        text = _shown(value, {STRUCK: "<S>{}</S>", RAISED: "<Sup>{}</Sup>", LOWERED: "<Sub>{}</Sub>"})
        place = f'ss:Index="{column}" ss:MergeDown="{down - 1}" ss:MergeAcross="{across - 1}"'
        return f'<Cell {place}{style}><Data ss:Type="{kind}">{text}</Data></Cell>'

    def sheet(page):
        rows = "".join(
            f'<Row ss:Hidden="{int(number in page.hidden_rows)}">'
            + "".join(
                cell(page, number, *each) for each in page.cells(number) if each[1] is not None and each[2]
            )
            + "</Row>"
            for number in page.numbers
        )
        options = "<WorksheetOptions><Visible>SheetHidden</Visible></WorksheetOptions>" * page.hidden
        return f'<Worksheet ss:Name="{page.name}"><Table>{rows}</Table>{options}</Worksheet>'

    formats = []
    sheets = "".join(map(sheet, pages))
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    return (
        f'<?xml version="1.0" encoding="{encoding}"?>\n<Workbook xmlns="{space}" xmlns:ss="{space}">'
        '<Styles><Style ss:ID="struck"><Font ss:StrikeThrough="1"/></Style>'
        f"{''.join(formats)}</Styles>{sheets}</Workbook>"
    ).encode(encoding)


def html(*pages, encoding="utf-8"):
    def cell(page, number, value, down, across):
        tags = {STRUCK: "<del>{}</del>", RAISED: "<sup>{}</sup>", LOWERED: "<sub>{}</sub>"}
        text = "&nbsp;" if value is None else _shown(value, tags)
        stored = f' x:num="{value.value}"' if isinstance(value, Formatted) else ""
        text = f"<s>{text}</s>" if number in page.struck_rows else text
        return f'<td rowspan="{down}" colspan="{across}"{stored}>{text}</td>' if down else ""

    def table(page):
        rows = (
            ('<tr style="display: none">' if number in page.hidden_rows else "<tr>")
            + "".join(cell(page, number, *rest) for _column, *rest in page.cells(number))
            + "</tr>\n"
            for number in page.numbers
        )
        return f"<table>{''.join(rows)}</table>"

    return f"<html><body>{''.join(map(table, pages))}</body></html>".encode(encoding)


def text(*pages, encoding="utf-8", separator=",", line_end="\n"):
    output = io.StringIO()
    writer = csv.writer(output, delimiter=separator, lineterminator=line_end)
    for page in pages:
        writer.writerows(
            [value if down else None for _, value, down, _ in page.cells(n)] for n in page.numbers
        )
    return output.getvalue().encode(encoding)


WORKBOOKS = (xlsx, xls, ods, xml_workbook)
CONTAINERS = (*WORKBOOKS, html, text)
