"""`allocate --choices`."""

import random

import openpyxl
import pytest

from tests.replay import command
from tests.replay.command import EXPECTED, in_folder, transfers, with_column, write_files
from transfer_portal.sheets import write_csv

# One seat in each major. 乙 loses 法学 to 甲, and has a higher score than 丙 for 哲学, which 丙 put first.
PLANS = "学院,专业,接收计划数\n法学院,法学,1\n文学院,哲学,1\n"
APPLICATIONS = (
    "学号,姓名,原专业,第一志愿,第二志愿\n1,甲,史学,法学,哲学\n2,乙,史学,法学,哲学\n3,丙,法学,哲学,无\n"
)
IN_RANKING = "学号,拟转入专业,综合成绩\n1,法学,90\n2,法学,80\n1,哲学,95\n2,哲学,85\n3,哲学,70\n"
FROM_QUOTAS = {
    "plans": None,
    "quotas": "专业,现有人数,转出名额,接收名额\n法学,50,0,1\n哲学,50,5,1\n史学,50,5,0\n",
    "out_ranking": "学号,排名\n1,1\n2,2\n3,1\n",
}
IN_TURN, PARALLEL = "--choices=in-turn", "--choices=parallel"


@pytest.fixture
def allocate(tmp_path):
    def run(*options, **files):
        files = {"plans": PLANS, "applications": APPLICATIONS, "in_ranking": IN_RANKING} | files
        write_files(tmp_path, {kind: content for kind, content in files.items() if content})
        return in_folder(tmp_path, *options)

    return run


@pytest.fixture
def workbook(allocate, tmp_path):
    def run(*options, **files):
        assert allocate(*options, f"--output={tmp_path / 'result.xlsx'}", **files).status == 0
        tables = {
            sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(tmp_path / "result.xlsx")
        }
        return {
            name: dict(zip(rows[0], zip(*rows[1:], strict=True), strict=True))
            for name, rows in tables.items()
        }

    return run


def winners(run):
    return {number: major for number, major, _cohort in transfers(run)}


def test_a_row_for_each_choice(allocate):
    assert allocate(PARALLEL).output.splitlines()[1:] == [
        "1,甲,史学,法学,,1,yes,yes,yes,1,",
        "1,甲,史学,哲学,,1,yes,yes,no,2,",
        "2,乙,史学,法学,,2,yes,no,no,1,",
        "2,乙,史学,哲学,,2,yes,yes,yes,2,",
        "3,丙,法学,哲学,,3,yes,no,no,1,",
    ]
    in_turn = allocate(IN_TURN)
    assert winners(in_turn) == {"1": "法学", "3": "哲学"}
    assert [row["in_rank"] for row in in_turn.rows] == ["1", "2", "2", "3", "1"]


def test_a_round_of_one_choice_prints_the_same_with_the_option():
    assert command.allocate(options=[IN_TURN]).output == EXPECTED


def test_without_the_option_a_round_from_quotas_is_told_to_add_it(allocate):
    run = allocate(**FROM_QUOTAS)
    assert (run.status, run.output) == (2, "")
    assert run.messages.endswith("a row for each choice, add --choices in-turn or --choices parallel.\n")


def test_the_released_name_for_a_later_choice(allocate):
    run = allocate(
        PARALLEL, "--column=其他=later_choices", applications=APPLICATIONS.replace("第二志愿", "其他")
    )
    assert winners(run) == {"1": "法学", "2": "哲学"}


def test_exclusion_from_a_first_choice_leaves_the_second_in_second_place(allocate):
    excluded = IN_RANKING.replace("1,法学,90", "1,法学,缺考")
    assert winners(allocate(PARALLEL, in_ranking=excluded)) == {"1": "哲学", "2": "法学"}
    assert winners(allocate(IN_TURN, in_ranking=excluded)) == {"2": "法学", "3": "哲学"}


def test_only_a_student_with_no_choice_left_needs_no_rank_at_home(allocate):
    files = FROM_QUOTAS | {"out_ranking": "学号,排名\n2,2\n3,1\n"}
    once = IN_RANKING.replace("90", "缺考")
    assert (
        "“1 甲”: Transfer-out ranking: 史学. This applicant"
        in allocate(PARALLEL, in_ranking=once, **files).messages
    )
    assert winners(allocate(PARALLEL, in_ranking=once.replace("95", "缺考"), **files)) == {
        "2": "法学",
        "3": "哲学",
    }


@pytest.mark.parametrize(
    "in_ranking", [IN_RANKING, IN_RANKING.replace("1,哲学,95\n2,哲学,85\n", "")], ids=["ranked", "left out"]
)
@pytest.mark.parametrize(
    "files",
    [
        {"plans": with_column(PLANS.replace("哲学,1", "哲学,3"), "接收第二志愿", "是", "否")},
        FROM_QUOTAS | {"quotas": with_column(FROM_QUOTAS["quotas"], "接收第二志愿", "是", "否", "")},
    ],
)
def test_a_major_that_takes_only_first_choices(allocate, files, in_ranking):
    run = allocate(PARALLEL, in_ranking=in_ranking, **files)
    assert [number for number, major in winners(run).items() if major == "哲学"] == ["3"]
    assert [row["in_rank"] for row in run.rows] == ["1", "", "2", "", "1"]
    assert "(第二志愿), row 2 “1 哲学”, row 3 “2 哲学”: This major takes only first choices" in run.messages


