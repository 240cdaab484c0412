"""Xi'an Jiaotong: seats by major, cohort and origin, the exam breaking ties, and a dropped year."""

import pytest

from tests.universities.campus import PANEL, Campus, step
from tests.universities.tab import PageError

pytestmark = pytest.mark.slow


COLLEGE = "管理学院"


def test_xian_jiaotong(db):
    campus = Campus({"工商管理": COLLEGE, "会计学": COLLEGE, "工业工程": COLLEGE, "物理学": "物理学院"})
    campus.roster("""
        姓名 专业 年级 绩点
        安然 工业工程 2026 3.0
        白露 工业工程 2026 3.9
        曹阳 物理学 2026 3.0
        丁宁 物理学 2026 3.9
        冯远 物理学 2025 3.0
        高洁 物理学 2025 3.0
        何川 物理学 2025 3.9""")
    campus.create_round()
    campus.plans("""
        接收专业 申请年级 面向 编入年级 接收计划数
        工商管理 2026 院内 - 1
        工商管理 2026 跨院 - 1
        工商管理 2025 跨院 - 1
        会计学 2025 不限 2026 2""")
    campus.scheme(COLLEGE, step("笔试", 50), step("面试", 50, PANEL, 评委最少人数=3), ties=["笔试"])
    campus.open_round()

    with pytest.raises(PageError, match="降级"):
        campus.apply("何川", "会计学", ticks=["不同意降级"])
    campus.apply("高洁", "会计学", ticks=["同意降级"])
    campus.on_paper(
        "姓名 拟转入专业\n"
        + "\n".join(f"{name} 工商管理" for name in ("安然", "白露", "曹阳", "丁宁", "冯远"))
    )
    campus.close()

    campus.type_marks(COLLEGE, "笔试", 安然=60, 白露=70, 曹阳=90, 丁宁=80, 冯远=60, 高洁=70)
    campus.upload_marks(
        COLLEGE,
        "面试",
        """
        姓名 评委1 评委2 评委3
        安然 79 80 81
        白露 68 68 68
        曹阳 80 80 80
        丁宁 85 90 95
        冯远 60 60 60
        高洁 70 70 70""",
    )

    # 院内: 安然 70, 白露 69. 跨院: 曹阳 and 丁宁 both 85, and 曹阳 has the better exam.
    # So 丁宁 loses with more than 安然, and more than 冯远, whose 60 takes the seat for 2025.
    assert campus.announce(COLLEGE) == {
        "安然": "工商管理",
        "曹阳": "工商管理",
        "冯远": "工商管理",
        "高洁": "会计学",
    }
    assert campus.cohorts_joined() == {"安然": "2026", "曹阳": "2026", "冯远": "2025", "高洁": "2026"}
