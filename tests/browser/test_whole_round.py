"""From an empty site to a final round through the pages alone, as all five roles, with a real worker."""

import csv
from pathlib import Path

import openpyxl
import pytest

from tests.support.office import Office, download, follow, press, sees, table, upload, write
from tests.support.site import run_command, running_site

CLEAN = Path(__file__).parents[1] / "data" / "sheets" / "clean"


def read(name):
    with (CLEAN / f"{name}.csv").open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


QUOTAS, APPLICATIONS, EXPECTED = read("quotas"), read("applications"), read("expected")
COLLEGE_OF = {quota["专业名称"]: quota["学院"] for quota in QUOTAS}
NAME_OF = {quota["专业代码"]: quota["专业名称"] for quota in QUOTAS}
CLERKS = {f"clerk{n}": college for n, college in enumerate(dict.fromkeys(COLLEGE_OF.values()))}
ROSTER = [{"学号": a["学号"], "姓名": a["姓名"], "专业": a["原专业"], "年级": 2025} for a in APPLICATIONS]
WINNER = next(row for row in EXPECTED if row["transferred"] == "yes")
LOSER = next(row for row in EXPECTED if row["transferred"] == "no")


class Campus(Office):
    def open_round(self):
        officer = self.officer
        follow(officer, "Home", "Create a round")
        officer.get_by_label("between a floor and a ceiling").check()
        officer.get_by_label("The home college ranks its leavers").check()
        press(officer, "Next: name and timetable")
        officer.get_by_label("Round name").fill("2025级转专业")
        officer.get_by_label("2025", exact=True).check()
        officer.get_by_label("Student numbers on public lists").select_option(label="Shown in full")
        press(officer, "Create the round")
        follow(officer, "Upload quotas")
        upload(officer, CLEAN / "quotas.csv")
        follow(officer, "Overview")
        press(officer, "Open the round")
        sees(officer, "The round is open")

    def apply(self, page, major):
        page.get_by_role("link", name=f"Apply {major}", exact=True).click()
        page.get_by_label("Statement").fill("我对这个专业很感兴趣。")
        page.get_by_label("No, I do not accept it").check()
        press(page, "Next: check your answers")
        press(page, "Submit the application")
        sees(page, "This page is your receipt.")

    def take_applications(self):
        self.students = {}
        for row in (WINNER, LOSER):
            page = self.students[row["student_number"]] = self.activate(row["student_number"])
            follow(page, "Choose a major")
            second_thought = next(
                code for code in NAME_OF if code not in (row["from_major"], row["to_major"])
            )
            self.apply(page, NAME_OF[second_thought])
            follow(page, "Choose another major")
            self.apply(page, NAME_OF[row["to_major"]])
        self.enter_on_paper_and_close([row for row in APPLICATIONS if row["学号"] not in self.students])
        sees(self.officer, "Colleges still to sign off: 3")

    def fill_workbook(self, path):
        workbook = openpyxl.load_workbook(path)
        for sheet in workbook:
            side = sheet.title.split("-")[0].lower()
            ranks = {row["学号"]: int(row["排名"]) for row in read(f"{side}-ranking")}
            column = next(row.index("Rank") for row in sheet.values if "Rank" in row)
            for row in sheet.iter_rows():
                if row[0].value in ranks:
                    row[column].value = ranks[row[0].value]
        workbook.save(path)
        return path

    def rank(self):
        for login, college in CLERKS.items():
            page = self.activate(login)
            follow(page, "Open my college's lists")
            if login == "clerk0":
                blank = download(page, self.folder, page.get_by_text("Download the filled-in workbook").click)
                files = [self.fill_workbook(blank)]
            else:
                files = [
                    write(
                        self.folder / f"{name}.csv",
                        [r for r in read(name) if COLLEGE_OF[r[major]] == college],
                    )
                    for name, major in [("out-ranking", "原专业"), ("in-ranking", "拟转入专业")]
                ]
            for file in files:
                follow(page, "Upload rankings")
                upload(page, file)
            sees(page, "Lists signed off: 0 of 4")
            for box in page.locator("input[name=list]").all():
                box.check()
            press(page, "Sign off the ticked lists")
            press(page, "Sign off")
            sees(page, "Every list is signed off.")

    def check_public_lists(self):
        public = self.visitor()
        follow(public, "See the announced lists")
        sees(public, "List of transfers")
        assert sorted(table(public, "#transfers")) == [
            [row["student_number"], row["name"], "2025", NAME_OF[row["from_major"]], NAME_OF[row["to_major"]]]
            for row in EXPECTED
            if row["transferred"] == "yes"
        ]
        for code, name in NAME_OF.items():
            follow(public, name)
            sees(public, "Cut-off")
            for side, major in [("out", "from_major"), ("in", "to_major")]:
                eligible = [
                    row for row in EXPECTED if row[major] == code and row[f"{side}_eligible"] == "yes"
                ]
                listed = [cells[:2] for cells in table(public, f"[id='{side}-{code}']")]
                moved = [row for row in eligible if row["transferred"] == "yes"]
                named = [cells for cells in listed if cells[1] != "(receipt code)"]
                assert sorted(named) == [[row["student_number"], row["name"]] for row in moved]
                assert len(listed) == len(eligible)
            public.go_back()

    def check_own_results(self):
        for row, verdict in [(WINNER, "You are on the list"), (LOSER, "You are not on the list")]:
            page = self.students[row["student_number"]]
            follow(page, "Home", "See my result")
            sees(page, f"{verdict} of transfers to {NAME_OF[row['to_major']]}")

    def check_roster_and_log(self):
        follow(self.officer, "Roster")
        sees(self.officer, WINNER["student_number"])
        assert {cells[0].strip(): cells[2].strip() for cells in table(self.officer, "main")} == {
            row["student_number"]: NAME_OF[row["to_major" if row["transferred"] == "yes" else "from_major"]]
            for row in EXPECTED
        }
        follow(self.officer, "Audit log")
        log = download(self.officer, self.folder, lambda: follow(self.officer, "CSV")).read_text("utf-8-sig")
        assert log.count("Submitted an application") == len(APPLICATIONS)
        assert log.count("Moved the round to another stage") == 5


def check_backup_and_restore(site, folder):
    spare = site.variables["DATABASE_URL"].replace("/portal?", "/spare?")
    copy = {"PORTAL_DATA_DIR": folder / "copy", "DATABASE_URL": spare}
    for result in (
        site.run("backup", folder / "site.zip"),
        run_command("restore", folder / "site.zip", **copy),
        stored := run_command("shell", "--verbosity=0", "-c", "print(Application.objects.count())", **copy),
    ):
        assert (result.returncode, result.stderr) == (0, "")
    assert int(stored.stdout) == len(APPLICATIONS)


@pytest.mark.parametrize("production", [False, True], ids=["sqlite-embedded", "pgbouncer-redis-tls"])
def test_a_whole_round(production, open_page, tmp_path):
    with running_site(production=production) as site:
        campus = Campus(site, open_page, tmp_path)
        campus.set_up_site(CLEAN / "quotas.csv", ROSTER, CLERKS)
        campus.open_round()
        campus.take_applications()
        campus.rank()
        campus.run_and_announce()
        campus.check_public_lists()
        campus.check_own_results()
        campus.finalise()
        campus.check_roster_and_log()
        if production:
            check_backup_and_restore(site, tmp_path)
            assert '"ERROR"' not in site.output
            assert "does not answer" not in site.output
