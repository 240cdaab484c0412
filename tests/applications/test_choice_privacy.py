"""What staff see of an application with several choices."""

import csv
import io

import pytest
from django.urls import reverse

from tests.applications.test_archives import opened
from tests.applications.test_choice_pages import facts
from tests.applications.test_plans import client_of
from tests.support.choice_world import ChoiceWorld
from transfer_portal.applications.services import Answers, submit
from transfer_portal.applications.urls import urlpatterns
from transfer_portal.core import files
from transfer_portal.rounds.models import Round

POSITIONS = ("First choice", "Second choice", "Third choice", "第一志愿", "第二志愿", "第三志愿")


def applied(rule):
    """A student of finance who has put history first, then software and computing, after another order."""
    world = ChoiceWorld(rule=rule)
    Round.objects.update(max_choices=3)
    evidence = [{"name": "证书.pdf", "digest": files.store(b"%PDF-1.7")}]
    answers = Answers([world.history, world.software, world.computing], "理由", evidence=evidence)
    submit(world.student, world.round, answers, version=1)
    world.home_college = world.add_staff("business", "钱进", world.business)
    return world


def about_the_student(response, world):
    if "zip" in response["Content-Type"]:
        return str(opened(response)[1].get(world.application.student.number, ""))
    return response.getvalue().decode()


def everything_read_by(user, world):
    """The text of every page and file of this app that opens for the user, in both languages."""
    ids = {"round_id": world.round.pk, "application_id": world.application.pk, "major_id": world.history.pk}
    ids |= {"student_id": world.application.student_id, "upload_id": 1}
    client, found = client_of(user), {}
    # The page of materials lists the college's own plans, and reads no application.
    for pattern in (pattern for pattern in urlpatterns if pattern.name != "materials"):
        for version, major in ((1, world.history), (2, world.computing)):
            values = {**ids, "version": version, "index": 0, "plan_id": world.plan_of(major).pk}
            url = reverse(
                f"applications:{pattern.name}",
                kwargs={name: values[name] for name in pattern.pattern.converters},
            )
            for language in ("en", "zh-hans"):
                for query in ({}, {"export": "csv"}):
                    response = client.get(url, query, headers={"Accept-Language": language})
                    if response.status_code == 200 and (text := about_the_student(response, world)):
                        found[pattern.name] = found.get(pattern.name, "") + text
    return found


@pytest.mark.parametrize("rule", ["in-turn", "parallel"])
def test_a_college_reads_the_application_and_only_its_own_choices(db, rule):
    world = applied(rule)
    for user, own, positions in [
        (
            world.college,
            [world.software, world.computing],
            {"Second choice", "Third choice", "第二志愿", "第三志愿"},
        ),
        (world.other_college, [world.history], {"First choice", "第一志愿"}),
        (world.home_college, [], set()),
    ]:
        pages = everything_read_by(user, world)
        assert pages.keys() == {"detail", "evidence", *(["archive"] if own else [])}
        text = "".join(pages.values())
        for major in (world.history, world.software, world.computing):
            assert (major.name in text, major.name_en in text) == (major in own, major in own)
        assert {label for label in POSITIONS if label in text} == (positions if rule == "in-turn" else set())


def test_under_parallel_choices_the_order_of_a_colleges_own_two_says_nothing(db):
    world = applied("parallel")
    url = reverse("applications:detail", args=[world.round.pk, world.application.pk])
    before = facts(client_of(world.college).get(url))
    submit(world.student, world.round, Answers([world.computing, world.software]), version=2)
    assert facts(client_of(world.college).get(url)) == before
    assert [major for _label, major in before] == ["Computer Science", "Software Engineering"]


def test_a_college_that_was_taken_off_the_list_reads_nothing(db):
    world = applied("in-turn")
    submit(world.student, world.round, Answers([world.computing]), version=2)
    assert everything_read_by(world.other_college, world) == {}


def test_the_office_reads_sorts_and_filters_by_every_choice(choice_world):
    world, client = choice_world, client_of(choice_world.officer)
    url = reverse("applications:list", args=[world.round.pk])

    def exported(**query):
        text = client.get(url, {"export": "csv", **query}).getvalue().decode("utf-8-sig")
        return [(row["First choice"], row["Second choice"]) for row in csv.DictReader(io.StringIO(text))]

    computing, software = "Computer Science", "Software Engineering"
    assert exported(sort="choice_2") == [
        *[(computing, "Finance")] * 2,
        (software, computing),
        *[(computing, software)] * 2,
        ("History", ""),
    ]
    assert sorted(exported(major=world.software.pk)) == [
        (computing, "Finance"),
        *[(computing, software)] * 2,
        (software, computing),
    ]
    detail = client.get(reverse("applications:detail", args=[world.round.pk, world.application.pk]))
    assert facts(detail) == [("First choice", computing), ("Second choice", software)]
