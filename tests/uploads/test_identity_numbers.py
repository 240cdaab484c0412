"""The numbers here are made up."""

import io
import zipfile
import zlib
from contextlib import suppress

import pytest
import xlsxwriter
from django.db import connection
from django.urls import reverse

from tests.uploads.sheets import ROSTER_HEADER, csv, errors, preview
from transfer_portal.catalog.models import Student
from transfer_portal.core import files
from transfer_portal.sheets import ROSTER, read
from transfer_portal.sheets.identity import MASK, masked, names_identity_number, screen
from transfer_portal.uploads import services

CARD, OTHER, PASSPORT = "11010120060307123X", "320102200511224567", "E87654321"
SECRETS = (CARD[:14], OTHER[1:14], PASSPORT)
LIN = "0241000001,林晓,金融学,2024"
LINES = (f"{ROSTER_HEADER},证件号码,编码,说明,处分", f"{LIN},{PASSPORT},{OTHER},家长{CARD}已核,警告")


def workbook(*lines, comment=""):
    output = io.BytesIO()
    with xlsxwriter.Workbook(output) as book:
        sheet = book.add_worksheet()
        for row, line in enumerate(lines):
            for column, cell in enumerate(line.split(",")):
                sheet.write(row, column, int(cell) if cell == OTHER else cell)
        if comment:
            sheet.write_comment(1, 1, comment)
    return output.getvalue()


def unpacked(content):
    if zipfile.is_zipfile(io.BytesIO(content)):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            content = b"".join(map(archive.read, archive.namelist()))
    with suppress(zlib.error):
        content = zlib.decompress(content)
    return content.replace(b"\x00", b"").decode(errors="ignore")


def everything_held():
    texts = [unpacked(path.read_bytes()) for path in files.files_dir().parent.rglob("*") if path.is_file()]
    with connection.cursor() as cursor:
        for table in connection.introspection.table_names():
            cursor.execute(f"SELECT * FROM {connection.ops.quote_name(table)}")
            texts.append(str(cursor.fetchall()))
    return "\n".join(texts)


def test_nothing_in_the_database_or_the_data_folder_holds_one(world, client, monkeypatch):
    officer = world.officer
    first = services.preview(officer, "roster", f"{CARD}.xlsx", workbook(*LINES))
    assert first.load_plan().data["offered"] == ["说明", "处分"]
    forced = services.preview_again(officer, first, options={"keep": ["编码"]})
    assert "cannot be kept" in errors(forced)
    chosen = services.preview_again(officer, forced, options={"keep": ["证件号码", "说明", "处分"]})
    done = services.confirm(officer, chosen, reason=f"核对{CARD}")
    assert Student.objects.get(number=LIN[:10]).facts == {"说明": f"家长{MASK}已核", "处分": "警告"}
    client.force_login(officer)
    assert "stars in their place" in client.get(done.get_absolute_url()).text

    page = "".join(f"<tr><td>{line.replace(',', '</td><td>')}</td></tr>" for line in LINES)
    for kind, content in (
        ("roster", "\n".join(LINES).encode("gbk")),
        ("roster", "\n".join(LINES).replace(",", "\t").encode("utf-16")),
        ("roster", f"<table>{page}</table>".encode()),
        ("roster", workbook(ROSTER_HEADER, LIN, comment=CARD)),
        ("roster", csv(ROSTER_HEADER, f"{CARD},林晓,金融学,2024")),
        ("course-marks", csv("学号,课程名称,成绩,身份证号", f"0241000001,英语,80,{CARD}")),
        ("majors", workbook(*LINES)),
    ):
        assert services.preview(officer, kind, "名单", content).is_masked
    unread = services.preview(officer, "roster", "名单.pdf", b"%PDF-1.4\n\x01" + CARD.encode())
    assert "PDF" in client.get(unread.get_absolute_url()).text
    assert client.get(reverse("uploads:file", args=[unread.pk])).status_code == 404
    monkeypatch.setattr(services, "LARGE_FILE_BYTES", 10)
    assert preview(officer, "roster", *LINES).awaits_worker

    held = everything_held()
    assert "警告" in held
    assert [secret for secret in SECRETS if secret in held] == []


@pytest.mark.parametrize(
    "text", ["110101 20060307 123x", "１１０１０１２００６０３０７１２３４", "1.10101200603071E+17"]
)
def test_a_number_is_known_however_it_is_written(text):
    assert masked(text) == MASK


def test_other_numbers_and_headers_are_left_alone():
    assert all(
        map(
            names_identity_number,
            ["身份证号码", "3、您的身份证号（必填）", "身份证后六位", "SFZH", "ID card No."],
        )
    )
    assert not any(
        map(names_identity_number, ["学生证号", "证件类型", "学号/身份证号", "请携带身份证", "身份"])
    )
    content = csv(
        "请携带身份证", f"{ROSTER_HEADER},绩点", "202410010203040506,林晓,金融学,2024,3.110101200603071234"
    )
    assert screen(content).content == content


def test_the_copy_has_the_faults_of_the_original():
    copy = screen(csv("名册", "", f"身份证号,{ROSTER_HEADER},绩点", f"{CARD},{LIN},3,5")).content
    [error] = read(copy, ROSTER).messages.errors
    assert (error.row, "stray comma" in error.text) == (4, True)
