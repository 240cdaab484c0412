"""The office keys in one paper application."""

import pytest
from django.urls import reverse

from tests.applications.test_choices import allow
from tests.applications.test_plans import client_of
from tests.support.plan_world import VETERAN
from transfer_portal.applications.services import Answers, submit
from transfer_portal.audit.models import Entry


def form_url(world, student):
    return reverse("applications:paper_form", args=[world.round.pk, student.pk])


def key_in(world, student, **typed):
    data = {"version": 0, "accepts_lower_year": "no", **typed}
    return client_of(world.officer).post(form_url(world, student), data, follow=True)


def faults(page):
    return " ".join(fault for found in page.context["form"].errors.values() for fault in found)


def test_the_student_is_found_by_number_or_name(world):
    first, second = (world.add_student(world.history, name="林晓", number=n) for n in ("9001", "90012"))
    client, url = client_of(world.officer), reverse("applications:paper", args=[world.round.pk])
    assert client.get(url, {"q": " ９００１"}).url == form_url(world, first)
    namesakes = client.get(url, {"q": "林晓"}).text
    assert form_url(world, first) in namesakes
    assert form_url(world, second) in namesakes
    assert "Nothing matches" in client.get(url, {"q": "无此人"}).text


def test_it_is_marked_as_on_paper_with_a_receipt_and_sending_it_twice_changes_nothing(world):
    student = world.add_student(world.history)
    for _sending in range(2):
        page = key_in(world, student, target_major=world.finance.pk, phone="138 0013 8000")
        application = student.applications.get()
        assert f"Receipt code: {application.code}" in page.text
    assert (application.majors, application.on_paper) == ([world.finance], True)
    assert (application.phone, application.version) == ("13800138000", 1)
    assert application.code in student.notices.get().body_en


@pytest.mark.parametrize(
    ("majors", "cause"),
    [
        (["software", "history"], "History (Second choice): This major can only be a first choice."),
        (["software", "software"], "on the list already"),
        (["", "software"], "required"),
        (["history", "software"], ""),
    ],
)
def test_several_choices_are_checked_as_the_students_own_are(choice_world, majors, cause):
    world, student = choice_world, choice_world.add_student(choice_world.finance)
    chosen = {f"choice_{n}": name and getattr(world, name).pk for n, name in enumerate(majors, 1)}
    page = key_in(world, student, **chosen)
    if cause:
        assert cause in faults(page)
        assert not student.applications.exists()
    else:
        assert student.applications.get().majors == [world.history, world.software]


def test_cohort_and_route_pick_the_plan(plan_world):
    world = plan_world
    older, veteran = world.add_student(world.history, cohort="2024"), world.add_student(world.history)
    assert "accept dropping a year" in faults(key_in(world, older, target_major=world.software.pk))
    key_in(world, veteran, target_major=world.computing.pk, route=VETERAN)
    assert veteran.applications.get().choices.get().plan == world.veterans


def test_an_ineligible_student_gets_no_form_and_no_application(world):
    student = world.add_student(world.history)
    world.round.rules.create(min_gpa="3.99")
    page = client_of(world.officer).get(form_url(world, student)).text
    assert "A GPA of at least 3.99" in page
    assert 'name="target_major"' not in page
    assert "A GPA of at least 3.99" in faults(key_in(world, student, target_major=world.finance.pk))


def test_an_application_is_replaced_only_by_someone_who_saw_it_and_said_so(world):
    student = world.add_student(world.history)
    submit(world.account_of(student), world.round, Answers([world.finance], "自述"))
    other = {"target_major": world.software.pk, "version": 1, "replaces": "on"}
    assert "Tick this" in faults(key_in(world, student, **other | {"replaces": ""}))
    assert "changed after you opened" in faults(key_in(world, student, **other | {"version": 0}))
    assert "kept as it is" in faults(key_in(world, student, **other | {"target_major": world.finance.pk}))
    assert student.applications.get().statement == "自述"
    key_in(world, student, **other)
    assert student.applications.get().majors == [world.software]


def test_after_the_deadline_it_needs_a_reason_and_an_announcement_ends_it(world):
    late, too_late = world.add_student(world.history), world.add_student(world.history)
    typed = {"target_major": world.finance.pk}
    assert list(key_in(world.reach("ranking"), late, **typed).context["form"].errors) == ["reason"]
    key_in(world, late, **typed, reason="病假补交")
    assert Entry.objects.get(action="application.submit").reason == "病假补交"
    world.reach("announced")
    assert "take the round back" in client_of(world.officer).get(form_url(world, too_late), follow=True).text
    assert "take the round back" in faults(key_in(world, too_late, **typed, reason="补交"))


def test_a_gap_among_the_choices_is_not_closed_in_silence(choice_world):
    world, student = allow(choice_world, 3), choice_world.add_student(choice_world.finance)
    page = key_in(world, student, choice_1=world.history.pk, choice_3=world.software.pk)
    assert list(page.context["form"].errors) == ["choice_2"]


def test_the_list_gives_the_rosters_phone_for_an_application_without_one(world):
    student = world.add_student(world.history, phone="13900139000")
    client, url = client_of(world.officer), reverse("applications:list", args=[world.round.pk])
    key_in(world, student, target_major=world.finance.pk)
    assert "13900139000" in client.get(url).text
    assert "13900139000" in client.get(url, {"export": "csv"}).getvalue().decode()
    student.applications.update(phone="13800138000")
    assert "13900139000" not in client.get(url).text


def test_a_final_rounds_list_says_that_the_class_is_todays(world):
    world.add_student(world.history, class_name="历史2501")
    client, url = client_of(world.officer), reverse("applications:list", args=[world.round.pk])
    assert "Present class" not in client.get(url).text
    world.reach("final")
    assert "Present class" in client.get(url).text
