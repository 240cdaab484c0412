"""Yantai: two choices in turn, by GPA with 0.5 more for veterans, then calculus, then English."""

import pytest

from tests.universities.campus import BONUS, FACT, Campus, step

pytestmark = pytest.mark.slow


COLLEGE = "计算机学院"


def test_yantai(db):
    campus = Campus({"人工智能": COLLEGE, "软件工程": COLLEGE, "工商管理": "经管学院"})
    campus.roster(
        """
        姓名 专业 年级 绩点 选考科目 退役士兵
        安然 工商管理 2026 3.6 物理、生物、地理 是
        白露 工商管理 2026 4.0 化学、生物、地理 否
        曹阳 工商管理 2026 4.0 物理、化学、生物 否
        丁宁 工商管理 2026 4.0 物理、化学、生物 否
        冯远 工商管理 2026 4.0 物理、化学、生物 否
        高洁 工商管理 2026 3.0 物理、化学、生物 否
        何川 工商管理 2026 4.5 历史、生物、地理 否""",
        keep=["退役士兵"],
    )
    marks = {
        "安然": (60, 60),
        "白露": (90, 60),
        "曹阳": (85, 90),
        "丁宁": (85, 80),
        "冯远": (80, 99),
        "高洁": (70, 70),
    }
    rows = [f"{name} 高等数学 {one}\n{name} 大学英语 {two}" for name, (one, two) in marks.items()]
    campus.course_marks("\n".join(["姓名 课程名称 成绩", *rows]))
    campus.create_round("志愿优先", choices=2)
    campus.plans("接收专业 接收计划数\n人工智能 3\n软件工程 2")
    campus.condition("人工智能", ("高考选考科目", "包含", "物理、化学"), ticks=["软件工程"])
    gpa, veteran = (
        step("绩点", 100, FACT, 信息项="绩点", 满分=5),
        step("退役", "0.5", FACT, BONUS, 信息项="退役士兵", 满分=1),
    )
    campus.scheme(COLLEGE, gpa, veteran, total=5, ties=["高等数学成绩", "大学英语成绩"])
    campus.open_round()

    for major in ("人工智能", "软件工程"):
        assert "物理" in campus.obstacle("何川", major)
    for name in ("安然", "白露", "曹阳", "丁宁", "冯远"):
        campus.apply(name, "人工智能", "软件工程")
    campus.apply("高洁", "软件工程")
    campus.close()
    applicants = campus.announce_applicants("全部申请人").text
    assert {name for name in campus.numbers if name in applicants} == set(marks)

    # 安然 has 4.1. At 4.0, calculus puts 白露 first and 冯远 last, and English 曹阳 before 丁宁.
    # 高洁 put software first, so only one of its seats is left for second choices.
    assert campus.announce(COLLEGE) == {
        **dict.fromkeys(["安然", "白露", "曹阳"], "人工智能"),
        **dict.fromkeys(["高洁", "丁宁"], "软件工程"),
    }
