"""An announcement is challenged, corrected twice and made final, in a browser, with a real worker."""

import hashlib
import os
import re
import subprocess
import sys
import time
from datetime import timedelta
from pathlib import Path

from django.utils import timezone
from playwright.sync_api import expect

import mechanisms
from tests.support.browser import PHONE
from tests.support.office import click_through
from tests.support.site import running_worker
from transfer_portal.catalog.models import Student

OBJECTION = re.compile(r"Objection \d")


def names_in(page, table_id):
    return sorted(page.locator(f"#{table_id} tbody td:nth-child(2)").all_inner_texts())


def verify_downloads(page, folder):
    """As an auditor would: with the page's links, its fingerprints and its command."""
    page.get_by_text("The audit files, and how to check them").click()
    for name in ("problem", "outcome"):
        with page.expect_download() as download:
            page.get_by_role("link", name=f"{name}.json").click()
        download.value.save_as(folder / download.value.suggested_filename)
        digest = hashlib.sha256((folder / f"{name}.json").read_bytes()).hexdigest()
        assert page.locator(f"#{name}-fingerprint").inner_text() == digest
    _python, *arguments = page.locator("#verify-command").inner_text().split()
    installed = {**os.environ, "PYTHONPATH": str(Path(mechanisms.__file__).parents[1])}
    done = subprocess.run(
        [sys.executable, *arguments], cwd=folder, env=installed, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr


def answer(officer, queue, matter, decision):
    officer.goto(queue)
    officer.get_by_role("link", name=matter).click()
    officer.get_by_label(decision).check()
    officer.get_by_label("Answer", exact=True).fill("已核实。")
    officer.get_by_role("button", name="Send the answer").click()
    expect(officer.get_by_role("heading", name="A correction is under way")).to_be_visible()


def compare(officer, manage):
    officer.goto(manage)
    officer.get_by_role("button", name="Run both ways and compare").click()
    expect(officer.get_by_text("Lose their transfer")).to_have_count(2)


def announce(administrator, manage, way, reason="", seconds=0):
    administrator.goto(manage)
    administrator.locator(".option", has_text=way).get_by_role("link", name="Announce this run").click()
    if reason:
        administrator.get_by_label("Reason for the new version").fill(reason)
    if seconds:
        administrator.get_by_label("Why the period is shorter").fill("临近寒假。")
        end = timezone.localtime() + timedelta(seconds=seconds)
        typed = f"{end:%Y-%m-%dT%H:%M:%S}".removesuffix(":00")
        administrator.get_by_label("End of the objection period").fill(typed)
    administrator.get_by_role("button", name="Announce the lists").click()
    expect(administrator.get_by_text("The lists are announced.")).to_be_visible()


def test_from_objection_to_final(live_server, world, open_page, tmp_path):
    first, second, third, fourth, fifth, *_ = (one.student for one in world.applications)
    # With room to shrink in Finance, its two applicants compete with History's for Computer Science.
    world.round.quotas.filter(major=world.finance).update(floor=18)
    round = world.reach("allocating").round
    office, mine, public = (f"{area}/rounds/{round.pk}/" for area in ("/office", "/my", ""))
    manage, queue = f"{office}announcement/", f"{office}objections/"
    officer, administrator, college = (
        open_page(live_server, user) for user in (world.officer, world.administrator, world.college)
    )
    objector = open_page(live_server, world.other_student, viewport=PHONE)
    visitor = open_page(live_server)

    with running_worker():
        announce(administrator, manage, "With the declared mechanism")
        visitor.goto(f"{public}announcements/")
        assert names_in(visitor, "transfers") == sorted(one.name for one in (first, second, third, fourth))

        objector.goto(f"{mine}result/")
        expect(objector.locator("#reason")).to_contain_text("22 students, against a ceiling of 21")
        objector.get_by_role("link", name="Raise an objection").click()
        objector.get_by_label("What is wrong").fill("我的面试成绩少算了10分。")
        proof = {"name": "成绩单.pdf", "mimeType": "application/pdf", "buffer": b"%PDF-1.4"}
        objector.get_by_label("Evidence").set_input_files(proof)
        objector.get_by_role("button", name="Send the objection").click()
        expect(objector.get_by_text("Awaiting an answer")).to_be_visible()

        officer.goto(queue)
        officer.get_by_role("link", name=OBJECTION).click()
        ranking = officer.get_by_role("link", name="Open the transfer-in ranking").get_attribute("href")
        answer(officer, queue, OBJECTION, "Uphold")
        visitor.reload()
        expect(visitor.get_by_text("These lists are being corrected.")).to_be_visible()

        officer.goto(ranking)
        officer.get_by_role("link", name="Reopen").click()
        officer.get_by_label("Reason").fill("面试成绩录入有误。")
        officer.get_by_role("button", name="Reopen").click()
        college.goto(ranking)
        college.get_by_role("link", name="Enter marks on the page").click()
        for rank, student in enumerate((first, fifth, fourth), 1):
            college.get_by_label(f"{student}: Rank given").fill(str(rank))
        college.get_by_role("button", name="Save").click()
        college.get_by_role("link", name="Sign off").click()
        click_through(college.get_by_role("button", name="Sign off"))

        compare(officer, manage)
        announce(administrator, manage, "With the declared mechanism", "一项面试成绩录入有误。")
        visitor.reload()
        expect(visitor.get_by_text("一项面试成绩录入有误。")).to_be_visible()
        changes = visitor.locator("#changed-transfers tbody tr")
        expect(changes.filter(has_text=fifth.name)).to_contain_text("Added")
        expect(changes.filter(has_text=world.applications[3].code)).to_contain_text("Removed")
        expect(visitor.get_by_text(fourth.name)).to_have_count(0)

        winner = open_page(live_server, world.student, viewport=PHONE)
        winner.goto(f"{mine}result/")
        winner.get_by_role("link", name="Give up my transfer").click()
        winner.get_by_label("Reason").fill("决定留在原专业。")
        winner.get_by_role("button", name="Send the request").click()
        expect(winner.get_by_text("The office has your request.")).to_be_visible()
        answer(officer, queue, "Request to withdraw", "Grant: withdraw")
        compare(officer, manage)

    announce(administrator, manage, "Keeping announced transfers", "一名学生放弃。", seconds=20)
    for version in (1, 2, 3):
        visitor.goto(f"{public}announcements/{version}/")
        expect(visitor.get_by_text("This version is superseded.")).to_have_count(int(version < 3))
        verify_downloads(visitor, tmp_path / str(version))
    final_names = names_in(visitor, "transfers")
    assert {second.name, third.name, fifth.name} <= set(final_names)
    assert first.name not in final_names

    time.sleep(max(0, (round.announcements.first().closes_at - timezone.now()).total_seconds()))
    administrator.goto(manage)
    administrator.get_by_role("link", name="Make the round final").click()
    administrator.get_by_role("button", name="Yes, make it final").click()
    expect(administrator.get_by_role("link", name="Download the final list")).to_be_visible()
    assert sorted(Student.objects.filter(has_transferred=True).values_list("name", flat=True)) == final_names
    objector.goto(f"{mine}result/")
    objector.get_by_role("link", name="Transfer slip").click()
    expect(objector.locator(".slip")).to_contain_text("Computer Science")
