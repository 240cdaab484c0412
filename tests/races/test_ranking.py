from functools import partial

import pytest

from tests.races.threads import is_refusal, overlap, together
from tests.support.world import run_jobs
from transfer_portal.allocation.inputs import current_runs
from transfer_portal.allocation.services import start_run
from transfer_portal.core.refusals import Refusal
from transfer_portal.publication.services import announce
from transfer_portal.rankings.services import reopen, sign_off
from transfer_portal.rankings.standings import standings
from transfer_portal.sheets import write_csv
from transfer_portal.uploads.models import Upload
from transfer_portal.uploads.services import confirm, import_file, preview

pytestmark = pytest.mark.django_db(transaction=True)

# Places in `world.applications` of those who want Computer Science. World ranks them 0, 3, 4.
ONE_ORDER, ANOTHER_ORDER = (4, 3, 0), (3, 0, 4)


def upload(action, world, actor, order):
    students = [world.applications[place].student for place in order]
    sheet = write_csv(
        ["学号", "姓名", "排名"], [(s.number, s.name, rank) for rank, s in enumerate(students, 1)]
    )
    scope = f"{world.computing.pk}-in"
    return action(actor, "rankings", "排名.csv", sheet, round_id=world.round.pk, scope=scope)


def confirming(world, actor, order):
    return partial(confirm, actor, upload(preview, world, actor, order))


def stored_order(world):
    ids = [application.pk for application in world.applications]
    return tuple(map(ids.index, standings(world.round).lists[world.plan_of(world.computing).pk, "in"].ranked))


def order_in(run, world):
    codes = [application.code for application in world.applications]
    major = next(major for major in run.problem.majors if major.id == world.computing.code)
    return tuple(map(codes.index, major.in_ranking))


@pytest.mark.parametrize("race", [overlap, together])
def test_of_two_uploads_of_one_list_exactly_one_is_written(world, race):
    world.reach("ranking")
    first, second = race(
        confirming(world, world.college, ONE_ORDER), confirming(world, world.officer, ANOTHER_ORDER)
    )
    assert is_refusal(first) != is_refusal(second)
    assert stored_order(world) == (ONE_ORDER if is_refusal(second) else ANOTHER_ORDER)
    assert Upload.objects.filter(status="done").count() == 1


def test_one_preview_confirmed_twice_is_written_once(world):
    click = confirming(world.reach("ranking"), world.college, ONE_ORDER)
    first, second = overlap(click, click)
    assert first.confirmed_at == second.confirmed_at
    assert stored_order(world) == ONE_ORDER


@pytest.fixture
def correct(world):
    """With every list signed off, an officer reopens one, uploads it afresh and signs it again."""
    world.reach("ranking").rank_everyone()

    def correct(*, sign=True):
        reopen(world.officer, world.round, world.computing, "in", "Wrong marks")
        upload(import_file, world, world.officer, ONE_ORDER)
        if sign:
            sign_off(world.officer, world.round, world.computing, "in")

    return correct


def test_a_run_cannot_start_across_an_unsigned_upload(world, correct):
    _, run = overlap(partial(correct, sign=False), partial(start_run, world.officer, world.round))
    assert "not signed off" in str(run)
    assert not world.round.runs.exists()


def test_a_run_started_during_an_upload_has_the_new_list(world, correct):
    _, run = overlap(correct, partial(start_run, world.officer, world.round))
    assert order_in(run, world) == ONE_ORDER


def test_an_upload_during_a_runs_start_makes_the_run_stale(world, correct):
    run, _ = overlap(partial(start_run, world.officer, world.round), correct)
    run_jobs()
    assert (order_in(run, world), stored_order(world)) == ((0, 3, 4), ONE_ORDER)
    world.round.refresh_from_db()
    assert current_runs(world.round) == []
    with pytest.raises(Refusal):
        announce(world.administrator, world.round, run)


def test_two_starts_make_one_run(world):
    world.reach("ranking").rank_everyone()
    start = partial(start_run, world.officer, world.round)
    assert overlap(start, start) == [world.round.runs.get()] * 2
