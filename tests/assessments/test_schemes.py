"""Setting a scheme up and changing it, through its pages."""

from datetime import timedelta
from decimal import Decimal
from html.parser import HTMLParser

import pytest
import time_machine
from django.contrib.messages import get_messages
from django.core.exceptions import PermissionDenied
from django.test import Client
from django.urls import reverse
from django.utils import timezone, translation

from tests.assessments.bench import step
from tests.support.sign_in import signed_in
from transfer_portal.assessments.designs import Design, faults
from transfer_portal.assessments.models import Scheme, Shortlist
from transfer_portal.assessments.services import create_scheme, delete_scheme, update_scheme
from transfer_portal.assessments.wording import in_words
from transfer_portal.audit.models import Entry
from transfer_portal.catalog.models import CourseMark, RosterColumn
from transfer_portal.core.refusals import Refusal
from transfer_portal.notices.models import Notice
from transfer_portal.rankings import services as rankings
from transfer_portal.rankings.marks import Marks
from transfer_portal.rounds.amendments import describe
from transfer_portal.rounds.models import Round


class Filled(HTMLParser):
    """What a browser would send of a page's fields."""

    def __init__(self, html):
        super().__init__()
        self.values = {}
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        if tag == "input" and (attrs["type"] != "checkbox" or "checked" in attrs):
            self.values.setdefault(attrs["name"], []).append(attrs.get("value", "on" * ("checked" in attrs)))
        elif tag in ("select", "textarea"):
            self.name = attrs["name"]
        elif tag == "option" and ("selected" in attrs or self.name not in self.values):
            self.values[self.name] = [attrs["value"]]

    def handle_data(self, data):
        if self.lasttag == "textarea" and data.strip():
            self.values.setdefault(self.name, [data.strip()])


class Clerk:
    def __init__(self, user, route, *objects):
        self.client, self.url = signed_in(user), reverse(f"assessments:{route}", args=[o.pk for o in objects])
        self.page = self.client.get(self.url)

    def send(self, by_step=(), **fields):
        """Returns the errors on the page that comes back, or else the messages on the next."""
        sent = Filled(self.page.text).values | fields
        for token, values in dict(by_step).items():
            sent |= {f"step-{token}-{name}": value for name, value in values.items()}
        response = self.client.post(self.url, sent)
        if response.status_code == 302:
            return " ".join(map(str, self.client.get(response.url).context["messages"]))
        self.page = response
        return " ".join(text for errors in response.context["form"].errors.values() for text in errors)


def editor(world, user=None):
    return Clerk(user or world.college, "edit", world.round, world.scheme)


def sentences(scheme):
    return [text for _heading, found in in_words(scheme).topics for text in found]


def last_amendment(world):
    return [tuple(change) for change in describe(world.round)[-1].changes]


def test_a_college_sets_up_gpa_with_a_bonus_in_a_draft(world):
    Round.objects.update(stage="draft", has_assessments=True)
    RosterColumn.objects.create(name="退役士兵")
    CourseMark.objects.create(student=world.application.student, course="高等数学", mark="90")
    clerk = Clerk(world.college, "create", world.round, world.informatics)
    gpa = {
        "name": "绩点",
        "source": "fact",
        "fact": "gpa",
        "weight": "１００%",
        "full_mark": "5",
        "panel_size": "x",
    }
    assert clerk.send({"new1": gpa}, full_mark="5", arrange="remove:new2") == ""
    assert clerk.send(arrange="add") == ""
    bonus = {"name": "退役", "source": "fact", "fact": "column:退役士兵", "weight": "0.5", "full_mark": "1"}
    assert clerk.send({"new2": bonus | {"is_bonus": "on"}}, arrange="up:new2") == ""
    assert clerk.send(tie1="course:高等数学", tie3="step:new1") == "The scheme was saved."

    scheme = Scheme.objects.get()
    assert create_scheme(world.college, Design.of(scheme)) == scheme
    assert scheme.tie_keys == ["course:高等数学", f"step:{scheme.steps.get(position=2).pk}"]
    assert (scheme.uses.count(), scheme.changed_at, describe(scheme.round)) == (2, None, [])
    assert sentences(scheme)[:2] == [
        "Total = 退役 × 0.5 + 绩点",
        "The total is out of 5, and bonuses come on top.",
    ]
    assert Client().get(reverse("assessments:public", args=[world.round.pk])).status_code == 404
    assert Clerk(world.college, "delete", world.round, scheme).send() == "The scheme was deleted."
    logged = Entry.objects.filter(action__startswith="scheme.").order_by("pk")
    assert [entry.action for entry in logged] == ["scheme.create", "scheme.delete"]


