"""From an empty site to a final round through the pages alone, as all five roles, with a real worker."""

import csv
from datetime import datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.support.services import wait_until
from tests.support.site import running_site

CLEAN = Path(__file__).parents[1] / "data" / "sheets" / "clean"
PASSWORD = "a long phrase for testing"


def read(name):
    with (CLEAN / f"{name}.csv").open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


QUOTAS, APPLICATIONS, EXPECTED = read("quotas"), read("applications"), read("expected")
COLLEGE_OF = {quota["专业名称"]: quota["学院"] for quota in QUOTAS}
NAME_OF = {quota["专业代码"]: quota["专业名称"] for quota in QUOTAS}
CLERKS = {f"clerk{n}": college for n, college in enumerate(dict.fromkeys(COLLEGE_OF.values()))}
WINNER = next(row for row in EXPECTED if row["transferred"] == "yes")
LOSER = next(row for row in EXPECTED if row["transferred"] == "no")


def follow(page, *names):
    for name in names:
        page.get_by_role("link", name=name, exact=True).first.click()


def press(page, name):
    page.get_by_role("main").get_by_role("button", name=name, exact=True).click()


def sees(page, words):
    expect(page.get_by_role("main")).to_contain_text(words)


def write(path, rows):
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(rows)
    return path


def upload(page, path):
    page.get_by_label("File", exact=True).set_input_files(path)
    press(page, "Upload and preview")
    press(page, "Confirm and import")
    follow(page, "See the result")


def download(page, folder, click):
    with page.expect_download() as coming:
        click()
    path = folder / coming.value.suggested_filename
    coming.value.save_as(path)
    return path


def table(page, selector):
    return [row.split("\t") for row in page.locator(f"{selector} tbody tr").all_inner_texts()]


def choose_password(page):
    page.get_by_label("New password", exact=True).fill(PASSWORD)
    page.get_by_label("New password again").fill(PASSWORD)


class Campus:
    def __init__(self, site, open_page, folder):
        self.site, self.open_page, self.folder, self.codes = site, open_page, folder, {}

    def visitor(self):
        page = self.open_page(self.site.url)
        page.goto("/")
        return page

    def activate(self, login):
        page = self.visitor()
        follow(page, "Sign in", "First time here? Use your activation code")
        page.get_by_label("Student number or login name").fill(login)
        page.get_by_label("Activation code").fill(self.codes[login])
        choose_password(page)
        press(page, "Save and sign in")
        sees(page, "Your password is saved.")
        return page

    def issue_codes(self, tab):
        follow(self.administrator, "Accounts", tab, "Issue activation codes")
        path = download(
            self.administrator, self.folder, lambda: press(self.administrator, "Issue codes and download")
        )
        self.codes |= {row[0]: row[2] for row in openpyxl.load_workbook(path).active.values}

    def set_up_site(self):
        admin = self.administrator = self.visitor()
        admin.get_by_label("Login name").fill("admin")
        admin.get_by_label("Name", exact=True).fill("郑华")
        admin.get_by_label("Also make me an officer").uncheck()
        choose_password(admin)
        press(admin, "Create the account")
        follow(admin, "Give someone the officer's role", "Add a staff account")
        admin.get_by_label("Login name").fill("officer")
        admin.get_by_label("Name", exact=True).fill("周敏")
        admin.get_by_label("Officer", exact=True).check()
        press(admin, "Add the account")
        press(admin, "Issue an activation code")
        self.codes["officer"] = admin.locator("#code").inner_text()

        officer = self.officer = self.activate("officer")
        follow(officer, "Upload the majors")
        upload(officer, CLEAN / "quotas.csv")
        follow(officer, "Home", "Upload the roster")
        roster = [
            {"学号": a["学号"], "姓名": a["姓名"], "专业": a["原专业"], "年级": 2025} for a in APPLICATIONS
        ]
        upload(officer, write(self.folder / "roster.csv", roster))

        follow(admin, "Accounts", "Upload a staff list")
        staff = [
            {"登录名": login, "姓名": "孙丽", "角色": "学院教务员", "学院": c} for login, c in CLERKS.items()
        ]
        upload(admin, write(self.folder / "staff.csv", staff))
        self.issue_codes("Staff accounts")
        self.issue_codes("Student accounts")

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
        follow(self.officer, "Applications", "Upload paper applications")
        paper = [row for row in APPLICATIONS if row["学号"] not in self.students]
        upload(self.officer, write(self.folder / "paper.csv", paper))
        follow(self.officer, "Overview", "Close applications early")
        self.officer.get_by_label("Reason").fill("全部申请已收齐")
        press(self.officer, "Close applications and start ranking")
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

    def run_and_announce(self):
        follow(self.officer, "Home", "Go to the checklist")
        press(self.officer, "Start the run")
        expect(self.officer.get_by_role("heading", level=1)).to_contain_text("Verified")
        admin = self.administrator
        follow(admin, "Home", "Go to the announcement", "Announce this run")
        end = datetime.now(ZoneInfo("Asia/Shanghai")) + timedelta(seconds=20)
        admin.get_by_label("End of the objection period").fill(f"{end:%Y-%m-%dT%H:%M}:{end.second or 1:02}")
        admin.get_by_label("Reason").fill("演练")
        press(admin, "Announce the lists")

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
                assert sorted(listed) == [[row["student_number"], row["name"]] for row in eligible]
            public.go_back()

    def check_own_results(self):
        for row, verdict in [(WINNER, "You are on the list"), (LOSER, "You are not on the list")]:
            page = self.students[row["student_number"]]
            follow(page, "Home", "See my result")
            sees(page, f"{verdict} of transfers to {NAME_OF[row['to_major']]}")

    def finalise(self):
        admin = self.administrator
        follow(admin, "Home", "Overview", "Announcement")
        button = admin.get_by_role("link", name="Make the round final")
        wait_until(lambda: admin.reload() and button.count(), "the end of the objection period")
        button.click()
        press(admin, "Yes, make it final")
        sees(admin, "The round is final")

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


@pytest.mark.parametrize("production", [False, True], ids=["sqlite-embedded", "postgresql-redis"])
def test_a_whole_round(production, open_page, tmp_path):
    with running_site(production=production) as site:
        campus = Campus(site, open_page, tmp_path)
        campus.set_up_site()
        campus.open_round()
        campus.take_applications()
        campus.rank()
        campus.run_and_announce()
        campus.check_public_lists()
        campus.check_own_results()
        campus.finalise()
        campus.check_roster_and_log()
