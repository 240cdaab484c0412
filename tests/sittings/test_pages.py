from datetime import timedelta

from django.db import connection
from django.test.utils import CaptureQueriesContext

from tests.sittings.steps import at, seated, told, unplanned, url
from tests.support.sign_in import signed_in


def typed(moment):
    return f"{moment:%Y-%m-%dT%H:%M}"


def test_a_clerk_plans_places_tells_and_cancels(assessed_world):
    world = unplanned(assessed_world)
    client, step = signed_in(world.college), (world.scheme, world.exam)
    good = {"starts_at": typed(at(9)), "ends_at": typed(at(11)), "room": "一教101", "size": 30, "revision": 0}
    for fault, words in [
        ({"ends_at": typed(at(9))}, "must end after it starts"),
        ({"starts_at": typed(at(9) - timedelta(days=365))}, "before applications open"),
        ({"starts_at": "0001-01-01T00:00"}, "before applications open"),
        ({"ends_at": "9999-12-31T23:59"}, "half a year"),
        ({"size": 0}, "greater than or equal to 1"),
    ]:
        text = client.post(url(world, "add", *step), good | fault).text
        assert words in text and "一教101" in text
    assert not world.exam.sittings.exists()

    def press(name, *things, **data):
        return client.post(url(world, name, *things), data, follow=True).text

    assert "Next: place the candidates" in press("add", *step, **good)
    assert "Next: check the sittings" in press("place_all", *step, order="number")
    sitting = world.exam.sittings.get()
    for _twice in range(2):
        assert "Every candidate has been told" in press("release", *step, sittings=sitting.pk, revision=1)
    assert "changed after you opened" in press("edit", sitting, **good | {"room": "二教201"})
    assert "二教201" in press("edit", sitting, **good | {"room": "二教201", "revision": 2})
    press("place", *step, world.application, seen=sitting.pk, sitting=0)
    assert (seated(world, sitting), len(told(world, 0))) == ([1, 2, 3, 4], 3)
    assert "required" in press("delete", sitting, revision=4)
    assert "The sitting is deleted" in press("delete", sitting, revision=4, reason="停电")
    assert not world.exam.placements.exists()


def test_each_assessor_has_a_blank_sheet_and_an_administrator_only_reads(assessed_world):
    world = assessed_world.reach("interviewed")
    client, sitting = signed_in(world.administrator), world.interview_sitting
    sitting.panel.filter(seat=2).delete()
    response = client.get(url(world, "score_sheets", sitting))
    assert response.context["markers"] == ["Assessor 1 吴刚", "Assessor 2", "Assessor 3 曹阳"]
    assert response.text.count("Score (out of 100)") == 3 and ">92<" not in response.text
    for page in (url(world, "list", world.scheme), url(world, "sitting", sitting)):
        assert not any(word in client.get(page).text for word in ("/add/", "/edit/", "/candidates/"))


def test_more_candidates_cost_no_more_queries(assessed_world):
    world = assessed_world
    world.round.reviewer = ""
    world.round.save()
    late = [world.add_application(world.finance, world.computing) for _each in range(4)]
    client, sitting = signed_in(world.reach("reviewed").college), world.exam_sitting
    pages = [
        url(world, "list", world.scheme),
        *(url(world, name, sitting) for name in ("sitting", "sign_in_sheet")),
    ]

    def queries():
        with CaptureQueriesContext(connection) as captured:
            assert all(client.get(page).status_code == 200 for page in pages)
        return len(captured)

    before = min(queries(), queries())
    for number, application in enumerate(late, 6):
        sitting.placements.create(step=world.exam, application=application, number=number)
    assert queries() == before
