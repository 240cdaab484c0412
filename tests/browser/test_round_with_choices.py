"""Two choices in turn, from an empty site to final, with a winner who withdraws."""

from playwright.sync_api import expect

from tests.support.browser import PHONE
from tests.support.office import Office, follow, press, sees, table, upload, write
from tests.support.site import running_site

MAJORS = {"计算机科学与技术": "信息学院", "法学": "法学院", "历史学": "文学院"}
CLERKS = {"informatics": "信息学院", "law": "法学院"}
COMPUTING, LAW, HISTORY = MAJORS
# Generated, and all in History: number, name, choices, rank in both colleges, and the major at the end.
STUDENTS = [
    ("2025001", "王子涵", (COMPUTING, LAW), 1, HISTORY),
    ("2025002", "李雨桐", (COMPUTING, LAW), 2, COMPUTING),
    ("2025003", "张浩然", (COMPUTING, LAW), 3, LAW),
    ("2025004", "刘欣怡", (LAW, COMPUTING), 5, LAW),
    ("2025005", "陈宇轩", (COMPUTING, LAW), 4, HISTORY),
]


class Campus(Office):
    def open_round(self):
        officer = self.officer
        follow(officer, "Home", "Create a round")
        officer.locator("input[value=plans]").check()
        officer.get_by_label("Anybody may leave").check()
        press(officer, "Next: name and timetable")
        officer.get_by_label("Round name").fill("2026年转专业")
        officer.get_by_label("2025", exact=True).check()
        officer.get_by_label("Choices for each student").select_option("2")
        officer.locator("input[value=in-turn]").check()
        press(officer, "Create the round")
        follow(officer, "Upload plans")
        plans = [{"接收专业": COMPUTING, "接收计划数": 1}, {"接收专业": LAW, "接收计划数": 2}]
        upload(officer, write(self.folder / "plans.csv", plans))
        follow(officer, "Overview")
        press(officer, "Open the round")
        sees(officer, "The round is open")

    def apply(self, number):
        """Add the majors in the wrong order, and put that right."""
        page = self.activate(number)
        page.set_viewport_size(PHONE)
        follow(page, "Choose a major")
        follow(page, f"Add to my choices {LAW}", f"Add to my choices {COMPUTING}", f"Move up {COMPUTING}")
        follow(page, "Next: fill in the form")
        page.get_by_label("Statement").fill("我对这两个专业都很感兴趣。")
        press(page, "Next: check your answers")
        press(page, "Submit the application")
        return page

    def take_applications(self):
        self.leaver, self.mover = (self.apply(student[0]) for student in STUDENTS[:2])
        paper = [
            {"学号": number, "姓名": name, "原专业": HISTORY, "第一志愿": first, "第二志愿": second}
            for number, name, (first, second), *_rest in STUDENTS[2:]
        ]
        self.enter_on_paper_and_close(paper)

    def rank(self):
        for login, major in zip(CLERKS, (COMPUTING, LAW), strict=True):
            page = self.activate(login)
            follow(page, "Open my college's lists", f"{major} · Transfer-in", "Enter marks on the page")
            for number, name, _choices, rank, _end in STUDENTS:
                page.get_by_label(f"{name} ({number}): Rank given").fill(str(rank))
            press(page, "Save")
            other = LAW if major == COMPUTING else COMPUTING
            expect(page.get_by_role("main")).not_to_contain_text(other)
            follow(page, "Sign off")
            press(page, "Sign off")

    def listed(self):
        self.public = self.visitor()
        follow(self.public, "See the announced lists")
        return sorted((row[1], row[4], row[6]) for row in table(self.public, "#transfers"))

    def check_first_version(self):
        assert self.listed() == [
            ("刘欣怡", LAW, "First choice"),
            ("李雨桐", LAW, "Second choice"),
            ("王子涵", COMPUTING, "First choice"),
        ]
        sees(self.public, "Choices were taken in turn")
        self.mover.goto("/")
        follow(self.mover, "See my result")
        sees(self.mover, f"You are on the list of transfers to {LAW}")
        expect(self.mover.locator("#choice-1")).to_contain_text("has 1 seat; you ranked 2 of 4")

    def withdraw(self):
        self.leaver.goto("/")
        follow(self.leaver, "See my result", "Give up my transfer")
        sees(self.leaver, "You give up all your choices")
        self.leaver.get_by_label("Reason").fill("家庭原因")
        press(self.leaver, "Send the request")
        officer = self.officer
        follow(officer, "Overview", "Objections", "Request to withdraw 1")
        officer.get_by_label("Grant: withdraw the application").check()
        officer.get_by_label("Answer", exact=True).fill("同意。")
        press(officer, "Send the answer")
        press(officer, "Run it again")
        expect(officer.locator(".chain li")).to_contain_text(
            [
                f"王子涵 (2025001) withdraws from {COMPUTING}.",
                f"李雨桐 (2025002) moves up from {LAW} to {COMPUTING}.",
                f"张浩然 (2025003) leaves {HISTORY} for {LAW}.",
            ]
        )

    def announce_correction(self):
        admin = self.administrator
        follow(admin, "Announcement", "Announce this run")
        expect(admin.locator(".chain li")).to_have_count(3)
        self.announce_briefly("有学生放弃，依次递补")

    def check_correction(self):
        assert self.listed() == [
            ("刘欣怡", LAW, "First choice"),
            ("张浩然", LAW, "Second choice"),
            ("李雨桐", COMPUTING, "First choice"),
        ]
        changes = [(row[1], row[3]) for row in table(self.public, "#changed-transfers")]
        assert changes == [("李雨桐", "Moved"), ("张浩然", "Added"), ("(receipt code)", "Removed")]
        assert "王子涵" not in self.public.content()
        self.mover.reload()
        sees(self.mover, f"You are on the list of transfers to {COMPUTING}")
        expect(self.mover.locator("#choice-2")).to_contain_text("Not needed")

    def check_roster(self):
        follow(self.officer, "Roster")
        sees(self.officer, STUDENTS[0][0])
        roster = {row[0].strip(): row[2].strip() for row in table(self.officer, "main")}
        assert roster == {student[0]: student[4] for student in STUDENTS}


def test_a_round_with_two_choices_and_a_winner_who_withdraws(open_page, tmp_path):
    majors = [{"专业代码": f"M{n}", "专业名称": name, "学院": MAJORS[name]} for n, name in enumerate(MAJORS)]
    roster = [{"学号": s[0], "姓名": s[1], "年级": "2025", "专业": HISTORY} for s in STUDENTS]
    with running_site() as site:
        campus = Campus(site, open_page, tmp_path)
        campus.set_up_site(write(tmp_path / "majors.csv", majors), roster, CLERKS)
        campus.open_round()
        campus.take_applications()
        campus.rank()
        campus.run_and_announce()
        campus.check_first_version()
        campus.withdraw()
        campus.announce_correction()
        campus.check_correction()
        campus.finalise()
        campus.check_roster()
