"""An office at work on a running site, through the pages alone."""

import csv
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import openpyxl
from playwright.sync_api import expect

from tests.support.services import wait_until

PASSWORD = "a long phrase for testing"


def click_through(control):
    """Click, and wait for all of the next page.

    A click returns at that page's first bytes, and `all`, `inner_text` and `evaluate` read what is there.
    """
    control.click()
    control.page.wait_for_load_state()


def follow(page, *names):
    for name in names:
        click_through(page.get_by_role("link", name=name, exact=True).first)


def press(page, name):
    click_through(page.get_by_role("main").get_by_role("button", name=name, exact=True))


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
    for box in page.locator("input[name=checked]").all():
        box.check()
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


class Office:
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

    def set_up_site(self, majors, roster, clerks):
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
        upload(officer, majors)
        follow(officer, "Home", "Upload the roster")
        upload(officer, write(self.folder / "roster.csv", roster))

        follow(admin, "Accounts", "Upload a staff list")
        staff = [
            {"登录名": login, "姓名": "孙丽", "角色": "学院教务员", "学院": c} for login, c in clerks.items()
        ]
        upload(admin, write(self.folder / "staff.csv", staff))
        self.issue_codes("Staff accounts")
        self.issue_codes("Student accounts")

    def enter_on_paper_and_close(self, paper):
        follow(self.officer, "Applications", "Upload paper applications")
        upload(self.officer, write(self.folder / "paper.csv", paper))
        follow(self.officer, "Overview", "Close applications early")
        self.officer.get_by_label("Reason").fill("全部申请已收齐")
        press(self.officer, "Close applications and start ranking")

    def run_and_announce(self):
        follow(self.officer, "Home", "Go to the checklist")
        press(self.officer, "Start the run")
        expect(self.officer.get_by_role("heading", level=1)).to_contain_text("Verified")
        follow(self.administrator, "Home", "Go to the announcement", "Announce this run")
        self.announce_briefly("演练")

    def announce_briefly(self, reason):
        """On the page that announces a run, with an objection period of 20 seconds."""
        admin = self.administrator
        end = datetime.now(ZoneInfo("Asia/Shanghai")) + timedelta(seconds=20)
        admin.get_by_label("End of the objection period").fill(f"{end:%Y-%m-%dT%H:%M}:{end.second or 1:02}")
        admin.get_by_label("Why the period is shorter").fill(reason)
        for field in admin.get_by_label("Reason for the new version").all():
            field.fill(reason)
        press(admin, "Announce the lists")

    def finalise(self):
        admin = self.administrator
        follow(admin, "Home", "Overview", "Announcement")
        button = admin.get_by_role("link", name="Make the round final")
        wait_until(lambda: admin.reload() and button.count(), "the end of the objection period")
        button.click()
        press(admin, "Yes, make it final")
        sees(admin, "The round is final")
