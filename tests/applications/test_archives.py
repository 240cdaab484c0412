"""A plan's materials as one zip file."""

import io
import zipfile

import openpyxl
import pytest
from django.urls import reverse

from tests.applications.test_handing_in import PNG, asking, file, hand_in  # noqa: F401
from tests.applications.test_plans import client_of
from tests.support.choice_world import ChoiceWorld
from tests.support.world import run_jobs
from transfer_portal.applications import archives
from transfer_portal.applications.services import Answers, submit, withdraw_late
from transfer_portal.audit.models import Access
from transfer_portal.catalog.models import Student
from transfer_portal.core import files
from transfer_portal.jobs.models import DeferredRequest

UTF_8 = 0x800


def address(world, major):
    return reverse("applications:archive", args=[world.round.pk, world.plan_of(major).pk])


def opened(response):
    """The archive, and its index by student number."""
    archive = zipfile.ZipFile(io.BytesIO(response.getvalue()))
    (name,) = (name for name in archive.namelist() if "/" not in name)
    book = openpyxl.load_workbook(io.BytesIO(archive.read(name)))
    _title, header, *rows = book.active.values
    return archive, {row[0]: dict(zip(header, row, strict=True)) for row in rows}


def files_in(archive):
    return sorted(name.partition("/")[2] for name in archive.namelist() if name.partition("/")[2])


@pytest.mark.parametrize("reader", ["college", "officer"])
def test_it_holds_the_plans_own_part_of_each_standing_application(asking, reader):  # noqa: F811
    world, student = asking, hand_in(asking).student
    withdraw_late(world.officer, world.applications[1], "放弃")
    archive, index = opened(client_of(getattr(world, reader)).get(address(world, world.computing)))
    assert files_in(archive) == ["Evidence - 奖状.pdf", "代码 - 程序.png", "家长同意书 - 签字.pdf"]
    assert archive.read(f"{student.number} {student.name}/代码 - 程序.png") == PNG
    assert all(one.flag_bits & UTF_8 for one in archive.infolist() if not one.filename.isascii())
    assert list(index) == sorted(world.applications[n].student.number for n in (0, 2, 3, 4))
    own = index[student.number]
    assert (own["Statement"], own["会哪些语言？"], own["Choice"]) == ("理由", "Python", "Second choice")
    assert not any(secret in str(index) for secret in ("史记", "作品集", world.application.code))
    assert index[world.applications[2].student.number]["Still missing"] == "家长同意书, 代码"
    assert (
        Access.objects.get(event="download.file").subject == "Materials of Computer Science · Applicants: 4"
    )


def test_parallel_choices_show_no_position_to_a_college(db):
    world = ChoiceWorld("parallel")
    url = address(world, world.software)
    assert "choice" not in str(opened(client_of(world.college).get(url))[1]).lower()
    assert "Second choice" in str(opened(client_of(world.officer).get(url))[1])


def test_twins_get_names_of_their_own_and_a_lost_file_is_noted(world):
    evidence = [file("A.pdf"), file("a.pdf"), file("..\\b:c?.pdf"), file("丢失.pdf")]
    submit(world.student, world.round, Answers([world.computing], "=1+1", evidence=evidence), version=1)
    files.path_of(evidence[3]["digest"]).unlink()
    Student.objects.filter(pk=world.student.student_id).update(number="../1", name="阿依/古丽.")
    archive, index = opened(client_of(world.college).get(address(world, world.computing)))
    assert files_in(archive) == ["Evidence - .._b_c_.pdf", "Evidence - A.pdf", "Evidence - a (2).pdf"]
    assert "_1 阿依_古丽/Evidence - A.pdf" in archive.namelist()
    assert index["../1"]["Notes"] == "Missing from the server, or damaged: Evidence - 丢失.pdf"


@pytest.mark.parametrize(
    ("text", "name"), [("NUL.x", "_NUL.x"), ("..", "_"), ("a\u202e\nb", "a b"), ("长" * 99, "长" * 60)]
)
def test_a_name_is_made_safe(text, name):
    assert archives.safe_name(text) == name


def test_a_large_one_is_written_by_the_worker(world, monkeypatch):
    monkeypatch.setattr(archives, "MANY_APPLICANTS", 2)
    client, url = client_of(world.college), address(world, world.computing)
    assert client.get(url).status_code == 302
    run_jobs()
    assert len(opened(client.get(url, {"deferred": DeferredRequest.objects.get().key}))[1]) == 3


def test_an_archived_round_is_closed_to_the_college(world):
    url = address(world.reach("archived"), world.computing)
    assert client_of(world.college).get(url).status_code == 403
    assert len(opened(client_of(world.officer).get(url))[1]) == 3
