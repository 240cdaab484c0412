"""Shared seats, two cohorts, a dropped year and free exit, from an empty site to final."""

import openpyxl
from playwright.sync_api import expect

from tests.support.office import Office, download, follow, press, sees, table, upload, write
from tests.support.site import running_site

MAJORS = {"计算机科学与技术": "信息学院", "软件工程": "信息学院", "法学": "法学院", "历史学": "文学院"}
CLERKS = {"informatics": "信息学院", "law": "法学院", "arts": "文学院"}
LAW_PLANS = [{"接收专业": "法学", "申请年级": cohort, "接收计划数": 1} for cohort in (2025, 2026)]
# Generated: number, name, cohort, home, applied major, score, and the major and cohort at the end.
STUDENTS = [
    ("2025001", "王子涵", "2025", "历史学", "软件工程", 95, ("软件工程", "2026")),
    ("2025002", "李雨桐", "2025", "历史学", "法学", 70, ("法学", "2025")),
    ("2025003", "张浩然", "2025", "软件工程", "法学", 65, ("软件工程", "2025")),
    ("2026001", "刘欣怡", "2026", "法学", "计算机科学与技术", 90, ("计算机科学与技术", "2026")),
    ("2026002", "陈宇轩", "2026", "历史学", "计算机科学与技术", 85, ("历史学", "2026")),
    ("2026003", "杨思琪", "2026", "历史学", "法学", 99, ("法学", "2026")),
    ("2026004", "黄俊杰", "2026", "计算机科学与技术", "法学", 98, ("计算机科学与技术", "2026")),
]
OTHER_RULES_WORDS = ("transfer-out", "floor", "ceiling", "eaem", "mechanism")


def speaks_of_seats_alone(page):
    text = page.get_by_role("main").inner_text().lower()
    # Commands, and the keys of the audit files, are the same under every rule.
    for code in page.locator("code, pre").all_inner_texts():
        text = text.replace(code.lower(), "", 1)
    assert [word for word in OTHER_RULES_WORDS if word in text] == [], text


class Campus(Office):
    def open_round(self):
        officer = self.officer
        follow(officer, "Home", "Create a round")
        officer.locator("input[value=plans]").check()
        officer.get_by_label("Anybody may leave").check()
        press(officer, "Next: name and timetable")
        speaks_of_seats_alone(officer)
        officer.get_by_label("Round name").fill("2026年转专业")
        for cohort in ("2025", "2026"):
            officer.get_by_label(cohort, exact=True).check()
        officer.get_by_label("Student numbers on public lists").select_option(label="Shown in full")
        press(officer, "Create the round")
        follow(officer, "Upload plans")
        upload(officer, write(self.folder / "plans.csv", LAW_PLANS))
        follow(officer, "Edit the plans")
        row = officer.locator(".plan-grid tbody tr").nth(2)
        row.get_by_label("Receiving majors").fill("计算机科学与技术，软件工程")
        row.get_by_label("Seats").fill("2")
        row.locator("summary").click()
        row.get_by_label("Cohort joined").select_option("2026")
        press(officer, "Save the plans")
        follow(officer, "Overview")
        press(officer, "Open the round")
        sees(officer, "The round is open")
        speaks_of_seats_alone(officer)

    def take_applications(self):
        page = self.student = self.activate(STUDENTS[0][0])
        follow(page, "Choose a major")
        sees(page, "Seats: 2, shared with 计算机科学与技术.")
        speaks_of_seats_alone(page)
        follow(page, "Apply 软件工程")
        sees(page, "Everyone admitted here joins the cohort 2026.")
        page.get_by_label("Statement").fill("我对这个专业很感兴趣。")
        page.get_by_label("No, I do not accept it").check()
        press(page, "Next: check your answers")
        expect(page.locator(".field.invalid")).to_contain_text("only those who accept dropping a year")
        page.get_by_label("Yes, I accept dropping a year").check()
        press(page, "Next: check your answers")
        press(page, "Submit the application")
        sees(page, "2026 (dropping a year)")
        paper = [{"学号": s[0], "姓名": s[1], "原专业": s[3], "拟转入专业": s[4]} for s in STUDENTS[1:]]
        self.enter_on_paper_and_close(paper)
        sees(self.officer, "Colleges still to sign off: 2")

    def rank(self):
        page = self.activate("arts")
        follow(page, "Home")
        sees(page, "it has nothing to do")
        scores = {student[0]: student[5] for student in STUDENTS}
        for login, count in (("informatics", 1), ("law", 2)):
            page = self.activate(login)
            follow(page, "Open my college's lists")
            speaks_of_seats_alone(page)
            path = download(page, self.folder, page.get_by_text("Download the filled-in workbook").click)
            workbook = openpyxl.load_workbook(path)
            assert [name.split("-")[0] for name in workbook.sheetnames] == ["In"] * count
            for sheet in workbook:
                column = next(row.index("Score") for row in sheet.values if "Score" in row)
                for row in sheet.iter_rows():
                    if row[0].value in scores:
                        row[column].value = scores[row[0].value]
            workbook.save(path)
            follow(page, "Upload rankings")
            upload(page, path)
            sees(page, f"Lists signed off: 0 of {count}")
            for box in page.locator("input[name=list]").all():
                box.check()
            press(page, "Sign off the ticked lists")
            press(page, "Sign off")
            sees(page, "Every list is signed off.")

    def check_announcement(self):
        public = self.visitor()
        follow(public, "See the announced lists")
        sees(public, "List of transfers")
        speaks_of_seats_alone(public)
        assert sorted((row[0], row[-2], row[-1][:4]) for row in table(public, "#transfers")) == [
            (student[0], *student[6]) for student in STUDENTS if student[6][0] != student[3]
        ]
        follow(self.student, "Home", "See my result")
        sees(self.student, "You are on the list of transfers to 软件工程")
        expect(self.student.locator("#cohort")).to_contain_text("2026")
        speaks_of_seats_alone(self.student)

    def check_roster(self):
        follow(self.officer, "Roster")
        sees(self.officer, STUDENTS[0][0])
        roster = {row[0].strip(): (row[2].strip(), row[3].strip()) for row in table(self.officer, "main")}
        assert roster == {student[0]: student[6] for student in STUDENTS}


def test_a_round_with_plans(open_page, tmp_path):
    majors = [{"专业代码": f"M{n}", "专业名称": name, "学院": MAJORS[name]} for n, name in enumerate(MAJORS)]
    roster = [{"学号": s[0], "姓名": s[1], "年级": s[2], "专业": s[3]} for s in STUDENTS]
    with running_site() as site:
        campus = Campus(site, open_page, tmp_path)
        campus.set_up_site(write(tmp_path / "majors.csv", majors), roster, CLERKS)
        campus.open_round()
        campus.take_applications()
        campus.rank()
        campus.run_and_announce()
        campus.check_announcement()
        campus.finalise()
        campus.check_roster()
