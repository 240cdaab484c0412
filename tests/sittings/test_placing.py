from hashlib import sha256

import pytest
import time_machine
from django.core.exceptions import PermissionDenied

from tests.sittings.steps import add, at, history_exam, placement, release, seated, told, unplanned, url
from tests.support.sign_in import signed_in
from transfer_portal.audit.models import Entry
from transfer_portal.core.refusals import Refusal
from transfer_portal.sittings import services
from transfer_portal.sittings.placing import clear_places, place_all, place_one
from transfer_portal.sittings.rolls import Roll
from transfer_portal.sittings.timeline import appointments


def move(world, index, source, target, **options):
    step, pk = (source or target).step, world.applications[index].pk
    place_one(world.college, step, pk, target and target.pk, seen=source and source.pk, **options)


def test_everybody_is_placed_once_or_nobody_is(assessed_world):
    world = unplanned(assessed_world)
    first = add(world, world.exam, "一教101", size=3)
    with pytest.raises(Refusal, match=r"to place: 5\. Free places: 3\..*make 2 more"):
        place_all(world.college, world.exam, drawn=False)
    assert seated(world, first) == []

    second = add(world, world.exam, "一教102", size=3)
    move(world, 0, None, second)
    for outsider in (world.other_college, world.administrator):
        with pytest.raises(PermissionDenied):
            place_all(outsider, world.exam, drawn=False)
    assert place_all(world.college, world.exam, drawn=False) == 4
    assert (seated(world, first), seated(world, second)) == ([1, 2, 3], [0, 4])

    entries = Entry.objects.count()
    assert place_all(world.college, world.exam, drawn=True) == 0
    assert add(world, world.exam, "一教102", size=3) == second
    move(world, 0, None, second)
    assert (Entry.objects.count(), told(world, 0)) == (entries, [])

    with pytest.raises(Refusal, match="is full"):
        move(world, 0, second, first)
    with pytest.raises(Refusal, match="changed after you opened"):
        move(world, 1, None, second)
    with pytest.raises(Refusal, match="not a candidate"):
        move(world, 5, None, second)
    with pytest.raises(Refusal, match="has 3 candidates"):
        services.change_sitting(
            world.college, first, {"size": 2}, Roll(world.exam).sittings[first.pk].revision
        )


def test_the_draw_can_be_checked_and_is_the_same_each_time(assessed_world):
    world = unplanned(assessed_world)
    world.round.lottery_seed = "seed"
    world.round.save()
    sitting = add(world, world.exam, "一教101")

    def key(index):
        return sha256(
            f"order:{world.exam.pk}:seed:{world.applications[index].student.number}".encode()
        ).digest()

    for _attempt in range(2):
        clear_places(world.college, world.exam)
        assert place_all(world.college, world.exam, drawn=True) == 5
        assert seated(world, sitting) == sorted(range(5), key=key)
    release(world, world.exam, sitting)
    clear_places(world.college, world.exam)
    assert sitting.placements.count() == 5


def test_candidates_wait_for_the_deadline_for_review_and_for_a_released_shortlist(assessed_world):
    world = assessed_world
    sitting = add(world, world.interview, "信息楼305")
    page = url(world, "list", world.scheme)
    for point, step, refusal, words in [
        ("applying", world.exam, "stage", "after applications close"),
        ("ranking", world.exam, "wait for review: 5", "wait for review: 5"),
        ("shortlisted", world.interview, "shortlist is released", "shortlist is released"),
    ]:
        world.reach(point)
        with pytest.raises(Refusal, match=refusal):
            place_all(world.college, step, drawn=False)
        assert words in signed_in(world.college).get(page).text
    world.reach("interviewing").interview_sitting.delete()
    place_all(world.college, world.interview, drawn=False)
    assert seated(world, sitting) == [0, 1, 4]


def test_a_latecomer_is_not_put_in_a_sitting_that_is_over(assessed_world):
    world = unplanned(assessed_world)
    morning, evening = add(world, world.exam, "一教101"), add(world, world.exam, "一教101", hour=18)
    move(world, 0, None, morning)
    release(world, world.exam, morning)
    with time_machine.travel(at(12)):
        place_all(world.college, world.exam, drawn=False)
    assert seated(world, evening) == [1, 2, 3, 4]


def test_scores_hold_a_candidate_and_the_announcement_ends_all_change(assessed_world):
    world = assessed_world.reach("interviewed")
    sitting, other = world.interview_sitting, add(world, world.interview, "信息楼306")
    for change in (
        lambda: move(world, 0, sitting, other),
        lambda: move(world, 0, sitting, None),
        lambda: services.delete_sitting(world.college, sitting, 0, "停电"),
    ):
        with pytest.raises(Refusal, match="must stay"):
            change()
    world.reach("announced")
    for change in (
        lambda: add(world, world.exam, "一教102"),
        lambda: move(world, 0, world.exam_sitting, None),
    ):
        with pytest.raises(Refusal, match="stage"):
            change()


def test_a_clash_is_avoided_and_tells_a_college_only_the_time(assessed_world):
    world = unplanned(assessed_world)
    essay = history_exam(world, 0)
    theirs = add(world, essay, "文科楼7", hour=10)
    place_one(world.other_college, essay, world.application.pk, theirs.pk, seen=None)
    morning, noon = add(world, world.exam, "一教101"), add(world, world.exam, "一教101", hour=12)
    place_all(world.college, world.exam, drawn=False)
    assert (seated(world, morning), seated(world, noon)) == ([1, 2, 3, 4], [0])
    assert "also booked" not in signed_in(world.college).get(url(world, "list", world.scheme)).text

    move(world, 0, noon, morning)
    pages = [url(world, "sitting", morning), url(world, "list", world.scheme)]
    pages += [
        url(world, name, world.scheme, world.exam, *more)
        for name, *more in [("release",), ("place", world.application)]
    ]
    texts = [signed_in(world.college).get(page).text for page in pages]
    assert all("another sitting" in text for text in texts)
    assert "10:00–12:00" in texts[0]
    assert not any(
        word in "".join(texts) for word in ("文科楼", "Humanities", "史学写作", "History", "文学院")
    )
    assert "School of Humanities · 史学写作 · 文科楼7" in signed_in(world.administrator).get(pages[0]).text

    release(world, world.exam, morning)
    assert [one.clashes for one in appointments(world.application)] == [[]]
    release(world, essay, theirs)
    assert [one.clashes for one in appointments(world.application)] == [[theirs], [morning]]
    ticket = url(world, "ticket", placement(world, world.exam, 0))
    assert "史学写作" in signed_in(world.student).get(ticket).text

    add(world, essay, "一教 １０１", hour=13)
    text = signed_in(world.college).get(url(world, "sitting", noon)).text
    assert "also booked" in text and "13:00–15:00" in text and "Humanities" not in text
