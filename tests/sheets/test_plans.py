import pytest
from django.utils import translation

from tests.sheets.college import said
from tests.sheets.files import CONTAINERS, Page, text, xlsx
from transfer_portal import sheets
from transfer_portal.intake.terms import BY_COLLEGE, Terms

MAJORS = sheets.Majors(
    [
        ("law", "法学", "Law"),
        ("econ", "经济学", "Applied Economics"),
        ("civil", "土木、水利与海洋工程"),
        ("soil", "土木"),
        ("water", "水利与海洋工程"),
        ("maths", "数学与应用数学"),
        ("pilot", "试验班（方向：智能，制造）"),
        ("071", "英语"),
        ("072", "英语"),
    ]
)
HEADER = ["接收专业/大类", "接收计划数"]


def checked(content, **options):
    reading = sheets.read(content if isinstance(content, bytes) else xlsx(Page(content)), sheets.PLANS)
    plans = sheets.check_plans(reading.rows, MAJORS, reading.messages, **options)
    return [plan.terms for plan in plans], reading.messages


def terms_of(content, warning=None, **options):
    terms, messages = checked(content, **options)
    assert not messages.has_errors, said(messages)
    assert (warning in said(messages)) if warning else not messages, said(messages)
    return terms


def refusal_of(content, **options):
    errors = checked(content, **options)[1].errors
    assert errors
    return said(errors)


def one(header, cell):
    return [["学院", *HEADER, header], ["法学院", "法学", 5, cell]]


@pytest.mark.parametrize("container", CONTAINERS)
@pytest.mark.parametrize(
    "header",
    [
        ["接收院系", "接收专业/大类", "接收年级", "接收计划数"],
        ["学院", "专业", "年级", "2026年拟接收人数（人）"],
        ["College", "Major", "Cohorts", "Seats"],
    ],
)
def test_a_plain_table(container, header):
    rows = [
        header,
        ["法学院", "法学", "2025、2026级", 5],
        ["商学院", "经济学", "不限", "不限"],
        ["合计", "", "", 5],
    ]
    assert terms_of(container(Page(rows))) == [
        Terms(("law",), "法学院", 5, cohorts=("2025", "2026")),
        Terms(("econ",), "商学院", limit="none"),
    ]


@pytest.mark.parametrize(
    ("cell", "codes"),
    [
        ("法学，经济学, 土木", "law econ soil"),
        ("数学与\n应用数学、法\n学", "maths law"),
        ("法学\n经济学", "law econ"),
        ("Law, Applied\nEconomics", "law econ"),
        ("土木、水利与海洋工程", "civil"),
        ("法学、土木、水利与\n海洋工程、经济学、", "law civil econ"),
        ("试验班（方向：智能，制造）", "pilot"),
        ("试验班(方向:智能,制造)，法学", "pilot law"),
        ("072 英语、法学", "072 law"),
    ],
)
def test_majors_in_a_cell(cell, codes):
    assert terms_of([HEADER, [cell, 5]]) == [Terms(tuple(codes.split()), seats=5)]


def test_a_list_that_can_be_parted_in_two_ways_is_refused():
    majors = sheets.Majors([("1", "甲、乙"), ("2", "乙、丙"), ("3", "甲"), ("4", "丙")])
    reading = sheets.read(xlsx(Page([HEADER, ["甲、乙、丙", 5]])), sheets.PLANS)
    assert sheets.check_plans(reading.rows, majors, reading.messages) == []
    assert "甲 + 乙、丙, or 甲、乙 + 丙" in said(reading.messages.errors)


def test_a_code_column_tells_namesakes_apart():
    assert terms_of([["专业代码", *HEADER], ["072", "英语", 5]])[0].majors == ("072",)


@pytest.mark.parametrize(
    ("header", "cell", "field", "value"),
    [
        ("申请年级", "2023,2024,\n2026", "cohorts", ("2023", "2024", "2026")),
        ("申请年级", "2024级至2026级", "cohorts", ("2024", "2025", "2026")),
        ("申请年级", "25级 26级", "cohorts", ("2025", "2026")),
        ("申请年级", 2025, "cohorts", ("2025",)),
        ("编入年级", "2026级", "receiving_cohort", "2026"),
        ("编入年级", "2,026", "receiving_cohort", "2026"),
        ("编入年级", "原年级", "receiving_cohort", ""),
        ("编入年级", "由学院确定", "receiving_cohort", BY_COLLEGE),
        ("面向", "院内", "open_to", "own-college"),
        ("面向", "跨学院", "open_to", "other-colleges"),
        ("面向", "全校", "open_to", "anyone"),
        ("类别", "普通", "route", ""),
        ("类别", "退役\n士兵", "route", "退役士兵"),
        ("是否接收第二志愿", "否", "takes_later_choices", False),
        ("限额方式", "人数上限", "limit", "ceiling"),
        ("现有人数", "约60", "enrolled", None),
    ],
)
def test_optional_columns(header, cell, field, value):
    assert getattr(terms_of(one(header, cell))[0], field) == value


