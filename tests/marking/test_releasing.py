import pytest

from tests.marking.helpers import Page, give, told
from transfer_portal.core.refusals import Refusal
from transfer_portal.marking.progress import step_url
from transfer_portal.marking.releasing import release_marks


def test_marks_are_released_once_complete_and_a_later_change_is_told(assessed_world):
    world = assessed_world
    for point, step, words in [
        ("ranking", world.exam, "wait for review"),
        ("reviewed", world.exam, "have no mark"),
        ("shortlisted", world.interview, "not been released"),
    ]:
        with pytest.raises(Refusal, match=words):
            release_marks(world.reach(point).college, step)
    Page(world.college, step_url("release", world.exam)).send()
    release_marks(world.college, world.exam)
    assert told(world) == dict.fromkeys(range(5), "Your mark for 笔试 is out")
    with pytest.raises(Refusal, match="needs a reason"):
        give(world, world.exam, 3, 56, reason=" ")
    give(world, world.exam, 3, 56, reason="复核更正")
    assert told(world) == {3: "Your mark for 笔试 has changed"}


def test_a_score_that_leaves_the_panels_mark_as_it_was_is_not_told(assessed_world):
    world = assessed_world.reach("interviewed")
    world.scheme.steps.update(panel_rule="trimmed")
    release_marks(world.officer, world.interview)
    assert told(world).keys() == {0, 1, 4}
    give(world, world.interview, 0, 99, seat=3, reason="评委误录")
    assert told(world) == {}
    give(world, world.interview, 0, 93, seat=2, reason="评委误录")
    assert told(world).keys() == {0}
