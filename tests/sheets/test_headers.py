"""A header is read only when all of it is understood, and a column that might matter is asked about."""

from dataclasses import replace
from decimal import Decimal

import pytest

from tests.sheets import files
from tests.sheets.college import (
    LI,
    MAJORS,
    ORDER,
    SOFTWARE,
    WANG,
    ZHAO,
    order_of,
    ranked,
    refusal_of,
    said,
    table,
)
from tests.sheets.files import Page, xlsx
from transfer_portal import sheets
from transfer_portal.sheets import (
    APPLICATIONS,
    IN_RANKING,
    OUT_RANKING,
    PLANS,
    QUOTAS,
    ROSTER,
    Direction,
    RankingList,
    Scoring,
)
from transfer_portal.sheets.headers import understand

ASKS_ORDER = "It is not clear whether this column decides the order"
ASKS_LIMIT = "It is not clear whether this column sets a limit"
LEAVING = RankingList(Direction.OUT, "020101", SOFTWARE.applicants)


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


@pytest.mark.parametrize(
    "header",
    [
        ["绩点", "专业测试"],
        ["绩点", "成绩（英语）"],
        ["绩点", "面试排名"],
        ["绩点", "综合成绩（含四级加分）"],
        ["综合成绩", "抽签排序"],
        ["综合成绩", "最终成绩（复核后）"],
        ["综合成绩（加分前）", "加分"],
        ["笔试总成绩", "表现分"],
        ["笔试成绩", "面试结果"],
        ["笔试排名", "最终结果"],
        ["总成绩", "更正后成绩"],
        ["总分", "标准分"],
    ],
    ids=str,
)
def test_a_column_that_may_decide_the_order_is_a_question(header):
    data = xlsx(Page(table(header, [3.5, 2], [3, 1], [4, 3] if "排" in header[1] else [4, 1.5])))
    assert ASKS_ORDER in refusal_of(data)
    answers = {"1:B": "score", "1:C": ""}
    assert order_of(data, overrides=answers) == ORDER


@pytest.mark.parametrize("header", ["排名（复议后）", "优先级", "最终结果"])
def test_a_later_rank_may_replace_the_first(header):
    data = xlsx(Page(table(["排名", header], [1, 2], [2, 3], [3, 1])))
    assert f"column C ({header}), row 1: {ASKS_ORDER}" in refusal_of(data)
    assert order_of(data, overrides={"1:C": "rank"}) == ORDER


@pytest.mark.parametrize(
    "rows",
    [
        table(["综合成绩", "遴选位次"], [80, 2], [70, 3], [90, 1]),
        table(["排名", "有机化学成绩", "高考排名"], [2, 99, 1], [3, 80, 2], [1, 60, 3]),
        table(["有机化学成绩", "总成绩", "面试排名"], [99, 80, 1], [80, 70, 2], [60, 90, 3]),
        table(["有机化学成绩", "笔试总成绩", "笔试排名"], [99, 80, 2], [80, 70, 3], [60, 90, 1]),
        table(
            ["绩点", "英语六级成绩", "获得学分", "年龄"],
            [3.5, 600, 30, 19],
            [3, 500, 20, 18],
            [4, 400, 10, 20],
        ),
        table(["面试排名"], 2, 3, 1),
        table(["排名", "名次"], [2, 20], [3, 31], [1, 7]),
        table(["排名", "排名百分比"], [2, "2.9%"], [3, "4.3%"], [1, "1.4%"]),
        table(["绩点（不含公选课）", "修读学分", "专业人数"], [3.5, 30, 60], [3, 29, 70], [4, 20, 60]),
        table(["2025-2026学年平均学分绩点"], 3.5, 3, 4),
    ],
    ids=lambda rows: str(rows[0]),
)
def test_nothing_is_asked_where_the_answer_could_not_matter(rows):
    assert order_of(rows) == ORDER


def test_figures_under_any_header_are_mentioned_beside_a_gpa():
    assert order_of(table(["绩点", "答辩"], [3.5, 90], [3, 80], [4, 70]), warning=ASKS_ORDER) == ORDER


def test_a_rank_by_gpa_does_not_overrule_a_transfer_out_total():
    rows = table(["综合成绩", "绩点排名"], [80, 1], [70, 2], [90, 3])
    assert "may not be this list's rank" in refusal_of(rows, lists=[LEAVING], kind=OUT_RANKING)


