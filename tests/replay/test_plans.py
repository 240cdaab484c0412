import csv
import random
from pathlib import Path

import openpyxl
import pytest

from mechanisms import MECHANISMS
from tests.replay.command import in_folder, run_allocate, transfers, with_column, write_files
from tests.sheets.files import Page, xlsx

RULES = Path(__file__).parents[1] / "data" / "rules"
# One seat in each major. 甲 and 乙 want 法学, and 丙 leaves it.
PLANS = "学院,专业,接收计划数\n法学院,法学,1\n文学院,哲学,1\n"
APPLICATIONS = "学号,姓名,原专业,拟转入专业\n1,甲,哲学,法学\n2,乙,史学,法学\n3,丙,法学,哲学\n"
IN_RANKING = "学号,综合成绩\n1,90\n2,80\n3,70\n"


@pytest.fixture
def allocate(tmp_path):
    def run(*options, **files):
        write_files(
            tmp_path, {"plans": PLANS, "applications": APPLICATIONS, "in_ranking": IN_RANKING} | files
        )
        return in_folder(tmp_path, *options)

    return run


@pytest.mark.parametrize("folder", sorted(RULES.iterdir()), ids=lambda folder: folder.name)
def test_each_rule_gives_its_winners(folder):
    options = folder / "options.txt"
    run = in_folder(folder, *(options.read_text().split() if options.exists() else ()))
    assert transfers(run) == list(csv.reader((folder / "expected.csv").read_text("utf-8").splitlines()))[1:]
    assert run.messages == ""


def test_what_is_printed(allocate):
    assert allocate(in_ranking=IN_RANKING.replace("70", "缺考")).output.splitlines() == [
        "student_number,name,from_major,to_major,out_rank,in_rank,out_eligible,in_eligible,transferred,choice,"
        "to_cohort",
        "1,甲,哲学,法学,,1,yes,yes,yes,1,",
        "2,乙,史学,法学,,2,yes,no,no,1,",
        "3,丙,法学,哲学,,,no,no,no,1,",
    ]


