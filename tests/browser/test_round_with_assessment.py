"""Review, an exam, a shortlist and a panel of three on phones, from applications to the announcement.

The round is `assessed_world`'s: one seat in each major, and for computing and software an exam (40%) and an
interview (60%) of twice the seats. Its people are generated, and named here by their part in the story.

    who        chose                 exam    interview                          total
    examinee   computing             92.5    (80 + 82 + 78) / 3 = 80            37 + 48 = 85
    winner     computing, software   85.5    (90.5 + 85.25 + 86) / 3 = 87.25    34.2 + 52.35 = 86.55
    late       computing             70.25   third of three, so not shortlisted
    refused    computing             refused at review
    second     software              80      (70 + 72 + 77) / 3 = 73            32 + 43.8 = 75.8
    historian  history               the only applicant of a college that just gives a rank

So the winner takes computing from the best examinee, which leaves software to the second.
"""

import re
import threading
from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone
from playwright.sync_api import expect

from tests.support.browser import PHONE
from tests.support.office import click_through, follow, press, sees, table
from tests.support.world import run_jobs
from transfer_portal.panels import assessor_views

EXAM = {"examinee": "92.5", "winner": "85.5", "late": "70.25", "second": "80"}
INTERVIEW = {"examinee": ("80", "82", "78"), "winner": ("90.5", "85.25", "86"), "second": ("70", "72", "77")}
PARTS = ["examinee", "winner", "late", "refused", "second", "historian"]
EXAM_ROOM, INTERVIEW_ROOM = "一教101", "信息楼305"
TRANSCRIPT = {"name": "成绩单.pdf", "mimeType": "application/pdf", "buffer": b"%PDF-1.4\n%%EOF\n"}


def text_of(page):
    return page.get_by_role("main").inner_text()


def numbers_on(page):
    return set(re.findall(r"\d+\.\d+", text_of(page)))


