from decimal import Decimal

import pytest

from transfer_portal.sheets import cells, fields, plan_cells, verdicts


@pytest.mark.parametrize(
    "text",
    [
        "3",
        "３",
        "3.0",
        "第3名",
        "第 ３ 名",
        "第三名",
        "并列3",
        "并列第3名",
        "3（并列）",
        "3/120",
        "3／120",
        "3 of 120",
        "3rd",
        "No.3",
        "#3",
        "'03",
        "3(共120人)",
        "③",
        "第③名",
        "③/120",
        "⒊",
    ],
)
def test_ways_to_write_third(text):
    assert cells.rank(text) == 3


@pytest.mark.parametrize(
    "text", ["0", "-1", "2.5", "3-4", "120/3", "3月12日", "Mar-66", "5%", "待定", "2026/3/5", "1 2", "②③"]
)
def test_what_is_not_a_rank(text):
    with pytest.raises(cells.BadCell):
        cells.rank(text)


@pytest.mark.parametrize(
    "text", ["85.5", "85,5", "８５．５", "85。5", "85.50分", "85.5%", "8.55E+01", "85.49999999999999"]
)
def test_ways_to_write_a_score(text):
    assert cells.score(text) == Decimal("85.5")


@pytest.mark.parametrize("text", ["优秀", "NaN", "inf", "1e999", "1,234", "85.5.1", "85/100", "85 90"])
def test_what_is_not_a_score(text):
    with pytest.raises(cells.BadCell):
        cells.score(text)


@pytest.mark.parametrize(
    "text", ["2251055034.0", "2251055034.00", "2,251,055,034", "2.251055034E9", "2.251055034E+09"]
)
def test_a_number_with_all_its_digits_is_mended(text):
    with pytest.raises(cells.Mended) as mended:
        cells.identifier(text)
    assert mended.value.args[1] == "2251055034"


@pytest.mark.parametrize("text", ["2.2510E+09", "2,25E+09", "2E+09", "2.25106e9", "2.251055030E+09"])
def test_a_number_whose_digits_are_gone(text):
    with pytest.raises(cells.BadCell, match="digits are gone"):
        cells.identifier(text)


@pytest.mark.parametrize(
    ("parse", "text", "value"),
    [
        (cells.identifier, "０２５１ ００１", "0251001"),
        (cells.identifier, "2025E01", "2025E01"),
        (cells.words, "王\u3000芳", "王芳"),
        (cells.words, "Anna  Lee", "Anna Lee"),
        (cells.words, "阿依古丽 · 买买提", "阿依古丽·买买提"),
        (cells.words, "Zoe\u0308", "Zoë"),
        (cells.count, "6.9E+01", 69),
        (cells.rank, "3/120（前2.5%）", 3),
        (cells.rank, "第二十一名", 21),
        (cells.gpa, "3,856", Decimal("3.856")),
        (cells.gpa, "3.6/4.0", Decimal("3.6")),
        (cells.cohort, "2025级", 2025),
        (cells.cohort, "25级", 2025),
        (cells.count, "1,200人", 1200),
        (cells.failed_courses, "无", 0),
        (cells.subjects, "物化生", ("物理", "化学", "生物")),
        (cells.subjects, "物理+化学 地理", ("物理", "化学", "地理")),
        (cells.roles, "教学秘书、Administrator", ("college", "administrator")),
        (cells.email, "a＠b.edu.cn", "a@b.edu.cn"),
    ],
)
def test_values(parse, text, value):
    assert parse(text) == value


@pytest.mark.parametrize(
    "text",
    [
        "缺考",
        "缺 考",
        "面试缺考",
        "自愿放弃",
        "本人放弃转专业",
        "不同意转出",
        "未参加面试",
        "因病，缺考",
        "取消资格",
        "Absent",
        "no show",
        "放弃（已电话确认）",
    ],
)
def test_words_that_exclude(text):
    assert verdicts.excludes(text)


@pytest.mark.parametrize(
    "text",
    [
        "无不及格课程",
        "不同意降级",
        "放弃降级",
        "缺考：否",
        "高数不及格",
        "笔试缺考，已补考",
        "合格",
        "未放弃",
        "体育，不及格",
    ],
)
def test_words_that_do_not(text):
    assert not verdicts.excludes(text)


FIGURES = [
    (cells.rank, "1"),
    (cells.rank, "第1名"),
    (cells.rank, "十"),
    (cells.score, "8"),
    (cells.gpa, "3.6"),
    (cells.count, "6"),
    (cells.failed_courses, "0"),
    (cells.upper_bound, "≤1"),
    (cells.lower_bound, "6"),
    (cells.cohort, "2"),
    (cells.identifier, "0251"),
    (cells.login, "t01"),
    (fields.SEATS.parse, "1"),
    (plan_cells.years, "202"),
    (plan_cells.receiving_cohort, "202"),
]


@pytest.mark.parametrize(("parse", "figure"), FIGURES)
def test_a_mark_never_joins_a_number(parse, figure):
    for mark in "①⓪⑳㉑¹⁵₁⑴⒈½❶㊀ᵃ":
        for text in (figure + mark, mark + figure, f"{figure} {mark}"):
            with pytest.raises(cells.BadCell):
                parse(text)


@pytest.mark.parametrize(
    ("parse", "text"),
    [
        (cells.upper_bound, "①"),
        (cells.upper_bound, "1①%"),
        (cells.upper_bound, "2\n5%"),
        (cells.upper_bound, "二\n十"),
        (cells.count, "2\u200b 0"),
        (cells.rank, "¹"),
        (cells.rank, "第1名2"),
        (cells.rank, "①名2"),
        (cells.rank, "1（并列）2"),
        (cells.score, "85.\n5"),
        (cells.cohort, "20\n21"),
        (cells.identifier, "080901\n080902"),
        (cells.yes_or_no, "①"),
    ],
)
def test_two_things_in_a_cell_are_not_one_number(parse, text):
    with pytest.raises(cells.BadCell):
        parse(text)
