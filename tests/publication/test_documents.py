import hashlib
import io

import docx
import openpyxl
import pytest
from django.utils import timezone

from mechanisms import Outcome, Problem, verify
from tests.publication.steps import change_settings, correct_by_withdrawal, rows, text_of, url, visitor
from transfer_portal.catalog.models import Student
from transfer_portal.publication.models import Transfer
from transfer_portal.publication.objections import answer, raise_objection
from transfer_portal.publication.word_layout import title_lines


def download(world, route, version=1):
    return io.BytesIO(visitor(language="zh-hans").get(url(world, route, version)).content)


def listed(world):
    return rows(visitor(language="zh-hans").get(url(world, "latest")).text, "transfers")


def test_the_word_notice_has_the_usual_parts_and_the_pages_list(world, settings):
    settings.PORTAL_UNIVERSITY = "示例大学"
    notice = docx.Document(download(world.reach("announced"), "notice"))
    text = [paragraph.text for paragraph in notice.paragraphs]
    assert text[:2] == ["关于2025级本科生转专业拟录取名单的公示", "各学院、各位同学："]
    assert "参加排名的7名学生中，拟同意4名学生转专业" in text[2]
    assert text[3].startswith("公示期为")
    assert "示例大学教务处" in text
    assert [[cell.text for cell in row.cells[1:]] for row in notice.tables[0].rows[1:]] == listed(world)
    assert notice.core_properties.author == "示例大学教务处"


def cells(table):
    return [[cell.text for cell in row.cells[1:]] for row in table.rows[1:]]


def test_a_final_round_has_a_decision_which_only_the_office_gets_in_full(world):
    change_settings(world, name_masking="masked")
    objection = raise_objection(world.student, world.reach("announced").round, "有误")
    answer(world.officer, objection, upheld=False, text="无误")
    world.reach("final")
    Transfer.objects.filter(result__student=world.applications[3].student).update(revoked_at=timezone.now())
    client = visitor(world.officer, "zh-hans")
    public = docx.Document(io.BytesIO(client.get(url(world, "decision")).getvalue()))
    text = "".join(paragraph.text for paragraph in public.paragraphs)
    assert text.startswith("关于同意李*桐等4名学生转专业的决定")
    for words in (
        "公示期已满，所提异议均已处理完毕",
        "决定同意4名学生转专业",
        "报到",
        "编班",
        "其中1名学生的转专业此后已撤销",
    ):
        assert words in text
    assert "拟" not in text + "".join(cell.text for cell in public.tables[0].rows[0].cells)
    assert cells(public.tables[0]) == listed(world)
    assert "拟同意4名学生" in text_of(client.get(url(world, "notice", 1)))

    full = docx.Document(io.BytesIO(client.get(url(world.reach("archived"), "full_decision")).getvalue()))
    assert cells(full.tables[0])[0] == ["0251007919", "李雨桐", "2025级", "金融学", "计算机科学与技术"]


def test_changes_to_quotas_are_an_appendix_with_a_row_for_each_major_and_each_reason_once(world):
    for major, before, after, reason in [
        (world.history, {"floor": 19}, {"floor": 0}, "放宽下限"),
        (world.finance, {"floor": 20}, {"floor": 0}, "放宽下限"),
        (world.history, {"floor": 0, "ceiling": 22}, {"floor": 5, "ceiling": 23}, "学院要求"),
    ]:
        world.round.amendments.create(major=major, before=before, after=after, reason=reason)
    notice = docx.Document(download(world.reach("announced"), "notice"))
    assert cells(notice.tables[-1]) == [
        ["历史学", "人数下限 19 → 0 → 5；人数上限 22 → 23", "1、2"],
        ["金融学", "人数下限 20 → 0", "1"],
    ]
    text = "".join(paragraph.text for paragraph in notice.paragraphs)
    page = visitor(language="zh-hans").get(url(world, "latest")).text
    assert "→" not in text
    assert (text.count("放宽下限"), page.count("放宽下限")) == (1, 1)
    assert [row[0] for row in rows(page, "amendments")] == ["历史学", "金融学"]
    assert page.index('id="amendments"') > page.index('id="transfers"')


@pytest.mark.parametrize("length", range(1, 60, 3))
def test_no_line_of_a_title_overflows_or_is_an_orphan(length):
    title = f"关于2025级{'转' * length}\n拟录取名单的更正公示（第2版）"
    for given in (title, title.replace("\n", "")):
        lines = title_lines(given, 20)
        assert "".join(lines) == title.replace("\n", "")
        assert all(len(line) >= 6 and len(line) - sum(map(str.isdigit, line)) / 2 <= 20 for line in lines)


def test_documents_name_no_member_of_staff_and_mark_an_old_version(world):
    correct_by_withdrawal(world.reach("announced"))
    client = visitor(language="zh-hans")
    for route in ("notice", "workbook"):
        old, new = (text_of(client.get(url(world, route, version))) for version in (1, 2))
        assert ("已被更正" in old, "已被更正" in new) == (True, False)
        assert "与上一版相比的变动" in new
        assert not [name for name in ("郑华", "周敏", "python-docx") if name in new]


def test_awkward_names_stay_text_in_every_form(world):
    names = ["==1+1", "@SUM(A1)", "<b>&\x0b𠮷"]
    for application, name in zip(world.applications, names, strict=False):
        Student.objects.filter(pk=application.student_id).update(name=name)
    world.reach("announced")
    sheet = openpyxl.load_workbook(download(world, "workbook"))["转专业名单"]
    cells = {row[1].value: row[1].data_type for row in sheet.iter_rows(min_row=3)}
    assert cells == dict.fromkeys(["==1+1", "@SUM(A1)", "<b>&𠮷", "陈宇轩"], "s")
    assert {row.cells[2].text for row in docx.Document(download(world, "notice")).tables[0].rows[1:]} == set(
        cells
    )
    assert "&lt;b&gt;&amp;" in visitor().get(url(world, "latest")).text
    lists = visitor().get(url(world, "everything", 1)).text
    assert (lists.count("&lt;b&gt;&amp;"), lists.count("<b>")) == (3, 0)


def test_the_workbook_holds_the_pages_lists(world):
    workbook = openpyxl.load_workbook(download(world.reach("announced"), "workbook"))
    assert workbook.sheetnames == ["转专业名单", "转出资格", "转入资格", "各专业截止名次"]
    assert [list(row) for row in workbook.worksheets[0].iter_rows(min_row=3, values_only=True)] == listed(
        world
    )


def test_the_audit_files_match_their_fingerprints_and_hold_a_students_own_ranks(world):
    page = visitor().get(url(world.reach("announced"), "latest")).text
    files = [download(world, route).read() for route in ("problem", "outcome")]
    assert all(hashlib.sha256(file).hexdigest() in page for file in files)
    problem = Problem.from_json(files[0])
    assert verify(problem, Outcome.from_json(files[1])) == []
    computing = next(major for major in problem.majors if major.id == "080901")
    assert computing.in_ranking.index(world.other_application.code) + 1 == 3
