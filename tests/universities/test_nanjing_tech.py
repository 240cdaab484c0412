"""Nanjing Tech: two choices, seats by cohort, weights by plan, a CET-4 bonus and a parent's signature."""

import pytest

from tests.universities.campus import BONUS, FACT, Campus, step
from tests.universities.tab import PageError

pytestmark = pytest.mark.slow


CONTROL, LAW, FORM = "电控学院", "法政学院", "家长签字的申请表"


def test_nanjing_tech(db):
    campus = Campus({"自动化": CONTROL, "法学": LAW, "英语": "外国语学院", "化学": "化学学院"})
    campus.roster(
        """
        姓名 专业 年级 绩点 CET-4
        安然 化学 2026 3.6 426
        白露 化学 2026 3.6 568
        曹阳 化学 2026 3.2 500
        丁宁 化学 2026 4.0 600
        冯远 化学 2026 3.0 355
        高洁 化学 2025 3.0 450
        何川 化学 2025 3.9 600""",
        keep=["CET-4"],
    )
    campus.course_marks("""
        姓名 课程名称 成绩
        高洁 高等数学 70
        高洁 大学物理 65
        何川 高等数学 95""")
    campus.create_round("教务处", "志愿优先", choices=2)
    campus.plans("""
        接收专业 申请年级 接收计划数 接收第二志愿
        自动化 2026 2 是
        自动化 2025 1 是
        法学 2026 1 是
        英语 2026 1 否""")
    taken = [(course, "已修读", "") for course in ("《高等数学》", "《大学物理》")]
    campus.condition("自动化", *taken, ticks=["须同时满足", "2025"])
    page = campus.officer.open(f"/college/{campus.round}/materials/").follow("统一设置")
    page.fill({"必交材料": FORM}).press("保存")
    campus.scheme(CONTROL, step("学业", 30, FACT, 信息项="绩点", 满分=4), step("笔试", 30), step("面试", 40))
    english = step("四级", 20, FACT, BONUS, 信息项="CET-4", 满分=710)
    campus.scheme(LAW, step("学业", 50, FACT, 信息项="绩点", 满分=4), step("面试", 50), english)
    campus.open_round()

    assert "大学物理" in campus.obstacle("何川", "自动化")
    assert "加入志愿 英语" in campus.choosing("冯远").links()
    assert "加入志愿 英语" not in campus.choosing("冯远").follow("加入志愿 法学").links()
    with pytest.raises(PageError, match=FORM):
        campus.apply("丁宁", "自动化")
    campus.apply("安然", "法学", "自动化", attach=[FORM])
    campus.apply("高洁", "自动化", attach=[FORM])
    campus.on_paper("""
        姓名 第一志愿 第二志愿
        白露 法学 -
        曹阳 自动化 -
        丁宁 自动化 -
        冯远 法学 自动化""")
    campus.close()
    campus.case("丁宁").tick("不通过").fill({"理由或需补交的材料": "家长未签字"}).press("保存")
    campus.accept_the_rest()
    examinees = campus.announce_applicants("仅通过资格审核的申请人").text
    assert {name for name in campus.numbers if name in examinees} == {"安然", "白露", "曹阳", "冯远", "高洁"}

    # 安然 45 + 42 + 12 = 99, 白露 45 + 40 + 16 = 101: the bonus turns them round. 冯远 has 82.5.
    campus.type_marks(LAW, "面试", 安然=84, 白露=80, 冯远=70)
    # 曹阳 has 73, but put it first. 安然 27 + 18 + 36 = 81, 冯远 22.5 + 29.4 + 28 = 79.9.
    # Equal weights would favour 冯远. 高洁 has 58.5, and the seat for 2025 to herself.
    campus.upload_marks(CONTROL, "笔试", "姓名 笔试\n曹阳 70\n安然 60\n冯远 98\n高洁 50")
    campus.upload_marks(CONTROL, "面试", "姓名 面试\n曹阳 70\n安然 90\n冯远 70\n高洁 52.5")

    assert campus.announce(CONTROL, LAW) == {
        "白露": "法学",
        "曹阳": "自动化",
        "安然": "自动化",
        "高洁": "自动化",
    }
