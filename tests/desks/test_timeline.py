"""The student's timeline, and the home pages of a round with review and assessment."""

import re
from datetime import timedelta
from decimal import Decimal

from django.urls import reverse
from django.utils import timezone

from tests.reviews.steps import ACCEPT, cases, rule_on, send_back
from tests.support.assessed_world import AssessedWorld
from tests.support.sign_in import signed_in
from transfer_portal.applications.models import Application
from transfer_portal.applications.services import Answers, enter_paper_applications
from transfer_portal.assessments.models import Shortlist
from transfer_portal.catalog.models import Student
from transfer_portal.desks.timeline import events_of
from transfer_portal.marking.releasing import release_marks
from transfer_portal.marking.services import Entry, save_marks
from transfer_portal.rankings.services import decide_leavers
from transfer_portal.reviews.models import Review


def story(world, index):
    application = Application.objects.get(pk=world.applications[index].pk)
    return [(one.title, one.state, *one.lines) for one in events_of(application)]


def told(world, index):
    return " | ".join(" ".join(event) for event in story(world, index))


def page(user, route, *args):
    return signed_in(user).get(reverse(route, args=args), headers={"accept-language": "en"}).text


def test_marks_and_shortlists_change_no_students_page_until_they_are_released(assessed_world):
    world = assessed_world.reach("reviewed")

    def pages():
        users = [world.account_of(one.student) for one in world.applications[:5]]
        texts = [page(user, "desks:timeline", world.round.pk) + page(user, "desks:home") for user in users]
        return [re.sub(r'value="\w{64}"', "", text) for text in texts]

    before = pages()
    world.reach("shortlisted")
    assert pages() == before

    Shortlist.objects.update(released_at=timezone.now())
    assert "Computer Science: you are shortlisted." in told(world, 0)
    # One was beyond the line and the other failed the exam, which neither may yet know.
    assert story(world, 2)[-2:] == story(world, 3)[-2:]
    assert story(world, 3)[-2] == (
        "Shortlist for 面试",
        "stopped",
        "Computer Science: you are not shortlisted.",
    )
    assert "Your mark" not in told(world, 0)

    release_marks(world.college, world.exam)
    assert story(world, 3)[-2][1::2] == ("stopped", "Your mark: 55 out of 100")
    world.reach("interviewed")
    assert "信息楼305" in told(world, 0)
    assert "Your mark: 92" not in told(world, 0)
    assert "Total" not in told(world, 0)
    release_marks(world.college, world.interview)
    assert [event[-1] for event in story(world, 0)[-3:-1]] == [
        "Your mark: 92 out of 100",
        "Your mark: 91.2 out of 100",
    ]


def test_a_choice_that_comes_after_the_shortlist_waits_until_it_is_judged(assessed_world):
    world = assessed_world.reach("interviewed")
    paper = [(world.applications[2].student, Answers([world.software]))]
    enter_paper_applications(world.officer, world.round, paper, reason="补录")
    world.applications.append(late := world.add_application(world.finance, world.computing))
    for index in (2, 6):
        rule_on(world, world.college, cases(world, index)[0], ACCEPT)
        assert "the shortlist is not out yet." in told(world, index)

    save_marks(world.college, world.exam, [Entry(late.pk, value=Decimal(65))])
    world.rank_everyone()
    assert "Software Engineering: you are not shortlisted." in told(world, 2)
    assert "Computer Science: you are not shortlisted." in told(world, 6)


def test_a_released_mark_outlasts_a_refusal_at_home_and_a_second_review(db):
    world = AssessedWorld(leaving="approval").reach("examined")
    release_marks(world.college, world.exam)
    before = story(world, 0)
    decide_leavers(world.officer, world.round, world.finance, {world.application.pk: "不同意转出"})
    assert story(world, 0) == before
    rule_on(world, world.college, cases(world, 2)[0], send_back())
    assert "Your mark: 70 out of 100" in told(world, 2)


def test_a_final_round_keeps_the_marks_that_counted(assessed_world):
    world = assessed_world
    bonus = world.scheme.steps.create(
        position=3, name="绩点", source="fact", fact="gpa", is_bonus=True, weight=4, full_mark=4
    )
    world.reach("interviewed")
    for step in (world.exam, world.interview, bonus):
        release_marks(world.college, step)
    world.reach("announced")
    announced = [story(world, index)[:-1] for index in range(5)]
    world.reach("final")
    Student.objects.update(gpa=Decimal(2))
    final = [story(world, index) for index in range(5)]
    assert [events[: len(before)] for events, before in zip(final, announced, strict=True)] == announced
    assert announced[0][-1] == ("Total", "done", "Your mark: 95.14 out of 100")
    assert final[0][-2] == final[2][-1] == ("Result", "done", "The lists are final.")
    assert final[0][-1][:2] == ("Joining your new major", "now")


def test_review_is_told_choice_by_choice_and_leads_the_home_page(assessed_world):
    world = assessed_world.reach("ranking")
    both = world.applications[1]
    decided = {"application": both, "version": 1, "author": world.college}
    Review.objects.create(plan=world.computing_plan, decision="refused", reason="先修课程不足", **decided)
    due_at = timezone.now() + timedelta(days=2)
    Review.objects.create(
        plan=world.software_plan, decision="returned", reason="成绩单", due_at=due_at, **decided
    )
    assert [event[:2] for event in story(world, 1)] == [
        ("Submitted", "done"),
        ("Review: Computer Science", "stopped"),
        ("Review: Software Engineering", "now"),
        ("Software Engineering · 笔试", "later"),
        ("Software Engineering · Shortlist for 面试", "later"),
        ("Software Engineering · 面试", "later"),
        ("Result", "later"),
    ]
    home = page(world.account_of(both.student), "desks:home")
    assert "Refused at review: 先修课程不足" in home
    assert "成绩单" in home
    assert "Applications that wait for your review: 4." in page(world.college, "desks:home")


def test_an_assessor_is_told_how_many_are_left(assessed_world):
    world = assessed_world.reach("interviewing")
    assert "still to score: 3." in page(world.assessor, "desks:home")
    assert "No round needs anything from you now." in page(world.other_assessor, "desks:home")


def test_a_round_that_only_ranks_shows_none_of_it(world):
    world.reach("ranking")
    texts = [
        page(world.student, "desks:home"),
        page(world.college, "desks:home"),
        page(world.college, "rankings:desk", world.round.pk),
        page(world.officer, "desks:overview", world.round.pk),
        page(world.student, "desks:public_round", world.round.pk),
    ]
    assert re.findall(r'href="[^"]*/(?:review|schemes|materials|progress|applicants)/', "".join(texts)) == []
