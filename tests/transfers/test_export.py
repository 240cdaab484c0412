import pytest
from django.utils import timezone

from tests.publication.steps import start_afresh, visitor
from tests.transfers.steps import exported, names, on_roster, revoked, transfer_of, url
from transfer_portal.audit.models import Entry
from transfer_portal.privacy.erasure.services import erase_student
from transfer_portal.rounds.models import Round
from transfer_portal.transfers.arrivals import assign_classes
from transfer_portal.transfers.layouts import LABELS, column, save_columns
from transfer_portal.transfers.models import ExportColumn


def final_list(world, **query):
    return exported(world, world.officer, "final_list", **query)


def test_the_standard_columns_have_the_old_and_new_college_major_cohort_and_class(plan_world):
    on_roster(plan_world, 1).update(class_name="历史2401")
    world = plan_world.reach("final")
    assign_classes(world.college, world.round, {transfer_of(world, 1).pk: "软工2501"})
    (row,) = final_list(world, q="张浩然")
    del row["接收计划"]
    assert " ".join(f"{heading}={cell}" for heading, cell in row.items()) == (
        "学号=0251015838 姓名=张浩然 年级=2024 原学院=文学院 原专业代码=060101 原专业=历史学 "
        "转入学院=信息学院 转入专业代码=080902 转入专业=软件工程 编入年级=2025 是否降级=是 "
        "原班级=历史2401 转入班级=软工2501"
    )


def test_the_office_saves_columns_with_their_order_and_headings(world):
    officer, address = visitor(world.reach("final").officer, "zh-hans"), url(world, "columns")
    form = {f"{key}-use": "on" for key in ("number", "name", "to_code", "kind", "date", "text_1")}
    form |= {"number-header": "XH", "name-header": "XH", "to_code-place": 2, "text_1-text": "21"}
    assert "重复的列名：XH" in officer.post(address, form).text
    assert "请至少勾选一列" in officer.post(address, {"name-header": "XM"}).text
    assert not ExportColumn.objects.exists()

    officer.post(address, form | {"name-header": "XM", "text_1-header": "YDLB", "text_1-place": 1})
    save_columns(world.officer, list(ExportColumn.objects.all()))
    day = timezone.localdate(world.round.finalised_at).isoformat()
    assert list(final_list(world)[0].items()) == [
        *(("YDLB", "21"), ("XH", "0251007919"), ("转入专业代码", "080901"), ("XM", "李雨桐")),
        *(("异动类别", "转专业"), ("异动日期", day)),
    ]
    assert Entry.objects.filter(action="transfer.columns").count() == 1
    officer.post(address, {"reset": ""})
    assert len(final_list(world)[0]) == 13


def test_revoked_transfers_are_left_out_and_say_so_when_asked_for(world):
    revoked(world.reach("final"))
    save_columns(world.officer, [ExportColumn(key="name", header="姓名")])
    officer = visitor(world.officer)
    assert names(final_list(world)) == ["张浩然", "刘欣怡", "陈宇轩"]
    assert "Revoked, and left out here: 1" in officer.get(url(world, "final_list")).text
    assert "李雨桐" not in officer.get(url(world, "slips"), {"state": "revoked"}).text
    assert final_list(world, state="revoked") == [
        {
            "姓名": "李雨桐",
            "状态": "已撤销",
            "撤销日期": timezone.localdate().isoformat(),
            "撤销事由": "学生本人放弃",
        }
    ]
    assert [row["状态"] for row in final_list(world, state="all")] == ["已撤销", *["未报到"] * 3]


@pytest.mark.parametrize(("rule", "shown"), [("parallel", ""), ("in-turn", "第一志愿")])
def test_a_saved_column_shows_a_choices_position_only_where_colleges_may_know_it(world, rule, shown):
    start_afresh(world, (world.finance, world.computing, world.history))
    Round.objects.update(choice_rule=rule)
    save_columns(world.officer, [ExportColumn(key=key, header=key) for key in ("name", "choice")])
    assert [row["choice"] for row in final_list(world.reach("final"))] == [shown]


def test_every_column_shows_and_sorts_for_an_erased_student_in_an_archived_round(world):
    erase_student(world.reach("archived").administrator, world.application.student, reason="学生申请")
    revoked(world)
    columns = [column(key) for key in LABELS]
    for one in columns:
        one.header = one.key
    save_columns(world.officer, columns)
    assert final_list(world, state="revoked")[0]["kind"] == "撤销转专业"
    query = {"state": "all", "sort": list(LABELS)}
    assert "李雨桐" in visitor(world.officer).get(url(world, "final_list"), query).text
