"""The public lists, documents and exports of a round with a table of plans."""

import io

import docx
import openpyxl
import pytest
from django.core.cache import cache
from django.db import DatabaseError, connection, transaction
from django.test.utils import CaptureQueriesContext

from mechanisms import Problem
from tests.publication.plan_steps import change_plan, with_finance_ranked, words
from tests.publication.steps import announce_correction, rows, text_of, url, visitor
from tests.support.plan_world import terms
from transfer_portal.catalog.models import College, Major
from transfer_portal.publication.models import PlanResult
from transfer_portal.rounds.plans import Wanted

SHARED = "Computer Science, Software Engineering"
ADMISSIONS = [
    ["1", "School of Informatics", SHARED, "2", "3", "2", "2"],
    ["2", "School of Economics", "Finance · cohort 2025", "1", "2", "1", "1"],
    ["3", "School of Economics", "Finance · cohort 2024", "1", "1", "1", "1"],
    ["4", "School of Humanities", "History", "1", "2", "1", "1"],
    ["5", "School of Informatics", "Computer Science · 退役士兵", "No limit", "1", "1", "1"],
]


def public_addresses(world):
    return [
        url(world, "latest"),
        url(world, "latest") + "?q=0251",
        *(url(world, route, 1) for route in ("everything", "notice", "workbook")),
        *(url(world, "major", 1, major.pk) for major in Major.objects.all()),
        *(url(world, "college", 1, college.pk) for college in College.objects.all()),
    ]


def sheets(response, title_rows=1):
    workbook = openpyxl.load_workbook(io.BytesIO(response.getvalue()))
    return {sheet.title: [list(row) for row in sheet.values][title_rows:] for sheet in workbook}


def test_the_announcement_gives_each_plans_figures_and_each_winners_cohort(plan_world):
    page = visitor().get(url(plan_world.reach("announced"), "latest")).text
    assert rows(page, "admissions") == ADMISSIONS
    assert [row[2:] for row in rows(page, "transfers")] == [
        ["2025", "Finance", "Computer Science", "2025"],
        ["2024", "History", "Software Engineering", "2025 (drops a year)"],
        ["2025", "Software Engineering", "Finance", "2025"],
        ["2024", "Computer Science", "Finance", "2024"],
        ["2025", "Finance", "History", "2025"],
        ["2025", "History", "Computer Science", "2025"],
    ]
    chinese = visitor(language="zh-hans").get(url(plan_world, "latest")).text
    assert rows(chinese, "admissions")[0][1:3] == ["信息学院", "计算机科学与技术、软件工程"]


def test_the_audit_files_name_each_plan_as_the_page_says(plan_world):
    world = plan_world.reach("announced")
    assert "plan:3 is the plan with the number 3" in words(visitor().get(url(world, "latest")))
    frozen = {
        one.id: one for one in Problem.from_json(visitor().get(url(world, "problem", 1)).content).majors
    }
    for number, _college, _name, seats, ranked, *_rest in ADMISSIONS:
        plan = frozen[f"plan:{number}"]
        assert (str(plan.ceiling or "No limit"), len(plan.in_ranking)) == (seats, int(ranked))


def test_with_free_exit_only_winners_are_named_and_no_page_speaks_of_another_rule(plan_world):
    world = plan_world.reach("announced")
    losers = [world.applications[position].student.name for position in (4, 5, 7)]
    for address in public_addresses(world):
        response = visitor().get(address)
        assert response.status_code == 200
        text = text_of(response) if address.endswith("x") else words(response)
        unwanted = [*losers, "ligib", "Transfer-out", "floor", "quota", "Mechanism", "EAEM"]
        assert (address, [word for word in unwanted if word in text]) == (address, [])


def test_a_major_shows_every_plan_for_it_and_a_college_those_that_it_ranks(plan_world):
    world = plan_world
    academy = College.objects.create(name="书院", name_en="Academy")
    change_plan(world, world.history_plan, college=academy.name)
    world.reach("announced")
    page = visitor().get(url(world, "major", 1, world.computing.pk))
    assert [row[1] for table in ("1-arriving", "5-arriving") for row in rows(page.text, table)] == [
        world.applications[position].student.name for position in (0, 1, 8)
    ]
    assert [row[4] for row in rows(page.text, "leaving-080901")] == ["Finance"]
    assert "Seats: 2 · Admitted: 2 · Cohort joined: 2025" in words(page, "plan-1")
    assert 'id="plan-2"' not in page.text
    for college in (academy, world.arts):
        assert len(rows(visitor().get(url(world, "college", 1, college.pk)).text, "4-arriving")) == 1


