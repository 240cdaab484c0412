"""A header is read only when all of it is understood."""

import pytest

from tests.sheets import files
from tests.sheets.college import (
    ASKS_ORDER,
    LI,
    ORDER,
    WANG,
    ZHAO,
    order_of,
    ranked,
    said,
    table,
)
from tests.sheets.files import Page, xlsx
from transfer_portal import sheets
from transfer_portal.sheets import (
    APPLICATIONS,
    IN_RANKING,
    PLANS,
    QUOTAS,
    ROSTER,
)
from transfer_portal.sheets.headers import understand


def field_of(kind, header):
    """A slash with spaces parts the lines of a header. It stands beside a GPA, as most do."""
    lines = [{1: line, 2: "绩点"} for line in header.split(" / ")]
    return understand(kind, lines, "1")[0].field


def cases(kind, **headers):
    return [
        pytest.param(kind, header, field.removeprefix("unread"), id=f"{kind.name}-{header}")
        for field, listed in headers.items()
        for header in listed.split("|")
    ]


@pytest.mark.parametrize(
    ("kind", "header", "field"),
    [
        *cases(
            IN_RANKING,
            number="学号（10位）|学生信息 / 学号|学号 Student ID|学号①",
            rank="排名（必填）|专业排名/专业人数|排名/总人数|名次（从高到低）|转专业考核最终排名|"
            "学院拟录取排序|"
            "综合成绩 / 排名|排名（按总成绩）|排名¹|考核结果 / 名次|Final rank (1 is best)",
            score="总成绩（面试占40%）|总成绩=笔试×0.6+面试×0.4|综合成绩（保留两位小数）|总分（满分100分）|"
            "转专业考核总成绩|成绩（百分制）|考核成绩 / 总分|综合成绩及排名 / 综合成绩|总成绩（100%）",
            parts="笔试总成绩|面试 / 成绩|面试成绩（满分100）|高数（30%）|笔试（占总成绩30%）|笔试 / 30%|"
            "CET4（20%）|出勤率（10%）|考核成绩 / 笔试（30%）|面试成绩（满分100，占70%）",
            consent="是否同意（转入）|体检是否合格|接收学院意见|学院是否同意接收|资格审核是否通过|是否通过面试",
            withdrawn="面试是否缺考|是否放弃转专业",
            remark="备注（缺考、放弃请注明）|资格审核结果",
            unread="是否通过（CET4）|CET-4 / 成绩|CET-4 / 是否通过|高数 / 排名|抽签排序|"
            "成绩（高考）|排名（班级）|"
            "是否放弃（保研）|家长意见|学生意见|本人 / 是否同意|结果（体测）|四级 / 备注|四级 / 口试|"
            "排名人数|成绩（满分710）|"
            "最终排名 / 得分|专业排名 / 人数|排名百分比|备注（笔试占30%）|体测 / 跑步（50%）|面试时间|"
            "绩点（参考）|"
            "成绩（请填写四级成绩）|综合成绩（前30%）|录取分数|转出学院排名|学号（家长）|排名（2024年）",
        ),
        *cases(
            QUOTAS,
            name="专业(类)名称|接收专业/大类|专业（大类）|招生专业|专业名称（含方向）",
            college="接收院系|学院（系）|学院名称",
            enrolled="2025级在校生人数|现有学生数（人）|专业现有人数",
            most_out="转出计划人数|转出计划数|允许转出人数（人）|转出比例（单位：%）|转出名额①|转出人数上限|"
            "转专业计划 / 转出名额|可转出学生数|2026年拟转出名额",
            most_in="接收计划人数|拟接收学生数|接收\n计划数|最多可接收人数|接收比例上限（%）|计划接收名额",
            floor="转出后人数下限|人数下限（人）",
            unread="接收名额（院内）|去年 / 接收名额|接收名额（调整后）|接收人数下限|实际转出人数|男生人数",
        ),
        *cases(
            PLANS,
            majors="接收专业（类）|专业(类)名称|接收专业及方向",
            seats="接收计划人数|拟接收名额（人）|2026年转专业接收计划",
            year_seats="大一拟接收人数|拟接收人数 / 2025级",
            unread="专业要求|接收计划（退役士兵）|报名人数|笔试占比",
        ),
        *cases(
            APPLICATIONS,
            number="1、您的学号是？|Q1_请输入你的学号|学号（如：2025010101）",
            name="2、您的姓名：|3. 请填写您的真实姓名[填空题]",
            from_major="3、您的专业是？|您目前所在的专业|转出专业|现就读专业（全称）",
            to_major="4、志愿专业|拟转入专业（六选一）|异动后专业|"
            "4、您申请转入的专业是？|您想转入哪个专业？|转入专业|"
            "拟转入专业（第一志愿）|第一志愿 / 专业",
            cohort="转出年级|您的年级是？",
            from_college="转出院系",
            accepts_lower_year="您是否同意降级？|是否愿意降级转入",
            statement="申请理由（200字以内）",
            unread="转入年级|转入院系|学院（拟转入）|家长姓名|辅修专业|是否同意降级（家长）|转入班级",
        ),
        *cases(
            ROSTER,
            status="学籍状态|是否在籍",
            failed_courses="不及格门次|有不及格课程",
            unread="专业方向|专业（辅修）|邮箱（家长）|姓名拼音|不及格学分|绩点（英语）",
        ),
    ],
)
def test_what_a_header_is_read_as(kind, header, field):
    assert field_of(kind, header) == field