def test_each_unsound_design_is_named(assessed_world):
    world = assessed_world
    stored = Design.of(world.scheme)

    def found(*steps, plans=stored.plans, new=False, **values):
        scheme = Scheme(round=world.round, college=world.informatics, **{"name": "方案", **values})
        steps = {f"step:new{n}": one for n, one in enumerate(steps or [step("笔试", 100)])}
        return [
            (one.field, one.text) for one in faults(Design(scheme, steps, plans), None if new else stored)
        ]

    half, line = step("笔试", 50), {"shortlist_multiple": 2}
    for faulty, field, words in [
        (found(half, step("面试", 40), step("加分", 10, is_bonus=True)), "", "add up to 90%"),
        (found(step("甲", 33), step("乙", 33), step("丙", 33)), "", "write 33.33"),
        (found(half, step("笔 试", 50)), "name", "Another step"),
        (found(step("笔试", 100, pass_mark=101)), "pass_mark", "above the full mark of 100"),
        (found(full_mark=Decimal(5), pass_mark=Decimal(60)), "pass_mark", "above the full mark of 5"),
        (found(step("笔试", 100, full_mark=0)), "full_mark", "above 0"),
        (found(step("笔试", 100, full_mark=10**6)), "full_mark", "from 0 to 10000"),
        (found(step("笔试", 100, pass_mark="0.00001")), "pass_mark", "4 decimal places"),
        (found(half, step("甲", 60), step("乙", -10)), "weight", "from 0 to 100"),
        (found(step("笔试", 100), step("加分", 0, is_bonus=True)), "weight", "more than 0"),
        (
            found(step("面试", 100, source="panel", panel_rule="trimmed", panel_size=2)),
            "panel_size",
            "least 3",
        ),
        (found(step("面试", 100, source="panel", panel_size=0)), "panel_size", "from 1"),
        (found(step("绩点", 100, source="fact", fact="category")), "fact", "Choose the fact"),
        (found(step("笔试", 100, **line)), "shortlist_multiple", "first step"),
        (found(step("体检", 0), step("面试", 100, **line)), "shortlist_multiple", "none of those"),
        (found(half, step("面试", 50, shortlist_multiple="0.9")), "shortlist_multiple", "from 1"),
        (found(tie_keys=[f"step:{world.exam.pk}"]), "tie_keys", "only by a step"),
        (found(tie_keys=["gpa", "gpa"]), "tie_keys", "twice"),
        (found(plans=[world.history_plan]), "plans", "not one of this college's"),
        (found(plans=[world.software_plan], new=True), "plans", "already has the scheme"),
        (found(plans=[], new=True), "plans", "at least one"),
    ]:
        assert [(name, words in text) for name, text in faulty] == [(field, True)], faulty
    assert (
        found(step("甲", "33.33"), step("乙", "66.67"), step("体检", 0), tie_keys=["step:new2", "gpa"]) == []
    )
    with pytest.raises(PermissionDenied):
        update_scheme(world.other_college, world.scheme, stored, revision=0)
    with pytest.raises(PermissionDenied):
        create_scheme(world.other_college, stored)
    with pytest.raises(PermissionDenied):
        delete_scheme(world.administrator, world.scheme, revision=0)