def test_a_table_as_a_university_prints_it(allocate):
    draw = random.Random(1)
    shapes = ["第{}学", "第{}学（珠海）", "土木、水利与第{}工程", "第{}学【医学院（深圳，南校区）】"]
    names = (draw.choice(shapes).format(chr(0x4E00 + 7 * n)) for n in range(300))
    plans = [
        (
            [next(names) for _ in range(draw.choice([1, 1, 2, 4]))],
            range(draw.randint(2023, 2026), 2027),
            draw.randint(2, 9),
        )
        for _ in range(60)
    ]

    def wrapped(text):
        return "\n".join(text[start : start + 11] for start in range(0, len(text), 11))

    table = [["序号", "接收院系", "接收专业/大类", "接收年级", "接收\n计划数"]]
    applications, scores, expected = (
        [["学号", "姓名", "年级", "原专业", "拟转入专业"]],
        [["学号", "综合成绩"]],
        [],
    )
    for index, (majors, cohorts, seats) in enumerate(plans):
        listed = wrapped(draw.choice(["，", "、", ", "]).join(majors))
        table.append([index // 3 + 1, f"第{index // 3}\n学院", listed, ",\n".join(map(str, cohorts)), seats])
        for place, score in enumerate(sorted(draw.sample(range(60, 100), draw.randint(4, 12)), reverse=True)):
            number, cohort = str(900000 + len(scores)), str(draw.choice(cohorts))
            applications.append([number, "王芳", cohort, "史学", majors[place % len(majors)]])
            scores.append([number, score])
            expected += [[number, applications[-1][-1], cohort]] if place < seats else []
    merges = [(top, column, top + 2, column) for top in range(2, 62, 3) for column in (1, 2)]
    run = allocate(
        plans=xlsx(Page(table, merges=merges)),
        applications=xlsx(Page(applications)),
        in_ranking=xlsx(Page(scores)),
    )
    assert (transfers(run), run.messages) == (expected, "")


def test_a_major_is_printed_by_code_if_any_file_gives_one(allocate):
    applications = APPLICATIONS.replace("甲,哲学,法学", "甲,哲学,030101K 法学")
    assert [row["to_major"] for row in allocate(applications=applications).rows] == [
        "030101K",
        "030101K",
        "哲学",
    ]
    applications = with_column(APPLICATIONS, "原专业代码", "010101", "", "")
    assert [row["to_major"] for row in allocate(applications=applications).rows] == ["法学", "法学", "010101"]


COHORTS = with_column(APPLICATIONS, "年级", 2025, 2026, 2025)
DECLINING = with_column(COHORTS, "是否同意降级", "否", "是", "是")
BY_COLLEGE = with_column(PLANS, "编入年级", "由学院确定", "")
OWN_COLLEGE = "学院,专业,面向,接收计划数\n文学院,法学,院内,0\n文学院,法学,跨院,1\n文学院,哲学,,1\n"
BY_YEAR = "专业,大二拟接收人数,大一拟接收人数\n法学,0,1\n哲学,1,\n"
QUOTAS = "专业,现有人数,转出名额\n哲学,30,0\n"


@pytest.mark.parametrize(
    ("files", "complaint"),
    [
        ({"plans": "专业,接收计划数\n"}, "There are no plans"),
        ({"plans": PLANS + "法学院,法学、史学,2\n"}, "row 2 and row 4 could both take"),
        (
            {"plans": PLANS.replace("哲学", "哲学类")},
            "row 4 “3 哲学”: This major takes no applications in this round. The plans have 哲学类",
        ),
        ({"plans": with_column(PLANS, "申请年级", 2026, "")}, "a column 年级 (Cohort), which is missing"),
        (
            {"plans": with_column(PLANS, "申请年级", 2026, ""), "applications": COHORTS},
            "row 2 “1 法学”: This major has no seats for the cohort 2025",
        ),
        (
            {"plans": with_column(PLANS, "申请年级", 2025, ""), "applications": COHORTS.replace("2026", "")},
            "(年级), row 3 “2”: This cell is empty",
        ),
        ({"applications": COHORTS.replace("2026", "新生")}, "row 3 “新生”: This is not a cohort"),
        (
            {"plans": with_column(PLANS, "编入年级", 2026, ""), "applications": DECLINING},
            "row 2 “1 甲”: The student declined",
        ),
        (
            {
                "plans": with_column(PLANS, "编入年级", 2026, ""),
                "applications": with_column(COHORTS, "是否同意降级", "", "是", "是"),
            },
            "row 2 “1 甲”: This cell is empty. The student can join 2026 only if",
        ),
        (
            {"plans": with_column(PLANS, "编入年级", 2025, ""), "applications": COHORTS},
            "row 3 “2 乙”: Students of 2026 would skip",
        ),
        (
            {
                "plans": BY_COLLEGE,
                "applications": DECLINING,
                "in_ranking": with_column(IN_RANKING, "编入年级", 2026, "", ""),
            },
            "(编入年级), row 2 “1 甲”: The student declined",
        ),
        ({"plans": OWN_COLLEGE}, "a column 原学院 (Current college), which is missing"),
        (
            {"plans": OWN_COLLEGE, "applications": with_column(APPLICATIONS, "原学院", "文院", "史学院", "")},
            "row 2 “文院”: The plans put 哲学 in 文学院",
        ),
        (
            {"applications": with_column(APPLICATIONS, "申请类别", "退役士兵", "", "")},
            "only by these routes: Ordinary",
        ),
        (
            {"applications": with_column(APPLICATIONS, "第二志愿", "", "哲学", "")},
            "(第二志愿), row 3 “哲学”: This is a later choice. Say how choices are taken, with --choices",
        ),
        ({"plans": BY_YEAR, "applications": COHORTS.replace("2026", "2025")}, "not clear which cohort"),
        (
            {"plans": with_column(PLANS.replace("法学,1", "法学,"), "限额方式", "人数上限", "")},
            "the major may grow",
        ),
        ({"quotas": QUOTAS}, "Give --quotas and --out-ranking together"),
        (
            {"quotas": QUOTAS, "out_ranking": "学号,排名\n1,1\n2,不同意\n"},
            "row 3 “2”: Anybody may leave 史学",
        ),
        (
            {"quotas": QUOTAS, "out_ranking": "学号,原专业,排名\n1,哲学,1\n2,哲学,2\n"},
            "current major is 史学, not 哲学",
        ),
    ],
)
def test_refusals(allocate, files, complaint):
    run = allocate(**files)
    assert run[:2] == (2, "")
    assert complaint in run.messages


def test_a_round_needs_plans_or_quotas():
    folder = RULES / "seats-only"
    run = run_allocate(*(f"--{kind}={folder / kind}.csv" for kind in ("applications", "in-ranking")))
    assert (run.status, "Give --quotas" in run.messages) == (2, True)


def test_the_college_sets_the_cohort(allocate):
    marks = with_column(IN_RANKING, "编入年级", 2026, "", 2026)
    run = allocate(plans=BY_COLLEGE, applications=COHORTS, in_ranking=marks)
    assert transfers(run) == [["1", "法学", "2026"], ["3", "哲学", "2025"]]
    assert "“1 甲”: Nothing says that the student accepts dropping a year" in run.messages
    agreed = with_column(COHORTS, "是否同意降级", "是", "", "")
    assert allocate(plans=BY_COLLEGE, applications=agreed, in_ranking=marks).messages == ""


def test_years_of_study_count_from_the_newest_applicants(allocate):
    assert transfers(allocate(plans=BY_YEAR, applications=COHORTS)) == [
        ["2", "法学", "2026"],
        ["3", "哲学", "2025"],
    ]


def test_a_home_college_comes_from_the_plans(allocate):
    run = allocate(plans=OWN_COLLEGE, applications=with_column(APPLICATIONS, "原学院", "", "史学院", ""))
    assert [number for number, *_ in transfers(run)] == ["2", "3"]


def test_quotas_limit_only_the_leaving_of_the_majors_that_they_list(allocate):
    run = allocate(
        plans=PLANS.replace("法学,1", "法学,4%"),
        quotas="专业,现有人数,转出名额,接收名额\n哲学,30,0,0\n法学,30,不限,0\n",
        out_ranking="学号,排名\n1,1\n3,1\n",
    )
    assert [(row["out_rank"], row["transferred"]) for row in run.rows] == [
        ("1", "no"),
        ("", "yes"),
        ("", "yes"),
    ]
    assert "(接收名额): This column is not read" in run.messages
    assert "row 3 “3”: Anybody may leave 法学" in run.messages


def test_a_head_count_ceiling_uses_a_leavers_seat(allocate):
    assert len(transfers(allocate())) == 2
    assert len(transfers(allocate(plans=with_column(PLANS, "限额方式", "按人数上限", "")))) == 3


def test_compare_says_what_reused_seats_would_add(allocate, tmp_path):
    plans = with_column(PLANS + "文学院,史学、考古学,2\n法学院,法学,1\n", "类别", "", "", "", "学科专长")
    run = allocate("--compare", f"--output={tmp_path / 'result.xlsx'}", plans=plans)
    assert run.output.splitlines()[1:] == ["fixed-seats,2,0,0,3,66.7", "reused-seats,3,1,0,3,100.0"]
    conclusion = [
        "With fixed seats, 2 students move.",
        "If leavers' seats were used again, 3 would move, 1 of whom now stay.",
        "Nobody would lose their transfer.",
        "1 of the 4 plans would keep fixed seats, because several majors share the seats.",
        "1 of the 4 plans would keep fixed seats, because the seats are for a named route.",
    ]
    assert run.messages.splitlines()[-5:] == conclusion
    assert [row[0] for row in openpyxl.load_workbook(tmp_path / "result.xlsx")["Notes"].values][
        1:6
    ] == conclusion


def test_compare_names_who_would_lose(allocate):
    # Once 丙's arrival lets 甲 leave 哲学, 甲 takes the seat that 乙 had.
    run = allocate(
        "--compare",
        applications=APPLICATIONS.replace("丙,法学", "丙,史学"),
        quotas=QUOTAS,
        out_ranking="学号,排名\n1,1\n",
    )
    assert [row["mechanism"] for row in run.rows] == [*MECHANISMS, "reused-seats"]
    assert run.output.splitlines()[-1] == "reused-seats,2,1,1,3,66.7"
    assert "These would lose their transfer: 2 乙." in run.messages


def test_the_workbook_speaks_of_plans_and_seats(allocate, tmp_path):
    allocate(f"--output={tmp_path / 'result.xlsx'}", plans=PLANS.replace("哲学,1", "哲学,4"))
    workbook = openpyxl.load_workbook(tmp_path / "result.xlsx")
    assert [(row[1], *row[3:]) for row in workbook["By plan"].values] == [
        ("Plan", "Seats", "Applied to come", "Came", "Seats left"),
        ("法学", 1, 2, 1, 0),
        ("哲学", 4, 1, 1, 3),
    ]
    everything = str([list(sheet.values) for sheet in workbook]).lower()
    assert [word for word in ("floor", "ceiling", "mechanism", "transfer out") if word in everything] == []


@pytest.mark.parametrize(
    ("mechanism", "seats", "left"),
    [("cmt-ec", 1, 0), ("eaem-tie", "1, and one more for each student who leaves", None)],
)
def test_the_workbook_promises_a_leavers_seat_only_where_it_is_used_again(
    allocate, tmp_path, mechanism, seats, left
):
    output = tmp_path / "result.xlsx"
    plans = with_column(PLANS, "限额方式", "按人数上限", "按人数上限")
    assert allocate(f"--mechanism={mechanism}", f"--output={output}", plans=plans).status == 0
    law = next(row for row in openpyxl.load_workbook(output)["By plan"].values if row[1] == "法学")
    assert (law[3], law[6]) == (seats, left)


def test_the_head_count_of_a_major_with_free_exit_limits_nobody(allocate):
    quotas = "专业名称,现有人数,转出名额\n史学,0,不限\n哲学,9,1\n"
    assert len(transfers(allocate(quotas=quotas, out_ranking="学号,排名\n1,1\n"))) == 2


def test_a_stated_rule_on_leaving_is_followed_or_refused(allocate):
    def run(rule, most_out):
        quotas = f"专业名称,现有人数,转出名额,转出规则\n哲学,9,{most_out},{rule}\n"
        return allocate(quotas=quotas, out_ranking="学号,排名\n1,1\n")

    assert [row[0] for row in transfers(run("转出排名", 0))] == ["2", "3"]
    approved = run("转出审批", "")
    assert [row[0] for row in transfers(approved)] == ["1", "3"]
    assert approved.rows[0]["out_rank"] == ""
    assert "is not read" in run("转出不受限制", 0).messages
    assert "Give its floor" in run("转出排名", "").messages
    assert run("看情况", 1).status == 2
