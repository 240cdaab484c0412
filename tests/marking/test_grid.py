from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from tests.marking.helpers import Page, box, give, grid, held
from transfer_portal.applications.models import Application, Choice
from transfer_portal.catalog.models import Student
from transfer_portal.core.refusals import Refusal
from transfer_portal.marking.services import Entry, save_marks
from transfer_portal.marking.takers import Takers
from transfer_portal.rankings.services import rank_by_assessment, sign_off


def test_faults_stand_at_their_cells_and_nothing_is_saved_until_all_are_mended(assessed_world):
    world = assessed_world.reach("reviewed")
    typed = {box(world, index): text for index, text in enumerate(["９０.５", "101", "good", "缺考", "回避"])}
    page = grid(world, world.exam).send(typed)
    assert page.errors.keys() == {box(world, index) for index in (1, 2, 4)}
    assert page.errors[box(world, 1)] == "101 is above the full mark of 100."
    assert typed.items() <= page.values.items()
    assert not held(world, world.exam)

    page.send({box(world, 1): "0", box(world, 2): "", box(world, 4): "", box(world, 4, "exclusion"): "作弊"})
    marks = {(0, 0): Decimal("90.5"), (1, 0): 0, (3, 0): "absent", (4, 0): "excluded"}
    assert held(world, world.exam) == marks
    assert "Marks changed: 0" in page.send().text
    assert "excluded candidate" in page.send({box(world, 4): "80"}).errors[box(world, 4)]
    page.send({box(world, 4, "exclusion"): "", box(world, 0): ""})
    assert held(world, world.exam) == {(1, 0): 0, (3, 0): "absent", (4, 0): 80}


def test_two_clerks_lose_nothing(assessed_world):
    world = assessed_world.reach("examined")
    first, second = grid(world, world.exam), grid(world, world.exam, world.officer)
    first.send({box(world, 0): "91", box(world, 1): "86"})
    second.send({box(world, 1): "87", box(world, 2): "71"})
    assert [*second.errors] == [box(world, 1)]
    assert f"{world.college.name} changed this to “86”" in second.errors[box(world, 1)]
    assert [held(world, world.exam)[index, 0] for index in range(3)] == [91, 86, 70]
    second.send()
    assert [held(world, world.exam)[index, 0] for index in range(3)] == [91, 87, 71]
    with pytest.raises(Refusal, match="changed after you opened"):
        save_marks(world.college, world.exam, [Entry(world.applications[0].pk, value=Decimal(1), seen=0)])


def test_a_panels_scores(assessed_world):
    world = assessed_world.reach("interviewing")
    step, page = world.interview, grid(world, world.interview)
    assert all(one.name in page.text for one in world.panel)
    assert box(world, 2, 1) not in page.values
    step.marks.create(application=world.applications[0], seat=1, value=90, author=world.assessor)
    page.send({box(world, 0, 2): "91", box(world, 0, 3): "回避", box(world, 1, 1): "缺考"})
    assert held(world, step) == {(0, 1): 90, (0, 2): 91, (0, 3): "excused", (1, 0): "absent"}

    assert "both absent and scored" in page.send({box(world, 1, 2): "70"}).errors[box(world, 1, 2)]
    page.send({box(world, 1, "absent"): None, box(world, 0, 1): "80"})
    assert "assessor's own score" in page.errors["reason"]
    page.send({"reason": "评委误录"})
    assert held(world, step) == {(0, 1): 80, (0, 2): 91, (0, 3): "excused", (1, 2): 70}
    url = reverse("marking:history", args=[world.round.pk, world.scheme.pk, world.applications[0].pk])
    history = Page(world.administrator, url).text
    assert all(words in history for words in ("评委误录", world.assessor.name, "Replaced"))

    with pytest.raises(Refusal, match="panel has no Assessor 4"):
        give(world, step, 0, 80, seat=4)
    world.interview_sitting.panel.all().delete()
    grid(world, step, query="?seats=4").send({box(world, 0, 4): "75"})
    assert held(world, step)[0, 4] == 75


def test_the_rosters_value_is_set_aside_only_with_a_reason(assessed_world):
    world = assessed_world.reach("reviewed")
    step = world.scheme.steps.create(
        position=0, name="学业", weight=0, source="fact", fact="gpa", full_mark=5
    )
    Student.objects.filter(pk=world.applications[0].student_id).update(gpa="3.21")
    page = grid(world, step)
    assert ">3.21</td>" in page.text
    assert "roster's value" in page.send({box(world, 0): "3.5"}).errors["reason"]
    page.send({"reason": "成绩单为准"})
    assert [(row.value, row.reason) for row in step.marks.all()] == [(Decimal("3.5"), "成绩单为准")]


def test_a_list_signed_meanwhile_keeps_its_marks(assessed_world):
    world = assessed_world.reach("interviewed")
    page = grid(world, world.exam)
    rank_by_assessment(world.college, world.round, world.software_plan)
    sign_off(world.college, world.round, world.software_plan, "in")
    assert "signed off" in page.send({box(world, 4): "99"}).errors[box(world, 4)]
    # This candidate's other list is still open, so the college is told which one is in the way.
    takers, both = Takers(world.exam), world.applications[1].pk
    assert takers.obstacle(world.college, both).startswith("Software Engineering · This list is signed off.")
    assert takers.obstacle(world.assessor, both).startswith("This list is signed off.")
    page = grid(world, world.exam)
    assert box(world, 4) not in page.values
    page.send({box(world, 3): "56"})
    assert [held(world, world.exam)[index, 0] for index in (3, 4)] == [56, 80]


def test_a_wide_panel_of_many_candidates_fits_one_request(assessed_world):
    world = assessed_world.reach("ranking")
    world.round.reviewer = ""
    world.round.save()
    step = world.scheme.steps.create(position=0, name="试讲", weight=0, source="panel", panel_size=20)
    model = world.applications[0]
    for number in range(60):
        copy = Application.objects.get(pk=model.pk)
        copy.pk, copy.code, copy.student = None, f"COPY{number}", world.add_student(world.finance)
        copy.save()
        Choice.objects.create(application=copy, position=1, plan=world.computing_plan, major=world.computing)
    page = grid(world, step)
    typed = {name: "80" for name in page.values if name.rpartition("-")[2].isdigit()}
    with CaptureQueriesContext(connection) as queries:
        page.send(typed | {"next": ""})
    assert len(queries) < 200
    assert step.marks.count() == len(typed) > 800
    assert page.response.context["page"].number == 2