@pytest.mark.parametrize("named", [True, False])
def test_a_student_systems_grade_ranking_asks_which_rank_counts(named):
    measures = ["算术平均分", "学分加权平均分", "平均绩点", "平均学分绩点"]
    header = [
        "总分",
        "获得学分",
        "不及格学分",
        *(name for each in measures for name in (each, each * named + "排名")),
    ]
    rows = table(
        [*header, "不及格门次", "班级"],
        [990, 30, 0, 90, 1, 88, 1, 3.9, 1, 3.5, 2, 0, "1班"],
        [980, 29, 0, 85, 2, 86, 2, 3.8, 2, 3.0, 3, 0, "1班"],
        [700, 20, 0, 80, 3, 81, 3, 3.7, 3, 4.0, 1, 0, "2班"],
    )
    data, options = xlsx(Page([["成绩排名"], *rows])), {"lists": [LEAVING], "kind": OUT_RANKING}
    (error,) = ranked(data, **options)[1].errors
    assert "column L" in str(error)
    assert "could be “Rank”" in str(error)
    (ranking,), messages = ranked(data, overrides={"1:L": "rank"}, **options)
    assert (ranking.order, messages.errors) == (ORDER, [])


@pytest.mark.parametrize("header", ["总分", "成绩", "算术平均分"])
def test_a_vague_score_does_not_overrule_the_gpas_of_leavers(header):
    rows = table([header, "平均学分绩点"], [99, 3.5], [98, 3], [70, 4])
    assert f"column B ({header}), row 1: {ASKS_ORDER}" in refusal_of(rows, lists=[LEAVING], kind=OUT_RANKING)


@pytest.mark.parametrize("header", [["四级成绩", "是否通过"], ["是否申请调剂", "是否同意"]])
def test_a_bare_verdict_may_be_about_the_column_before_it(header):
    data = xlsx(Page(table(["排名", *header], [2, None, "否"], [3, None, "是"], [1, None, "是"])))
    assert "whether this column is “Approved”" in refusal_of(data)
    assert order_of(data, overrides={"1:D": "consent"}) == (ZHAO.number, LI.number)


@pytest.mark.parametrize("marks", [["排名", 2, 3, 1], ["绩点", 3.5, 3, 4]])
def test_a_remark_overrules_marks_only_if_all_of_it_is_understood(marks):
    def rows(remark):
        return table([marks[0], "备注"], [marks[1], remark], [marks[2], None], [marks[3], None])

    for remark in ("放弃（第二志愿）", "已撤回，重新提交", "不及格（体育）"):
        assert order_of(rows(remark), warning="does not exclude") == ORDER
    for remark in ("因病，自愿放弃（已签字）", "放弃 ，2026.6.12"):
        assert order_of(rows(remark), warning="because of this remark") == (ZHAO.number, LI.number)


def test_a_header_in_two_languages_does_not_make_the_space_a_separator():
    lines = [
        "学号 Student ID,姓名 Name,原专业 Current Major,拟转入专业 Target Major",
        "1,王芳,经济学,软件工程",
    ]
    assert [row.to_major for row in sheets.read("\n".join(lines).encode(), APPLICATIONS).rows] == ["软件工程"]


def test_a_sum_over_courses_is_not_a_total():
    rows = table(["总分", "获得学分", "平均学分绩点"], [990, 30, 3.5], [980, 29, 3], [700, 20, 4])
    assert f"column B (总分), row 1: {ASKS_ORDER}" in refusal_of(rows)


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


ALREADY_WEIGHTED = ["笔试（30%）", "面试（70%）"], [30, 49], [27, 50], [29, 51]


def test_parts_that_may_be_weighted_already_are_a_question():
    data = xlsx(Page(table(*ALREADY_WEIGHTED)))
    assert "may have been applied already" in refusal_of(data)
    assert order_of(data, overrides={"1:B": "points", "1:C": "points"}) == ORDER
    assert order_of(data, overrides={"1:B": "parts", "1:C": "parts"}) == (ZHAO.number, WANG.number, LI.number)
    (ranking,), _messages = ranked(data, overrides={"1:B": "points", "1:C": "parts"})
    assert [str(each.score) for each in ranking.standings] == ["64.7", "64.3", "62"]


def test_parts_that_may_already_carry_the_lists_own_weights_are_pointed_out():
    weighted = replace(SOFTWARE, scoring=Scoring({"笔试": Decimal(30), "面试": Decimal(70)}))
    rows = table(["笔试", "面试"], *ALREADY_WEIGHTED[1:])
    assert "applied already" in said(ranked(rows, [weighted])[1].to_acknowledge)


def test_points_beside_their_sum_need_no_question():
    header, *marks = ALREADY_WEIGHTED
    assert order_of(table([*header, "总成绩"], *([*each, sum(each)] for each in marks))) == ORDER


def test_empty_points_are_not_a_zero():
    rows = table(["甲", "乙"], [30, None], [27, 50], [29, 51])
    assert "“乙” is empty" in refusal_of(rows, overrides={"1:B": "points", "1:C": "points"})