@pytest.mark.parametrize(
    ("files", "complaint"),
    [
        (
            {"plans": "专业,接收计划数\n法学、哲学,2\n"},
            "“2 哲学”: This major shares its seats with an earlier",
        ),
        (
            {"applications": APPLICATIONS.replace("无", "哲理")},
            "(第二志愿), row 4 “3 哲理”: This major takes no",
        ),
        (
            {"applications": APPLICATIONS.replace("无", "法学")},
            "row 4 “3 法学”: The student applies to their own",
        ),
        (
            {"in_ranking": IN_RANKING.replace("2,哲学,85\n", "")},
            "“2 乙”: Transfer-in ranking: 哲学. This appl",
        ),
        (
            {"in_ranking": IN_RANKING + "3,法学,60\n"},
            "row 7 “3”: The student is on none of these lists for 法学",
        ),
    ],
)
def test_faults(allocate, files, complaint):
    run = allocate(IN_TURN, **files)
    assert (run.status, run.output) == (2, "")
    assert complaint in run.messages


def test_the_workbook_gives_a_reason_for_each_choice(workbook):
    book = workbook(PARALLEL, in_ranking=IN_RANKING.replace("70", "缺考"))
    assert book["Result"]["Choice number"] == ("First choice", "Second choice") * 2 + ("First choice",)
    assert book["Result"]["Why not admitted"] == (
        None,
        "The student gets an earlier choice.",
        "Moving this student and those ranked above would put 法学 1 over its limit.",
        None,
        "缺考",
    )
    assert (book["By plan"]["Applied to come"], book["By plan"]["Came"]) == ((2, 3), (1, 1))
    by_major = {
        name: dict(zip(book["By major"]["Major name"], cells, strict=True))
        for name, cells in book["By major"].items()
    }
    assert by_major["Applied to leave"] == {"史学": 2, "法学": 1, "哲学": 0}
    assert by_major["Came"] == {"史学": 0, "法学": 1, "哲学": 1}


def test_a_student_who_may_not_leave_is_not_said_to_get_an_earlier_choice(workbook):
    quotas = "专业,现有人数,转出名额,接收名额\n法学,50,0,5\n哲学,50,5,5\n史学,50,1,0\n"
    reasons = workbook(PARALLEL, "--mechanism=cmt-ec", **FROM_QUOTAS | {"quotas": quotas})["Result"][
        "Why not admitted"
    ]
    assert all("史学" in reason for reason in reasons[2:4])


def test_the_comparison_counts_students_and_an_earlier_choice_as_a_gain(allocate):
    # 丙 leaves 法学, whose freed seat takes 乙 from their second choice to their first.
    run = allocate(PARALLEL, "--compare", plans=PLANS.replace("哲学,1", "哲学,2"))
    assert run.output.splitlines()[1:] == ["fixed-seats,3,0,0,3,100.0", "reused-seats,3,1,0,3,100.0"]
    assert "1 would get an earlier choice" in run.messages


def test_a_table_with_a_row_for_each_major_and_cohort(allocate):
    """Against a plain allocation in two passes, first choices and then second."""
    draw = random.Random(2)
    majors = [
        f"第{chr(0x4E00 + 7 * n)}工程{note}"
        for n in range(4)
        for note in ("", "(英才班)", "(2011学院拔尖班)")
    ]
    seats = {(major, cohort): draw.randint(1, 6) for cohort in (2025, 2024) for major in majors}
    takes_later = {plan: draw.random() < 0.5 for plan in seats}
    plans = [
        [
            "柔性（未来）学院",
            major,
            f"{cohort}级",
            count,
            "是" if takes_later[major, cohort] else "否",
            "40%",
            "0%",
        ]
        for (major, cohort), count in seats.items()
    ]
    forms, scores = {}, {}
    for number in map(str, range(900000, 900120)):
        cohort, (first, second) = draw.choice([2024, 2025]), draw.sample(majors, 2)
        forms[number] = [(first, cohort), *[(second, cohort)] * takes_later[second, cohort]]
        scores |= {(number, major): round(draw.uniform(60, 100), 4) for major, _cohort in forms[number]}
    expected = {}
    for turn in (0, 1):
        waiting = [
            (number, *form[turn]) for number, form in forms.items() if form[turn:] and number not in expected
        ]
        for number, major, cohort in sorted(waiting, key=lambda one: -scores[one[:2]]):
            if seats[major, cohort]:
                seats[major, cohort] -= 1
                expected[number] = [number, major, str(cohort)]
    run = allocate(
        IN_TURN,
        plans=write_csv(
            ["学院", "专业", "申请年级", "接收计划数", "是否接收第二志愿", "学业考核占比", "笔试占比"], plans
        ),
        applications=write_csv(
            ["学号", "姓名", "年级", "原专业", "第一志愿", "第二志愿"],
            [
                [number, "王芳", form[0][1], "史学", *(major for major, _cohort in form)]
                for number, form in forms.items()
            ],
        ),
        in_ranking=write_csv(
            ["学号", "拟转入专业", "综合成绩"], [[*key, score] for key, score in scores.items()]
        ),
    )
    assert (transfers(run), run.messages) == (sorted(expected.values()), "")
    assert any(row["transferred"] == "yes" and row["choice"] == "2" for row in run.rows)