class Campus:
    def __init__(self, world, open_page):
        self.world, self.open_page = world, open_page
        self.students = {part: one.student for part, one in zip(PARTS, world.applications, strict=True)}
        self.officer, self.clerk = open_page(world.officer), open_page(world.college)
        self.phones = {
            part: open_page(world.account_of(self.students[part]), viewport=PHONE)
            for part in ("winner", "late", "refused")
        }

    def go(self, page, route, *args):
        page.goto(reverse(route, args=[self.world.round.pk, *args]))
        return page

    def timeline(self, part):
        return text_of(self.go(self.phones[part], "desks:timeline"))

    def timelines(self):
        return [self.timeline(part) for part in ("winner", "late")]

    def marks_page(self):
        return self.go(self.clerk, "marking:overview", self.world.scheme.pk)

    def step_card(self, step):
        return self.clerk.locator("section.card").filter(has=self.clerk.get_by_role("heading", name=step))

    def close_applications(self):
        follow(self.go(self.officer, "desks:overview"), "提前截止申请")
        self.officer.get_by_label("理由").fill("全部申请已收齐")
        press(self.officer, "截止申请并开始排名")

    def decide(self, part, decision, reason=""):
        follow(self.go(self.clerk, "reviews:queue"), self.students[part].number)
        self.clerk.get_by_label(decision, exact=True).check()
        self.clerk.get_by_label("理由或需补交的材料").fill(reason)
        press(self.clerk, "保存")

    def accept_the_rest(self, page):
        self.go(page, "reviews:queue").get_by_label("全选本页").check()
        page.get_by_label("通过", exact=True).check()
        press(page, "保存并通知学生")

    def review(self):
        assert "审核通过" not in self.timeline("winner")
        self.decide("refused", "不通过", "有违纪处分")
        assert "有违纪处分" in self.timeline("refused")
        self.decide("late", "退回补充材料", "缺少成绩单")
        self.accept_the_rest(self.clerk)
        assert "审核通过" in self.timeline("winner")

        assert "缺少成绩单" in self.timeline("late")
        late = self.phones["late"]
        click_through(late.locator(f"main a[href='{reverse('reviews:supply', args=[self.world.round.pk])}']"))
        late.locator("input[type=file]").set_input_files(TRANSCRIPT)
        press(late, "提交材料")
        follow(self.go(self.clerk, "reviews:queue"), "逐份审核")
        sees(self.clerk, "成绩单.pdf")
        self.clerk.get_by_label("通过", exact=True).check()
        press(self.clerk, "保存并审核下一份")
        assert "审核通过" in self.timeline("late")

    def rank_without_a_scheme(self):
        page, student = self.open_page(self.world.other_college), self.students["historian"]
        self.accept_the_rest(page)
        follow(self.go(page, "rankings:desk"), "历史学 · 转入", "在线填写")
        page.get_by_label(student.number).first.fill("1")
        press(page, "保存")
        follow(page, "确认提交")
        press(page, "确认提交")

    def arrange(self, step, room, days, placing):
        """Add a sitting and fill it. Nobody is told yet."""
        clerk, start = self.clerk, timezone.localtime() + timedelta(days=days)
        follow(self.marks_page(), "考场安排")
        click_through(self.step_card(step).get_by_role("link", name="添加考场"))
        clerk.get_by_label("开始时间").fill(f"{start:%Y-%m-%d}T09:00")
        clerk.get_by_label("结束时间").fill(f"{start:%Y-%m-%d}T11:00")
        clerk.get_by_label("地点").fill(room)
        clerk.get_by_label("考场容量").fill("30")
        press(clerk, "添加")
        press(clerk, placing)

    def call_candidates(self, room):
        assert room not in self.timeline("winner")
        follow(self.clerk, "通知考生")
        press(self.clerk, "通知考生")
        assert room in self.timeline("winner")

    def release_marks(self, step):
        self.marks_page()
        click_through(self.step_card(step).get_by_role("link", name="发布成绩"))
        press(self.clerk, "发布成绩")

    def examine(self):
        self.arrange("笔试", EXAM_ROOM, 2, "按学号顺序安排")
        self.call_candidates(EXAM_ROOM)
        assert EXAM_ROOM not in self.timeline("refused")

        before = self.timelines()
        follow(self.marks_page(), "录入成绩")
        expect(self.clerk.locator("#grid tbody tr")).to_have_count(len(EXAM))
        for part, mark in EXAM.items():
            self.clerk.get_by_label(f"（{self.students[part].number}） · 成绩").fill(mark)
        press(self.clerk, "保存")
        assert self.timelines() == before
        self.release_marks("笔试")
        self.timelines()
        assert [numbers_on(self.phones[part]) for part in ("winner", "late")] == [{"85.5"}, {"70.25"}]

    def shortlist(self):
        before = self.timelines()
        plans = [f"入围名单：{plan}" for plan in ("计算机科学与技术", "软件工程")]
        for plan in plans:
            follow(self.marks_page(), plan)
            press(self.clerk, "生成入围名单")
        assert self.timelines() == before
        for plan in plans:
            follow(self.marks_page(), plan)
            press(self.clerk, "发布入围名单")
        winner, late = self.timelines()
        assert "已入围" in winner and "未入围" not in winner and "未入围" in late

    def appoint_the_panel(self):
        self.arrange("面试", INTERVIEW_ROOM, 4, "按抽签顺序安排")
        follow(self.clerk, "安排评委")
        self.clerk.get_by_label("姓名或登录名").fill(" ".join(one.name for one in self.world.panel))
        press(self.clerk, "查询")
        for assessor in self.world.panel:
            press(self.clerk, f"选为评委 {assessor}")
        self.panel = [self.open_page(one, viewport=PHONE) for one in self.world.panel]
        self.panel[0].goto(reverse("panels:mine"))
        sees(self.panel[0], INTERVIEW_ROOM)
        expect(self.panel[0].get_by_role("link", name="进入评分")).to_have_count(0)
        follow(self.clerk, "返回场次")
        self.call_candidates(INTERVIEW_ROOM)
        assert INTERVIEW_ROOM not in self.timeline("late")
        for page in self.panel:
            page.goto("/")
            follow(page, "我的评审场次", "进入评分")

    def type_score(self, seat):
        """For whichever candidate the drawn order has brought up. Returns the button that saves it."""
        page = self.panel[seat]
        heading = page.get_by_role("heading", level=1).inner_text()
        (part,) = (part for part in INTERVIEW if self.students[part].name in heading)
        page.get_by_label("您的评分").fill(INTERVIEW[part][seat])
        return page.get_by_role("button", name="保存")

    def two_assessors_score(self):
        for page in self.panel[:2]:
            follow(page, "开始评分")
        self.panel[0].get_by_label("您的评分").fill("９０５")
        press(self.panel[0], "保存，评下一位")
        sees(self.panel[0], "905 超过满分 100")

        # Neither request goes on until the server has both in hand.
        both, save = threading.Barrier(2), assessor_views.save_score

        def save_with_the_other(*args, **options):
            both.wait(60)
            save(*args, **options)

        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(assessor_views, "save_score", save_with_the_other)
            for button in [self.type_score(seat) for seat in (0, 1)]:
                button.click(no_wait_after=True)
            for page in self.panel[:2]:
                sees(page, "已保存")
                page.wait_for_load_state()

        for seat, page in enumerate(self.panel[:2]):
            for _candidate in range(2):
                click_through(self.type_score(seat))
            sees(page, "共 3 名考生，已完成 3 名")
            own = sorted(scores[seat] for scores in INTERVIEW.values())
            assert sorted(page.locator(".turns .tag").all_inner_texts()) == own

    def find_sign_off_blocked(self):
        follow(self.marks_page(), "排名与确认提交")
        expect(self.clerk.locator(".notice.warning")).to_contain_text("缺少评委打分，可能影响排名")
        expect(self.clerk.locator(".notice.warning")).to_contain_text(self.world.panel[2].name)
        expect(self.clerk.get_by_role("link", name="确认提交")).to_have_count(0)
        expect(self.clerk.get_by_role("button", name="按成绩生成排名")).to_have_count(0)

    def third_assessor_scores(self):
        page = self.panel[2]
        page.reload()
        assert page.locator(".turns .tag").all_inner_texts() == ["待评分"] * 3
        follow(page, "开始评分")
        for _candidate in INTERVIEW:
            click_through(self.type_score(2))

    def sign_off(self):
        for plan, totals in enumerate([{"winner": "86.55", "examinee": "85"}, {"second": "75.8"}]):
            click_through(self.marks_page().get_by_role("link", name="排名与确认提交").nth(plan))
            press(self.clerk, "按成绩生成排名")
            for part, total in totals.items():
                row = self.clerk.get_by_role("row", name=self.students[part].number)
                expect(row.get_by_role("cell", name=total, exact=True)).to_have_count(1)
            follow(self.clerk, "确认提交")
            press(self.clerk, "确认提交")
        self.panel[0].reload()
        sees(self.panel[0], "已确认提交")

    def run_and_announce(self):
        self.officer.goto("/")
        follow(self.officer, "前往名单计算")
        press(self.officer, "开始计算")
        run_jobs()
        expect(self.officer.get_by_role("heading", level=1)).to_contain_text("核验通过")
        assert "查看我的结果" not in self.timeline("winner")
        administrator = self.open_page(self.world.administrator)
        administrator.goto("/")
        follow(administrator, "前往公示管理", "公示此结果")
        press(administrator, "发布公示")
        follow(self.go(self.phones["winner"], "desks:timeline"), "查看我的结果")
        sees(self.phones["winner"], "您已列入转专业名单，拟转入计算机科学与技术")

    def check_winners(self):
        public = self.open_page(None)
        public.goto("/")
        follow(public, "查看公示名单")
        winners = {"winner": "计算机科学与技术", "second": "软件工程", "historian": "历史学"}
        listed = sorted((row[1], row[4]) for row in table(public, "#transfers"))
        assert listed == sorted((self.students[part].name, major) for part, major in winners.items())


def test_a_round_with_review_an_exam_and_a_panel(transactional_db, assessed_world, live_server, open_page):
    campus = Campus(assessed_world, lambda user, **size: open_page(live_server, user, locale="zh-CN", **size))
    campus.close_applications()
    campus.review()
    campus.rank_without_a_scheme()
    campus.examine()
    campus.shortlist()
    campus.appoint_the_panel()

    before = campus.timelines()
    campus.two_assessors_score()
    campus.find_sign_off_blocked()
    campus.third_assessor_scores()
    assert campus.timelines() == before
    campus.sign_off()
    campus.release_marks("面试")
    campus.timeline("winner")
    # Both marks and the total, and no single assessor's score.
    assert numbers_on(campus.phones["winner"]) == {"85.5", "87.25", "86.55"}

    campus.run_and_announce()
    campus.check_winners()
