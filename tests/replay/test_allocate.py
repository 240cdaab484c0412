import csv
import os
import subprocess
import sys

import openpyxl
import pytest

from mechanisms import MECHANISMS
from tests.replay.command import DATA, EXPECTED, KINDS, TESTS, allocate, arguments

MUST_MENTION = list(csv.reader((DATA / "refused/must-mention.csv").read_text("utf-8").splitlines()))[1:]


def test_clean_files():
    assert allocate() == (0, EXPECTED, "")


@pytest.mark.parametrize(
    "path",
    sorted([*DATA.glob("same/*"), *TESTS.glob("sheets/saved/in-ranking.*")]),
    ids=lambda path: path.name,
)
def test_untidy_files_give_the_same_result(path):
    run = allocate(path)
    assert run[:2] == (0, EXPECTED), run.messages


def test_absent_applicants_leave_both_rankings():
    expected = (DATA / "absent/expected.csv").read_text("utf-8")
    assert allocate(DATA / "absent/in-ranking--absent.csv") == (0, expected, "")


@pytest.mark.parametrize(("name", "text"), MUST_MENTION)
def test_refused_files(name, text):
    run = allocate(DATA / "refused" / name)
    assert run[:2] == (2, "")
    assert text in run.messages


def test_the_faults_of_several_files_come_at_once():
    run = allocate(DATA / "refused/quotas--floor-above-enrolment.csv", DATA / "refused/in-ranking--tie.csv")
    assert all(text in run.messages for text in ("quotas--floor", "500", "in-ranking--tie", "--lottery SEED"))


@pytest.mark.parametrize(
    ("kind", "old", "new", "complaint"),
    [
        ("applications", "李嘉,软件工程,土木工程", "李嘉,软件工程,软件工程", "their own major"),
        ("applications", "李嘉,软件工程,土木工程", "李嘉,软件工程,土木", "Did you mean 土木工程?"),
        ("applications", "2251072001", "0251030000", "more than one row"),
        ("quotas", "65,63,65", "4,3,5", "5 students apply to leave"),
        ("quotas", "现有人数", "某数", "number enrolled is missing"),
        ("quotas", "080902,软件工程", "080901,软件工程", "more than one row"),
        ("out-ranking", "排名", "某数", "no column was recognised"),
    ],
)
def test_faults_between_files(edited, kind, old, new, complaint):
    run = allocate(edited(kind, old, new))
    assert run[:2] == (2, "")
    assert complaint in run.messages


def test_zeros_are_restored_from_whichever_file_has_them(edited):
    run = allocate(
        edited("applications", "\n0", "\n"),
        edited("out-ranking", "\n0", "\n"),
    )
    assert [row["student_number"] for row in run.rows] == [line[:10] for line in EXPECTED.splitlines()[1:]]
    run = allocate(edited("quotas", "\n0", "\n"), DATA / "same/applications--english-with-codes.csv")
    assert run.output == EXPECTED
    assert "restored from another file" in run.messages


def test_swapped_rankings_are_refused_even_with_a_lottery(tmp_path):
    (tmp_path / "in-ranking.csv").write_bytes((DATA / "clean/out-ranking.csv").read_bytes())
    run = allocate(tmp_path / "in-ranking.csv", options=["--lottery=1"])
    assert run.status == 2
    assert "other direction" in run.messages


def test_the_seed_decides_a_tie_and_the_fall_is_reported():
    runs = [allocate(DATA / "refused/in-ranking--tie.csv", options=[f"--lottery={seed}"]) for seed in "01230"]
    assert runs[0] == runs[-1]
    assert len({run.output for run in runs}) == 2
    assert all("The tie at 1 fell as" in run.messages and "(by lottery)" in run.messages for run in runs)