def test_a_mixed_round_shows_transfer_out_matters_for_the_ranked_major_alone(db):
    world = with_finance_ranked().reach("announced")
    page = visitor().get(url(world, "latest")).text
    assert rows(page, "cutoffs") == [["School of Economics", "Finance", "1", "1", "2"]]
    assert rows(page, "admissions")[3][3:] == ["1", "2", "1", "2"]
    everything = visitor().get(url(world, "everything", 1)).text
    assert (len(rows(everything, "out-020301K")), len(rows(everything, "4-in"))) == (1, 2)
    assert everything.count('id="out-') == 1
    found = sheets(visitor().get(url(world, "workbook", 1)))
    assert {row[3] for row in found["Transfer-out eligibility"][1:]} == {"Finance"}
    assert found["Cut-offs by major"][1:] == [["Finance", 1, 1, 2]]
    assert {visitor().get(address).status_code for address in public_addresses(world)} == {200}


def test_the_workbook_and_the_notice_hold_the_pages_tables(plan_world):
    world, client = plan_world.reach("announced"), visitor(language="zh-hans")
    page = client.get(url(world, "latest")).text
    found = sheets(client.get(url(world, "workbook", 1)))
    notice = docx.Document(io.BytesIO(client.get(url(world, "notice", 1)).content))
    expected = [rows(page, "transfers"), [row[1:] for row in rows(page, "admissions")]]
    assert [[list(map(str, row)) for row in sheet[1:]] for sheet in found.values()] == expected
    assert [
        [[cell.text for cell in row.cells[1:]] for row in one.rows[1:]] for one in notice.tables
    ] == expected
    assert "按接收计划依名次择优录取，参加排名的9名学生中，拟同意6名学生转专业" in notice.paragraphs[2].text
    assert notice.paragraphs[3].text.startswith("其中1名学生降级转入")


def test_the_record_and_the_final_export_give_the_plan_and_the_cohort_joined(plan_world):
    world = plan_world.reach("final")
    officer, student = visitor(world.officer, "zh-hans"), world.applications[1].student

    def exported(*route):
        (table,) = sheets(
            officer.get(url(world, *route), {"export": "xlsx", "q": student.number}), 0
        ).values()
        return dict(zip(table[0], map(str, table[1]), strict=True))

    final, record = exported("final_list"), exported("record", 1)
    assert [final[key] for key in ("年级", "转入专业代码", "编入年级", "是否降级")] == [
        "2024",
        "080902",
        "2025",
        "是",
    ]
    assert [record[key] for key in ("接收计划", "转入排名", "编入年级")] == [
        "计算机科学与技术、软件工程",
        "2",
        "2025",
    ]
    assert not [heading for heading in record if "转出" in heading or "资格" in heading]


def test_an_announced_plan_never_changes(plan_world):
    world = plan_world.reach("announced")
    change_plan(world, world.shared, seats=3)
    Major.objects.update(name_en="Renamed")
    cache.clear()
    assert rows(visitor().get(url(world, "version", 1)).text, "admissions") == ADMISSIONS
    with pytest.raises(DatabaseError, match="append-only"), transaction.atomic():
        PlanResult.objects.update(seats=9)
    with pytest.raises(DatabaseError, match="append-only"), transaction.atomic():
        PlanResult.objects.all()._raw_delete("default")


def test_archiving_leaves_the_figures_and_no_name(plan_world):
    world = plan_world.reach("archived")
    assert rows(visitor().get(url(world, "latest")).text, "admissions") == ADMISSIONS
    page = visitor().get(url(world, "everything", 1)).text
    assert not [one for one in world.applications if one.student.name in page]


def test_more_plans_take_no_more_queries(plan_world):
    def count(version):
        cache.clear()
        with CaptureQueriesContext(connection) as captured:
            visitor().get(url(world, "everything", version))
            visitor(world.officer).get(url(world, "record", version))
        return len(captured)

    world = plan_world.reach("announced")
    more = [Wanted(None, terms(world.history, seats=1, route=f"专长{n}")) for n in range(12)]
    world.set_table(*world.table(), *more, reason="增加计划")
    announce_correction(world)
    assert count(2) == count(1)
