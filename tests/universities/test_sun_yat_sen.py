"""Sun Yat-sen: an exam, a shortlist of 1.2 times the seats, a panel of five, and marks in mathematics."""

import pytest

from tests.universities.campus import PANEL, Campus, step

pytestmark = pytest.mark.slow


CHINESE, COMPUTING = "中文系", "计算机学院"


def test_sun_yat_sen(db):
    campus = Campus({"汉语言文学": CHINESE, "软件工程": COMPUTING, "历史学": "历史学系"})
    campus.roster("""
        姓名 专业 年级 绩点
        安然 历史学 2026 3.6
        白露 历史学 2026 3.5
        曹阳 历史学 2026 3.8
        丁宁 历史学 2026 3.9
        冯远 历史学 2026 3.1
        高洁 历史学 2026 4.0
        何川 历史学 2025 3.5
        江月 历史学 2025 3.5
        孔明 历史学 2026 3.5
        林溪 历史学 2026 3.5
        马骏 历史学 2026 3.5
        宁静 历史学 2026 3.5
        秦川 历史学 2026 3.5""")
    campus.course_marks("""
        姓名 课程名称 成绩
        孔明 高数一 80
        林溪 高数二 84
        马骏 高数三 85
        宁静 数学分析 80
        秦川 高数二 85""")
    campus.create_round("接收学院")
    campus.plans("""
        接收专业 申请年级 接收计划数
        汉语言文学 2026 3
        汉语言文学 2025 1
        软件工程 2026 4""")
    least = {"高数一": 80, "数学分析": 80, "高数二": 85, "高数三": 85}
    tests = [(f"《{course}》", "不低于", mark) for course, mark in least.items()]
    campus.condition("软件工程", *tests, ticks=["满足其一即可"])
    shortlist = {"入围比例（接收计划数的倍数）": "1.2", "末位同分": "末位同分者全部入围"}
    interview = step("面试", 50, PANEL, shortlist, 评委最少人数=5, 合格线=60)
    campus.scheme(CHINESE, step("笔试", 50, 合格线=70), interview, ties=["绩点"])
    campus.scheme(COMPUTING, step("面试", 100, 合格线=60), ties=["绩点"])
    campus.open_round()

    assert "84" in campus.obstacle("林溪", "软件工程")
    for name in ("孔明", "马骏", "宁静", "秦川"):
        campus.apply(name, "软件工程")
    exam = {"安然": 90, "白露": 85, "曹阳": 80, "丁宁": 75, "冯远": 75, "高洁": 72, "何川": 78, "江月": 69.5}
    campus.on_paper("姓名 拟转入专业\n" + "\n".join(f"{name} 汉语言文学" for name in exam))
    campus.close()
    campus.accept_the_rest(CHINESE)
    campus.accept_the_rest(COMPUTING)

    campus.type_marks(CHINESE, "笔试", **exam)
    # 3 × 1.2 makes four, and 冯远 ties with the fourth. 高洁 is below the line, and 江月 below 70.
    campus.shortlists(CHINESE)
    campus.interview(
        CHINESE,
        "面试",
        冯远=(94, 95, 96, 97, 98),  # (75 + 96) / 2 = 85.5
        安然=(80, 80, 80, 80, 80),  # (90 + 80) / 2 = 85
        曹阳=(70, 90, 80, 80, 80),  # (80 + 80) / 2 = 80, with a GPA of 3.8
        白露=(75, 75, 75, 75, 75),  # (85 + 75) / 2 = 80, with 3.5
        丁宁=(70, 70, 70, 70, 70),  # 72.5
        何川=(60, 60, 60, 60, 55),  # 59, so the seat for 2025 stays empty
    )
    campus.type_marks(COMPUTING, "面试", 孔明=80, 马骏=70, 宁静=60, 秦川=59)

    assert campus.announce(CHINESE, COMPUTING) == {
        **dict.fromkeys(["冯远", "安然", "曹阳"], "汉语言文学"),
        **dict.fromkeys(["孔明", "马骏", "宁静"], "软件工程"),
    }