@pytest.mark.parametrize(
    ("rows", "complaint"),
    [
        ([HEADER, ["法学、经济", 5]], "row 2 “经济”: There is no such major. Did you mean 经济学?"),
        ([HEADER, ["英语", 5]], "Several majors fit"),
        ([HEADER, ["、", 5]], "at least one major"),
        ([HEADER, ["法学", "若干"]], "row 2 “若干”"),
        ([HEADER, ["法学", "5①"]], "row 2 “5①”: A footnote mark"),
        ([["专业", "接收比例（单位：%）"], ["法学", 10]], "“10%”: A percentage needs"),
        ([HEADER, ["法学", "10%"]], "row 2 “10%”: A percentage needs the number enrolled"),
        ([["学院", *HEADER], ["法学院", "法学", ""]], "row 2: Give the number of seats"),
        (
            [HEADER, ["法学", 5], ["经济学、法学", 3]],
            "row 2 and row 3 could both take the same applicant to 法学",
        ),
        ([[*HEADER, "面向"], ["法学", 5, "院内"]], "row 2: Name the college"),
        (one("申请年级", "2024级及以上"), "These are not cohorts"),
        (one("申请年级", "大一"), "not clear which cohort is in year 1"),
        (one("编入年级", "2025、2026"), "not one cohort"),
        (one("编入年级", "降级"), "not one cohort"),
        (one("面向", "理科生"), "Enter 院内"),
        (one("限额方式", "不限"), "disagrees with the kind of limit"),
        (one("2025级接收人数", 4), "not the sum"),
    ],
)
def test_refusals(rows, complaint):
    assert complaint in refusal_of(rows)


def test_merged_cells_and_wrapped_names():
    rows = [
        ["接收院系", "接收专业/大类", "接收年级", "接收\n计划数"],
        ["法学院（知识产\n权学院）\n（珠海）", "法学", 2025, 5],
        ["", "", 2026, 6],
        ["", "经济学", "", 7],
    ]
    terms = terms_of(xlsx(Page(rows, merges=[(2, 1, 4, 1), (2, 2, 3, 2), (3, 3, 4, 3)])))
    assert {each.college for each in terms} == {"法学院（知识产权学院）（珠海）"}
    assert [(*each.majors, *each.cohorts, each.seats) for each in terms] == [
        ("law", "2025", 5),
        ("law", "2026", 6),
        ("econ", "2026", 7),
    ]


def test_seats_merged_across_majors_could_be_shared_or_not():
    def merged(seats):
        return xlsx(Page([HEADER, ["法学", seats], ["经济学", ""]], merges=[(2, 2, 3, 2)]))

    assert "row 3 “5”: These seats are merged" in refusal_of(merged(5))
    assert [each.limit for each in terms_of(merged("不限"))] == ["none", "none"]


@pytest.mark.parametrize("container", [xlsx, text])
@pytest.mark.parametrize(
    ("header", "warning"),
    [
        ([["专业", "专业要求", "大二拟接收人数", "大一拟接收人数"]], "is taken to be the cohort 2025"),
        ([["专业", "专业要求", "接收计划（2025级）", "2026级名额"]], None),
        ([["专业", "专业要求", "拟接收人数", ""], ["", "", "2025级", "2026级"]], None),
        ([["Major", "Notes", "Seats, second year", "Year 1 seats"]], "is taken to be the cohort 2026"),
    ],
)
def test_a_column_for_each_year(container, header, warning):
    rows = [*header, ["法学", "无", 2, 8], ["经济学", "无", "—", 6]]
    terms = terms_of(container(Page(rows)), warning, round_cohorts=["2025", "2026"])
    assert [(*each.majors, *each.cohorts, each.seats) for each in terms] == [
        ("law", "2025", 2),
        ("law", "2026", 8),
        ("econ", "2026", 6),
    ]


def test_head_counts_by_year_are_not_seats():
    rows = [
        ["专业", "现有人数", "", "接收人数", ""],
        ["", "2025级", "2026级", "2025级", "2026级"],
        ["法学", 60, 70, 2, 8],
    ]
    assert [each.seats for each in terms_of(rows)] == [2, 8]


def test_percentages_round_down_and_colleges_have_a_default():
    def enrolled(codes, cohorts):
        return {(("law", "econ"), ("2025",)): 119}[codes, cohorts]

    rows = [
        ["专业", "申请年级", "接收比例", "现有人数"],
        ["法学、经济学", 2025, 10, ""],
        ["土木", "", "15%", 40],
    ]
    colleges = {"law": "文科学院", "econ": "文科学院", "soil": "工学院"}
    terms = terms_of(rows, enrolled=enrolled, colleges=colleges)
    assert [(each.college, each.seats) for each in terms] == [("文科学院", 11), ("工学院", 6)]
    assert "different colleges" in refusal_of(rows, enrolled=enrolled, colleges=colleges | {"law": "法学院"})


@pytest.mark.parametrize("language", ["en", "zh-hans"])
def test_terms_are_read_back_from_their_template(language):
    plans = [
        Terms(("law", "civil"), "法学院", 5, cohorts=("2025", "2026"), receiving_cohort="2026"),
        Terms(("law",), "法学院", limit="none", route="退役士兵", receiving_cohort=BY_COLLEGE),
        Terms(("soil", "water"), "工学院", 0, open_to="own-college", takes_later_choices=False),
        Terms(("072", "pilot"), "School of Arts", 3, open_to="other-colleges"),
        Terms(("econ",), "商学院", 4, "ceiling", ("2025",), enrolled=60),
        Terms(("maths",), "理学院", None, "ceiling"),
    ]
    with translation.override(language):
        assert terms_of(sheets.template(sheets.PLANS, sheets.plan_rows(plans, MAJORS))) == plans
    assert "limit" not in sheets.plan_rows(plans[:4], MAJORS)[0]