def test_a_change_after_the_opening_is_public_in_each_language(assessed_world):
    world, revision = assessed_world, assessed_world.round.revision
    clerk, stale = editor(world), editor(world, world.officer)
    exam, interview = world.exam.pk, world.interview.pk
    assert clerk.send(reason="无") == "Nothing was changed."
    errors = clerk.send({exam: {"weight": "三十"}}, note="请带学生证")
    assert "笔试 · Weight (%), or points for a bonus — This is not a number" in errors
    assert (
        clerk.send({exam: {"weight": "30"}, interview: {"weight": "70"}}) == "Give a reason for this change."
    )
    assert clerk.send(reason="学院决议", tie1=f"step:{exam}") == "The scheme was saved."
    assert "changed after you opened the page" in stale.send(name="新方案", reason="更名")

    world.scheme.refresh_from_db()
    assert (world.scheme.revision, Round.objects.get().revision) == (1, revision + 1)
    assert last_amendment(world) == [
        ("Equal totals go by", "—", "笔试"),
        ("Further information for applicants", "—", "请带学生证"),
        ("笔试 · Weight", "40%", "30%"),
        ("面试 · Weight", "60%", "70%"),
    ]
    with translation.override("zh-hans"):
        assert last_amendment(world)[2] == ("笔试 · 权重", "40%", "30%")
    page = Client().get(reverse("assessments:public", args=[world.round.pk])).text
    assert f'id="scheme-{world.scheme.pk}"' in page
    assert "Total = 笔试 × 30% + 面试 × 70%" in page
    assert "Last changed" in page

    assert (
        Clerk(world.college, "delete", world.round, world.scheme).send(reason="改为上传")
        == "The scheme was deleted."
    )
    assert [after for label, _before, after in last_amendment(world) if "Step" in label] == ["Deleted"] * 2


def test_a_change_after_marking_says_what_must_be_done_again(assessed_world):
    world = assessed_world.reach("interviewed")
    rankings.rank_by_assessment(world.college, world.round, world.computing_plan)
    exam, interview, marks = world.exam.pk, world.interview.pk, list(world.exam.marks.values())
    clerk = editor(world)
    assert "keeps every mark as it was entered" in clerk.page.text
    assert "its source cannot change" in clerk.send({exam: {"source": "panel"}}, reason="调整")
    alone = {interview: {"weight": "100", "shortlist_multiple": ""}}
    assert "笔试 has marks, a shortlist or sittings, so it cannot be removed" in clerk.send(
        alone, steps=[interview]
    )
    with pytest.raises(Refusal, match="cannot be deleted"):
        delete_scheme(world.college, world.scheme, revision=0, reason="不用了")

    assert editor(world).send(note="请带学生证", reason="补充") == "The scheme was saved."
    said = editor(world).send({interview: {"shortlist_multiple": "3"}}, reason="扩大面试")
    assert "Draw them up again: Computer Science." in said
    said = editor(world).send({interview: {"full_mark": "93", "shortlist_multiple": "2"}}, reason="调整")
    assert f"above the full mark of 93: {world.applications[0]}" in said
    assert "Rank them again before sign-off: Computer Science." in said
    assert list(world.exam.marks.values()) == marks


def test_what_a_change_voids_is_confirmed_first_and_students_are_told(assessed_world):
    world = assessed_world.reach("interviewed")
    world.scheme.steps.update(released_at=timezone.now())
    clerk = editor(world)
    said = clerk.send({world.interview.pk: {"shortlist_multiple": ""}}, reason="全部面试")
    assert said.count("will be deleted") == 2
    # What was confirmed does not cover a further change.
    said = clerk.send({world.exam.pk: {"full_mark": "150"}}, confirmed="on")
    assert ("released marks of 笔试" in said, Shortlist.objects.count()) == (True, 2)
    assert clerk.send(confirmed="on") == "The scheme was saved."

    assert not Shortlist.objects.exists()
    assert [bool(one.released_at) for one in world.scheme.steps.all()] == [False, True]
    told = Notice.objects.filter(link=reverse("desks:timeline", args=[world.round.pk]))
    assert sorted(told.values_list("student", flat=True)) == [
        one.student_id for one in world.applications[:5]
    ]
    dropped = Entry.objects.filter(action="scheme.drop_shortlist")
    assert [len(entry.before["Shortlisted"]) for entry in dropped] == [2, 2]


