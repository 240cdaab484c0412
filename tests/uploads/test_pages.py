import io

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from tests.support.world import run_jobs
from tests.uploads.sheets import ROSTER_HEADER, boxes_in, csv, load, newcomers, preview, roster_line
from transfer_portal.catalog import importing
from transfer_portal.catalog.models import Student
from transfer_portal.sheets import MAX_BYTES, Sheet, write_xlsx
from transfer_portal.uploads import services
from transfer_portal.uploads.models import Upload

START = "/office/uploads/roster/"


@pytest.fixture
def officer(world, client):
    client.force_login(world.officer)
    return client


def send(client, content, name="名册.csv", **fields):
    return client.post(START, {"file": SimpleUploadedFile(name, content), **fields}, follow=True)


def post(client, **fields):
    return client.post(Upload.objects.first().get_absolute_url(), fields, follow=True)


def workbook(response):
    return openpyxl.load_workbook(io.BytesIO(response.getvalue()))


def test_the_preview_shows_each_value_before_and_after(world, officer):
    load(world.officer, "roster", ROSTER_HEADER, "0241000001,林晓,金融学,2024")
    page = send(officer, csv(ROSTER_HEADER, "0241000001,林晓,历史学,2024")).text
    assert "<del>Finance</del> → <ins>History</ins>" in page
    assert "This file was imported" in post(officer, step="confirm").text


def test_confirming_a_stale_preview_leads_to_a_new_one(world, officer):
    send(officer, csv(ROSTER_HEADER, "0241000001,林晓,历史学,2024"))
    stale = Upload.objects.get()
    load(world.officer, "roster", ROSTER_HEADER, "0241000001,林晓,金融学,2024")
    page = officer.post(stale.get_absolute_url(), {"step": "confirm"}, follow=True).text
    assert "changed after this preview" in page
    assert "<del>Finance</del> → <ins>History</ins>" in page
    assert Student.objects.get(name="林晓").major == world.finance


def test_the_file_is_kept_and_served_as_a_download(officer):
    content = csv(ROSTER_HEADER, *newcomers(1))
    send(officer, content, name="roster.html")
    response = officer.get(reverse("uploads:file", args=[Upload.objects.get().pk]))
    assert (response.getvalue(), response["Content-Disposition"]) == (
        content,
        'attachment; filename="roster.html"',
    )


def test_errors_name_their_cell_and_are_marked_in_a_copy(officer):
    page = send(officer, csv(ROSTER_HEADER, *newcomers(1), "0241999999,林晓,金融学,大一")).text
    assert "column D (年级), row 3 “大一”" in page
    assert "Confirm and import" not in page
    copy = workbook(officer.get(reverse("uploads:marked", args=[Upload.objects.get().pk])))
    assert "not a cohort" in copy.worksheets[0]["D3"].comment.text
    post(officer, step="confirm")
    assert not Student.objects.filter(cohort="2024").exists()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"%PDF-1.7", "not a spreadsheet"),
        (b"PK\x03\x04junk", "damaged"),
        (None, "larger than 20 MB"),
    ],
)
def test_a_file_that_cannot_be_read_is_refused_with_the_cause(officer, content, cause):
    page = send(officer, b"x" * (MAX_BYTES + 1) if content is None else content).text
    assert cause in page
    assert "Confirm and import" not in page


def test_one_correction_serves_every_sheet_with_that_header_and_a_sheet_can_be_left_out(officer):
    header = ["学号", "姓名", "专业", "哪一届"]
    sheets = [Sheet(f"{n}班", header, [[f"024100000{n}", "林晓", "金融学", "2024"]]) for n in (1, 2, 3)]
    assert "no column was recognised as “Cohort / GPA”" in send(officer, write_xlsx(sheets)).text
    meanings = {"sheet1-A": "number", "sheet1-B": "name", "sheet1-C": "major", "sheet1-D": "cohort"}
    post(officer, step="sheet1", **meanings, **{"sheet1-skipped": "2"})
    post(officer, step="confirm")
    assert [student.number for student in Student.objects.filter(cohort="2024")] == [
        "0241000001",
        "0241000003",
    ]


def test_options_are_kept_with_the_upload_and_can_be_changed(world, officer):
    load(world.officer, "roster", ROSTER_HEADER, *newcomers(2))
    assert "will be taken off" in send(officer, csv(ROSTER_HEADER, *newcomers(1)), missing="cohorts").text
    assert "changes nothing" in post(officer, step="options", missing="stay").text


def test_a_change_that_affects_a_round_asks_for_a_reason(world, officer):
    student = world.application.student
    ticks = boxes_in(send(officer, csv(ROSTER_HEADER, roster_line(student, major="历史学"))).text)
    assert "This field is required" in post(officer, step="confirm", checked=ticks).text
    assert "This file was imported" in post(officer, step="confirm", checked=ticks, reason="学籍更正").text
    assert Upload.objects.get().reason == "学籍更正"
    assert Student.objects.get(pk=student.pk).major == world.history


def test_names_that_look_like_formulas_stay_text_in_every_download(world, officer):
    upload = load(
        world.officer,
        "roster",
        ROSTER_HEADER,
        "0241000001,==1+1,金融学,2024",
        "0241000002,@SUM(A1),金融学,2024",
    )
    for url in (
        f"{START}?template=xlsx",
        f"{upload.get_absolute_url()}?export=xlsx",
        "/office/roster/?export=xlsx",
    ):
        cells = [cell for row in workbook(officer.get(url)).active.iter_rows() for cell in row]
        assert [cell.data_type for cell in cells if str(cell.value).startswith(("==1+1", "@SUM"))] == [
            "s",
            "s",
        ]
    assert "'==1+1" in officer.get("/office/roster/?export=csv").getvalue().decode()


def test_pages_make_as_many_queries_for_many_rows_as_for_one(world, officer):
    def queries(count):
        uploads = [
            preview(world.officer, "roster", ROSTER_HEADER, *newcomers(count)) for _each in range(count)
        ]
        with CaptureQueriesContext(connection) as captured:
            officer.get(START)
            officer.get(uploads[-1].get_absolute_url())
        return len(captured)

    assert queries(1) == queries(8)


@pytest.mark.parametrize(
    "url", ["/office/uploads/grades/", "/office/uploads/quotas/", "/office/rounds/999/uploads/quotas/"]
)
def test_an_unknown_kind_or_round_is_not_found(officer, url):
    assert officer.get(url).status_code == 404


def test_a_small_file_goes_to_the_worker_if_the_roster_is_large(world, monkeypatch):
    monkeypatch.setattr(importing, "MAX_ROWS_IN_REQUEST", 3)
    upload = preview(world.officer, "roster", ROSTER_HEADER, *newcomers(1))
    assert upload.awaits_worker
    run_jobs()
    upload.refresh_from_db()
    assert services.confirm(world.officer, upload, acknowledged=True).awaits_worker
    run_jobs()
    assert Student.objects.filter(cohort="2024").count() == 1