def test_compare_counts_gains_and_losses_against_fixed_caps():
    def winners(mechanism):
        rows = allocate(options=[f"--mechanism={mechanism}"]).rows
        return {row["student_number"] for row in rows if row["transferred"] == "yes"}

    rows = allocate(options=["--compare", "--time-limit=30"]).rows
    assert tuple(row["mechanism"] for row in rows) == MECHANISMS
    today = winners("cmt-ec")
    for row in rows:
        moved = winners(row["mechanism"])
        assert [int(row[key]) for key in ("transferred", "gained", "lost")] == [
            len(moved),
            len(moved - today),
            len(today - moved),
        ]


def test_more_arrivals_than_the_most_in_are_a_warning(tmp_path):
    files = {
        "quotas": "专业,现有人数,转出名额,接收名额\n法学,50,5,1\n哲学,50,5,2\n",
        "applications": "学号,姓名,原专业,第一志愿,第二志愿\n"
        "1,甲,哲学,法学,\n2,乙,哲学,法学,\n3,丙,法学,哲学,史学\n",
        "out-ranking": "学号,排名\n1,1\n2,2\n3,1\n",
        "in-ranking": "学号,排名\n1,1\n2,2\n3,1\n",
    }
    for kind, content in files.items():
        (tmp_path / f"{kind}.csv").write_text(content, "utf-8")
    run = allocate(*tmp_path.iterdir())
    assert [row["transferred"] for row in run.rows] == ["yes"] * 3
    assert "(接收名额), row 2 “法学: 2 > 1”: More students arrive" in run.messages
    assert "(第二志愿), row 4 “史学”: This column is not read" in run.messages
    assert "add --choices in-turn or --choices parallel" in run.messages
    assert "More students" not in allocate(*tmp_path.iterdir(), options=["--mechanism=cmt-ec"]).messages


def test_the_workbook_and_a_name_that_looks_like_a_formula(edited, tmp_path):
    hostile = [edited(kind, "杨思轩", "==1+1") for kind in KINDS[1:]]
    run = allocate(*hostile, options=[f"--output={tmp_path / 'result.xlsx'}"])
    assert run.output == EXPECTED.replace("杨思轩", "'==1+1")
    result, majors, _notes = openpyxl.load_workbook(tmp_path / "result.xlsx")
    assert [cell.value for cell in result[2]][:9] == [
        "0251013021",
        "==1+1",
        "计算机科学与技术",
        "软件工程",
        2,
        6,
        "yes",
        "yes",
        "yes",
    ]
    assert result["B2"].data_type == "s"
    assert sum(row[7] for row in list(majors.values)[1:]) == EXPECTED.count("yes\n")


def test_files_that_cannot_be_opened_or_written(edited, tmp_path):
    quotas = edited("quotas", "学院,", "学院,")
    for run, complaint in (
        (allocate(tmp_path / "applications.xlsx"), "cannot be opened"),
        (allocate(options=[f"--output={tmp_path / 'missing/result.xlsx'}"]), "cannot be written"),
        (allocate(quotas, options=[f"--output={quotas}"]), "one of the four inputs"),
    ):
        assert run[:2] == (2, "")
        assert complaint in run.messages
    assert list(tmp_path.iterdir()) == [quotas]


@pytest.mark.parametrize(("locale", "words"), [("zh_CN.UTF-8", "提醒："), ("C.UTF-8", "Warning: ")])
def test_the_real_command_follows_the_terminal_and_leaves_nothing_behind(tmp_path, locale, words):
    environment = {
        "PATH": os.environ["PATH"],
        "HOME": str(tmp_path),
        "PORTAL_DATA_DIR": str(tmp_path / "data"),
        "LANG": locale,
        "PYTHONIOENCODING": "gbk",
    }
    lost_zeros = DATA / "same/in-ranking--numbers-lost-zeros.xlsx"
    command = [sys.executable, TESTS.parent / "manage.py", "allocate", *arguments(lost_zeros)]
    run = subprocess.run(command, env=environment, cwd=tmp_path, capture_output=True)
    assert (run.returncode, run.stdout) == (0, EXPECTED.encode())
    assert run.stderr.decode("gbk").startswith(words)
    assert list(tmp_path.iterdir()) == []