def test_a_part_without_a_weight_is_not_dropped_in_silence():
    rows = table(["笔试(30%)", "面试(70%)", "机试"], [100, 70, 1], [90, 70, 99], [60, 90, 1])
    assert order_of(rows, warning="“机试” has no weight") == ORDER


def limits(header, cells, overrides=None):
    data = xlsx(Page([["专业", "现有人数", *header], ["经济学", 200, *cells]]))
    reading = sheets.read(data, QUOTAS, overrides)
    found = sheets.check_quotas(reading.rows, MAJORS, reading.messages)
    return [(quota.floor, quota.ceiling) for quota in found], said(reading.messages.errors)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        (["转出比例（单位：%）", "接收比例（单位：%）"], [5, 10]),
        (["转出名额（%）", "接收名额（百分比）"], [5, 10]),
        (["转出比例上限", "接收比例（%）"], [5.25, 10.4]),
        (["转出名额（比例不超过5%）", "接收名额（人）"], [10, 20]),
        (["转出比例上限（人）", "接收人数/比例"], [10, 20]),
        (["转出人数（比例）", "接收人数比例"], [10, 10]),
        (["转出比例", "转出人数", "接收比例", "接收人数"], ["5.2%", 10, "10%", 20]),
        (["转出名额", "接收名额", "去年接收名额", "报名人数", "面试比例"], [10, 20, 5, 90, "120%"]),
    ],
    ids=str,
)
def test_a_limit_is_read_in_its_unit(header, cells):
    assert limits(header, cells) == ([(190, 220)], "")


@pytest.mark.parametrize(
    ("header", "cells", "complaint"),
    [
        (["接收名额", "接收名额（调整后）"], [5, 20], ASKS_LIMIT),
        (["接收名额", "追加后的指标"], [5, 20], ASKS_LIMIT),
        (["接收名额", "学校核定"], [5, 20], ASKS_LIMIT),
        (["转入人数", "能来多少"], [5, 20], ASKS_LIMIT),
        (["接收人数", "实际可接收人数"], [5, 20], ASKS_LIMIT),
        (["2024年接收名额", "接收人数"], [5, 20], "could be “Most in”"),
        (["接收人数", "接收比例"], [5, "10%"], "could be “Most in”"),
    ],
    ids=str,
)
def test_a_column_that_may_be_the_limit_is_a_question(header, cells, complaint):
    found, errors = limits(["转出名额", *header], [10, *cells])
    assert not found
    assert complaint in errors
    assert limits(["转出名额", *header], [10, *cells], {"1:E": "most_in"}) == ([(190, 220)], "")


@pytest.mark.parametrize("header", ["申请年级（仅限理科）", "类别（内部）", "接收计划（退役士兵）"])
def test_a_plans_terms_are_not_dropped_in_silence(header):
    reading = sheets.read(xlsx(Page([["专业", "接收计划数", header], ["法学", 5, 2025]])), PLANS)
    assert not reading.understood
    assert f"column C ({header})" in said(reading.messages.errors)


def test_a_needed_column_that_is_understood_in_part_is_asked_about():
    data = xlsx(Page([["学号（校园卡上的）", "姓名", "专业", "年级"], ["1", "王芳", "经济学", 2025]]))
    assert "whether this column is “Student number”" in said(sheets.read(data, ROSTER).messages.errors)
    assert [row.number for row in sheets.read(data, ROSTER, {"1:A": "number"}).rows] == ["1"]


@pytest.mark.parametrize("kind", [sheets.MAJORS, QUOTAS, PLANS, APPLICATIONS, sheets.STAFF])
def test_a_roster_is_told_that_it_looks_like_a_roster(kind):
    rows = [["学号", "姓名", "学院", "专业代码", "专业名称", "年级"]]
    rows += [[one.number, one.name, "经济学院", "020101", "经济学", 2025] for one in (WANG, LI)]
    reading = sheets.read(xlsx(Page(rows)), kind)
    assert not reading.rows
    assert "This looks like “Roster”" in reading.messages.errors[0].text


def test_an_answer_serves_only_the_tables_with_that_header():
    first, second = table(["遴选位次"], 2, 3, 1), [["学号", "排名"], ["2251004", 1]]
    data = xlsx(
        Page([["学号", "排名", "抽签排序"], ["2251009", 1, 5], ["2251008", 2, 4], [], *first, [], *second])
    )
    reading = sheets.read(data, IN_RANKING)
    asked = [column.key for layout in reading.layouts for column in layout.columns if column.is_asked]
    assert asked == ["1:C", "1.2:B"]
    reading = sheets.read(data, IN_RANKING, {"1:C": "", "1.2:B": "rank"})
    assert ([row.rank for row in reading.rows], said(reading.messages)) == ([1, 2, 2, 3, 1, 1], "")