def test_joining_and_leaving_a_scheme_lose_nothing_in_silence(assessed_world):
    world = assessed_world.reach("interviewed")
    rankings.rank_by_assessment(world.college, world.round, world.software_plan)
    clerk = editor(world)
    said = clerk.send(plans=[world.computing_plan.pk], reason="改为上传")
    for words in (
        "keep their present order",
        "marks entered here are kept",
        "places in sittings",
        "be deleted",
    ):
        assert words in said
    clerk.send(confirmed="on")
    assert [one.plan for one in Shortlist.objects.all()] == [world.computing_plan]
    assert (world.exam.marks.count(), world.software_plan.ranking_list.entries.count()) == (5, 2)

    marks = {world.applications[5].pk: Marks(rank=1)}
    rankings.save_marks(world.other_college, world.round, world.history_plan, "in", marks)
    clerk = Clerk(world.other_college, "create", world.round, world.arts)
    assert "already have marks or exclusions: History" in clerk.send(reason="改为考核")
    assert "Rank them again before sign-off: History" in clerk.send(confirmed="on")
    assert world.history_plan.ranking_list.entries.get().position == 1


def test_a_signature_the_deadline_and_the_announcement_each_stop_a_change(assessed_world):
    world = assessed_world.reach("interviewed")
    design = Design.of(world.scheme)

    def change(user, note):
        design.scheme.note = note
        return update_scheme(
            user, world.scheme, design, revision=Scheme.objects.get().revision, reason="补充"
        )

    with time_machine.travel(world.round.ranking_deadline + timedelta(hours=1)):
        with pytest.raises(Refusal, match="deadline has passed"):
            change(world.college, "一")
        assert change(world.officer, "一")
    world.reach("allocating")
    with pytest.raises(Refusal, match="signed off: Computer Science, Software Engineering"):
        change(world.officer, "二")
    assert "signed off" in str(*get_messages(editor(world).page.wsgi_request))
    for plan in design.plans:
        rankings.reopen(world.officer, world.round, plan, "in", "修改方案")
    assert change(world.college, "二")
    Round.objects.update(stage="announced")
    with pytest.raises(Refusal, match="have been announced"):
        change(world.officer, "三")


def test_a_scheme_in_words(world):
    Round.objects.update(max_choices=2, tie_rule="lottery")
    world.round.refresh_from_db()
    scheme = Scheme.objects.create(round=world.round, college=world.informatics, pass_mark=60, places=2)
    scheme.uses.create(plan=world.plan_of(world.computing))
    exam = scheme.steps.create(position=1, name="笔试", weight="33.33", full_mark=150, pass_mark=90)
    panel = {"source": "panel", "panel_size": 5, "panel_rule": "trimmed"}
    scheme.steps.create(
        position=2, name="面试", weight="66.67", shortlist_multiple="1.2", line_ties="gpa", **panel
    )
    scheme.steps.create(position=3, name="四级", weight=20, is_bonus=True, full_mark=710)
    scheme.tie_keys = [f"step:{exam.pk}", "gpa"]
    with translation.override("zh-hans"):
        assert sentences(scheme) == [
            "总成绩 = 笔试 ÷ 150 × 33⅓ + 面试 × 66⅔% + 四级 ÷ 710 × 20",
            "总成绩满分为 100 分，加分另计。",
            "评委平均分和总成绩均四舍五入，保留 2 位小数。",
            "面试：由不少于 5 名评委独立打分，去掉一个最高分和一个最低分后取平均分。",
            "四级：没有该项成绩的考生不加分，照常参加排名。",
            "按笔试的折算得分从高到低，以各计划接收计划数的 1.2 倍（向上取整）确定面试入围名单。",
            "末位同分的，绩点高者入围；绩点无法区分的，一并入围。",
            "第一志愿考生优先入围；名额有剩余时，按志愿顺序依次补足。",
            "设人数上限的专业，此处的接收计划数为距人数上限的空额，加上申请转出该专业的人数。",
            "笔试低于 90 分者不再参加后续环节，不予排名。",
            "总成绩低于 60 分者不予排名。",
            "笔试、面试缺考者不予排名。",
            "先按志愿顺序排列，同一志愿内按总成绩从高到低排名。",
            "总成绩相同的，依次比较笔试、绩点，高者在前。",
            "仍相同的，抽签决定先后。",
        ]
