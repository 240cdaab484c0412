"""Conditions as an officer builds them."""

from html import unescape

import pytest
from django.urls import reverse

from tests.rounds.drafts import as_posted
from tests.support.plan_world import VETERAN
from transfer_portal.audit.models import Entry
from transfer_portal.audit.wording import changes
from transfer_portal.catalog.models import RosterColumn
from transfer_portal.rounds.conditions import read
from transfer_portal.rounds.eligibility import requirements
from transfer_portal.rounds.models import EligibilityRule


class Office:
    def __init__(self, world, client):
        self.world, self.client = world, client
        client.force_login(world.officer)

    def url(self, name, *args):
        return reverse(f"rounds:{name}_condition", args=[self.world.round.pk, *args])

    def post(self, url, **data):
        self.world.round.refresh_from_db()
        data = {"revision": self.world.round.revision, "reason": "按学院通知", **data}
        return unescape(self.client.post(url, data, follow=True).text)

    def add(self, *lines, scope="all", **data):
        for number, (fact, comparison, value) in enumerate(lines, 1):
            course = fact.removeprefix("course:") if fact.startswith("course:") else ""
            parts = {
                "fact": fact.removesuffix(course),
                "course": course,
                "comparison": comparison,
                "value": value,
            }
            data |= {f"{part}{number}": text for part, text in parts.items()}
        return self.post(self.url("add", scope), **data)

    def rule(self, major=None):
        return self.world.round.rules.filter(major=major).first()


@pytest.fixture
def office(plan_world, client):
    RosterColumn.objects.create(name="处分", blank_means="无")
    return Office(plan_world, client)


def test_universities_rules_become_sentences_and_open_again_as_they_were(office):
    world = office.world
    world.computing.name = "数学、计算机双学位"
    world.computing.save()
    office.add(("subjects", "includes", "物理，化学"))
    office.add(("route", "one-of", VETERAN), ("gpa_percent", "at-most", "２０％"), mode="any")
    office.add(("column:处分", "one-of", "无"), ("failed_courses", "at-most", "0"), mode="all")
    office.add(("course:线性代数", "taken", ""), cohorts=["2024"])
    office.add(("major", "none-of", f"数学、计算机双学位、{world.finance.code}"))
    office.add(("college", "one-of", world.informatics.name), ("cohort", "one-of", "25级"), mode="any")
    office.add(("route", "none-of", "普通"), ("has_transferred", "one-of", "否"), mode="any")
    assert requirements(office.rule()) == [
        "The choice of entrance-exam subjects includes “物理” or “化学”",
        f"The route is “{VETERAN}”, or the GPA is in the top 20% of the major and cohort",
        "“处分” is “无”, and no course has been failed",
        "For students of the cohort 2024, the course 线性代数 has been taken",
        f"The current major is not “{world.computing}” or “{world.finance}”",
        f"The current college is “{world.informatics}”, or the cohort is “2025”",
        "The route is not “Ordinary”, or “Has changed major before” is “否”",
    ]
    for condition in read(office.rule().conditions):
        url = office.url("edit", "all", condition.key)
        assert "The rules are saved" in office.post(url, **as_posted(office.client.get(url).context["form"]))
    assert world.round.amendments.count() == 7


def test_adding_changing_and_removing_are_amendments_in_words(office):
    world, scope = office.world, office.world.computing.pk
    assert "This field is required" in office.add(("gpa", "at-least", "3"), scope=scope, reason="")
    assert "changed after you opened" in office.add(("gpa", "at-least", "3"), scope=scope, revision=0)
    for _double_click in range(2):
        office.add(("gpa", "at-least", "3"), scope=scope, also=[world.software.pk])
    assert requirements(office.rule(world.software)) == ["The GPA is at least 3"]
    office.post(reverse("rounds:major_rule", args=[world.round.pk, scope]), note="须参加面试")
    office.post(reverse("rounds:major_rule", args=[world.round.pk, scope]), note="")

    (old,) = read(office.rule(world.computing).conditions)
    office.post(office.url("edit", scope, old.key), fact1="gpa", comparison1="at-least", value1="3.50")
    entry = Entry.objects.filter(action="rule.set").latest("pk")
    assert changes([EligibilityRule], entry.before, entry.after) == [
        ("Further conditions", "The GPA is at least 3", "The GPA is at least 3.5")
    ]
    assert "already been changed" in office.post(office.url("remove", scope, old.key))
    (new,) = read(office.rule(world.computing).conditions)
    office.post(office.url("remove", scope, new.key))
    assert office.rule(world.computing) is None
    assert world.round.amendments.count() == 6

    world.reach("ranking")
    assert "cannot be done while" in office.add(("gpa", "at-least", "2"))
    office.client.logout()
    public = office.client.get(reverse("desks:public_round", args=[world.round.pk])).text
    assert "The GPA is at least 3 → The GPA is at least 3.5" in public
    assert "at-least" not in public


def test_a_preview_counts_and_warns_and_saves_nothing(office):
    world = office.world
    for record, mark in [("", "90"), ("警告", "70")]:
        student = world.add_student(world.finance, facts={"处分": record})
        student.course_marks.create(course="高等数学（一）", mark=mark)
    page = office.add(("course:高等数学(一)", "at-least", "80"), preview="1", reason="")
    assert "The mark in 高等数学（一） is at least 80" in page
    assert "1 meet it, 1 do not, and 9 are unknown" in page
    assert "similar name: 高等数学（一）" in office.add(("course:高等数学一", "taken", ""), preview="1")
    page = office.add(("column:处分", "none-of", "警靠"), preview="1")
    assert "nobody has “警靠”. The roster has: 无, 警告." in page
    assert 'name="fact6"' in office.add(*[("gpa", "at-least", str(n)) for n in range(4)], preview="1")
    assert office.rule() is None
    page = office.add(("column:处分", "one-of", "无"))
    assert "1 meet the rules. Those who may apply but would go to review, as a fact is unknown: 9." in page


def test_each_slip_is_named_and_nothing_is_saved(office):
    for *lines, error in [
        ("Choose the fact",),
        (("", "at-least", "3"), "clear this line's value"),
        (("gpa", "includes", "3"), "comparisons: “is at least”, “is at most”."),
        (("gpa", "", "3"), "choose one of these comparisons"),
        (("gpa", "at-least", "、"), "Enter the value"),
        (("gpa", "at-least", "3,5"), "Enter one number"),
        (("gpa", "at-least", "NaN"), "Enter one number"),
        (("gpa_ratio", "at-least", "80"), "between 0 and 1."),
        (("course:", "at-least", "80"), "Enter the name of the course"),
        (("course:高数", "taken", "80"), "needs no value"),
        (("column:身份证号", "one-of", "1"), "Select a valid choice"),
        (("major", "one-of", "炼金术"), "“炼金术” does not name one major"),
        (("college", "one-of", "魔法学院"), "no college “魔法学院”"),
        (("cohort", "one-of", "2019"), "not for the cohort 2019"),
        (("route", "one-of", "特长"), f"Its routes are: Ordinary, {VETERAN}."),
        (("has_transferred", "one-of", "也许"), "Enter yes or no"),
        (("gpa", "at-least", "3"), ("gpa", "at-most", "4"), "Say whether one line is enough"),
    ]:
        assert error in office.add(*lines)
    assert office.rule() is None
