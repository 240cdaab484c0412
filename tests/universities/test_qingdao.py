"""Qingdao: 10% leave and 10% arrive, the top 20% with a clean record, and special cases."""

import pytest

from tests.universities.campus import Campus, step

pytestmark = pytest.mark.slow


LAW, ECONOMICS, ARTS, SPECIAL = "法学院", "经济学院", "文学院", "特殊情况"
# With these classmates, whose GPA is 3.0, the majors have 20, 30, 40, 20 and 30 students.
CLASSMATES = {"历史学": 16, "哲学": 27, "新闻学": 35, "法学": 20, "金融学": 30}


def test_qingdao(db):
    campus = Campus(
        {"法学": LAW, "金融学": ECONOMICS, "历史学": ARTS, "哲学": ARTS, "新闻学": ARTS, "英语": ARTS}
    )
    classmates = [
        f"{major}{n} {major} 2025 3.0 0 无" for major, size in CLASSMATES.items() for n in range(size)
    ]
    campus.roster(
        """
        姓名 专业 年级 绩点 不及格门数 处分
        安然 历史学 2025 4.0 0 无
        白露 历史学 2025 3.9 0 无
        曹阳 历史学 2025 3.8 0 无
        宁静 历史学 2025 2.0 0 无
        丁宁 哲学 2025 4.0 0 无
        冯远 哲学 2025 3.9 0 无
        高洁 哲学 2025 3.8 0 无
        何川 新闻学 2025 4.0 1 无
        江月 新闻学 2025 3.9 0 警告
        孔明 新闻学 2025 3.8 0 -
        林溪 新闻学 2025 2.9 0 无
        马骏 新闻学 2025 2.0 0 无
        秦川 英语 2026 3.0 0 无
        """
        + "\n".join(classmates),
        keep=["处分"],
    )
    campus.create_round(leaving="转出由所在学院排名")
    campus.plans(f"""
        接收专业 申请年级 类别 编入年级 接收计划数
        法学 2025 普通 由接收学院确定 10%
        法学 2025 {SPECIAL} - 不限
        金融学 2025 普通 - 10%""")
    caps = ["专业名称,转出名额", *(f"{major},10%" for major in [*CLASSMATES, "英语"])]
    campus.officer.open(f"/office/{campus.round}/quotas/").follow("上传转出规则").upload(caps)
    campus.rule().tick("无不及格课程").press("保存")
    campus.condition(None, ("处分", "是（", "无"))
    top = ("绩点在本专业同年级的排名百分比", "不超过", 20)
    campus.condition(None, top, ("申请类别", "是（", SPECIAL), ticks=["满足其一即可"])
    for college in (LAW, ECONOMICS):
        campus.scheme(college, step("面试", 100))
    campus.open_round()

    assert "不及格" in campus.obstacle("何川", "金融学")
    assert "警告" in campus.obstacle("江月", "金融学")
    assert "20" in campus.obstacle("林溪", "金融学")
    campus.apply("孔明", "金融学")
    campus.on_paper(f"""
        姓名 拟转入专业 申请类别 是否同意降级
        安然 金融学 普通 否
        白露 金融学 普通 否
        曹阳 金融学 普通 否
        丁宁 法学 普通 是
        冯远 法学 普通 是
        高洁 法学 普通 是
        马骏 法学 {SPECIAL} 否
        宁静 法学 {SPECIAL} 否""")
    campus.close()
    campus.case("孔明").tick("通过", "名册无法判定的条件，我已人工核实，确认符合。").press("保存")

    for major in ("历史学", "哲学", "新闻学"):
        campus.desk(ARTS).follow(f"{major} · 转出").follow("按绩点生成").press("按绩点生成")
    campus.sign_off(ARTS)
    campus.type_marks(ECONOMICS, "面试", 安然=90, 白露=85, 曹阳=80, 孔明=70)
    campus.type_marks(LAW, "面试", 丁宁=90, 高洁=80, 冯远=70, 马骏=60, 宁静=65)
    page = campus.of_scheme(LAW).follow("排名与确认提交").follow("确定编入年级")
    page.fill({f"高洁（{campus.numbers['高洁']}）": "2026"}).press("保存")

    # Two may leave history, so 曹阳 stays and 孔明 has the third seat. Law has two seats, and none for 冯远.
    # 马骏 needs no seat. Nor does 宁静, but a special case still counts toward the cap on leaving.
    assert campus.announce(LAW, ECONOMICS) == {
        **dict.fromkeys(["安然", "白露", "孔明"], "金融学"),
        **dict.fromkeys(["丁宁", "高洁", "马骏"], "法学"),
    }
    assert [name for name, cohort in campus.cohorts_joined().items() if cohort == "2026"] == ["高洁"]