def under_group(group, names, *marks, merges=True, write=xlsx):
    """Beside a GPA that gives ORDER, with the group on a line of its own above the header."""
    rows = table(["绩点", *names], *([gpa, *each] for gpa, each in zip((3.5, 3, 4), marks, strict=True)))
    above = [None, None, group, *[None] * (len(names) - 1)]
    return write(Page([above, *rows], merges=[(1, 3, 1, len(above))] if merges else []))


@pytest.mark.parametrize("options", [{}, {"merges": False}, {"merges": False, "write": files.text}])
def test_a_lone_group_above_the_header_is_not_taken_for_a_title(options):
    data = under_group("CET-4", ["考试时间", "成绩"], ["6月", 600], ["6月", 500], ["6月", 400], **options)
    rankings, messages = ranked(data)
    assert ASKS_ORDER in said(messages.errors) or (rankings[0].order, said(messages)) == (ORDER, "")


def test_a_word_under_a_header_is_part_of_it():
    header, *body = table(["绩点", "成绩"], [3.5, 600], [3, 500], [4, 400])
    assert order_of(files.text(Page([header, [None, None, "（CET4）"], *body]))) == ORDER


def test_a_merged_group_covers_no_more_than_its_cells():
    rows = [["学号", "CET-4", None, None], [None, "时间", "成绩", "排名"]]
    rows += table([], ["6月", 600, 2], ["6月", 500, 3], ["6月", 400, 1])[1:]
    assert order_of(xlsx(Page(rows, merges=[(1, 1, 2, 1), (1, 2, 1, 3)]))) == ORDER


def test_a_header_in_two_languages_does_not_make_the_space_a_separator():
    lines = [
        "学号 Student ID,姓名 Name,原专业 Current Major,拟转入专业 Target Major",
        "1,王芳,经济学,软件工程",
    ]
    assert [row.to_major for row in sheets.read("\n".join(lines).encode(), APPLICATIONS).rows] == ["软件工程"]


@pytest.mark.parametrize("kind", [IN_RANKING, ROSTER])
def test_course_marks_are_told_what_they_are(kind):
    header = "学年 学期 课程代码 课程名称 课程性质 学分 绩点 成绩性质 学号 姓名 成绩 是否成绩作废 学分绩点"
    row = ["2025-2026", 1, "A01", "高数", "必修", 4, 3.5, "正常", WANG.number, "王芳", 85, "否", 14]
    assert "looks like course marks" in said(
        sheets.read(xlsx(Page([header.split(), row])), kind).messages.errors
    )


def test_openurps_applications():
    sides = [side + name for side in ("转出", "转入") for name in ("年级", "院系", "专业", "班级")]
    header = [
        "学号",
        "姓名",
        "性别",
        *sides,
        "总绩点",
        "转专业绩点",
        "有不及格课程",
        "联系电话",
        "是否服从调剂",
        "状态",
    ]
    moves = [2025, "经济学院", "经济学", "1班", 2026, "信息学院", "软件工程", "2班"]
    rows = [
        [one.number, one.name, sex, *moves, 3.5, 3.5, "否", 13800000000, obeys, state]
        for one, sex, obeys, state in zip(
            (WANG, LI, ZHAO), "女男男", "是是否", ("已提交", "已提交", "审核不通过"), strict=True
        )
    ]
    reading = sheets.read(xlsx(Page([header, *rows])), APPLICATIONS)
    first = reading.rows[0]
    assert (first.cohort, first.from_college, first.from_major, first.to_major) == (
        2025,
        "经济学院",
        "经济学",
        "软件工程",
    )
    assert [(message.severity, message.value) for message in reading.messages] == [
        ("warning", "2251003 赵磊: 审核不通过")
    ]


@pytest.mark.parametrize("kind", [sheets.MAJORS, QUOTAS, PLANS, APPLICATIONS, sheets.STAFF])
def test_a_roster_is_told_that_it_looks_like_a_roster(kind):
    rows = [["学号", "姓名", "学院", "专业代码", "专业名称", "年级"]]
    rows += [[one.number, one.name, "经济学院", "020101", "经济学", 2025] for one in (WANG, LI)]
    reading = sheets.read(xlsx(Page(rows)), kind)
    assert not reading.rows
    assert "This looks like “Roster”" in reading.messages.errors[0].text
