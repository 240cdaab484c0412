from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from transfer_portal.applications.models import Application
from transfer_portal.catalog.models import College
from transfer_portal.planning.overview import MOST_PERIODS, overview_context
from transfer_portal.rankings.models import RankingList
from transfer_portal.rounds.models import Quota, Stage
from transfer_portal.rounds.quotas import add_head_count_plans


def overview(world):
    return overview_context(world.round)["overview"]


def figures(world, name):
    return list(overview(world)["panels"][name].figures.as_values())[1:]


def live(client, world):
    client.force_login(world.officer)
    return client.get(reverse("planning:live", args=[world.round.pk]), headers={"HX-Request": "true"})


def test_demand_is_set_against_room_with_the_most_pressed_major_first(world):
    world.round.quotas.filter(major=world.software).update(ceiling=None)
    assert figures(world, "demand") == [
        ["Finance", 2, 0, 2, 0],
        ["Computer Science", 1, 0, 3, 1],
        ["History", 3, 1, 0, 2],
        ["Software Engineering", 1, 0, 2, "No limit"],
    ]
    assert overview(world)["oversubscribed"] == 2


def test_flows_run_from_row_to_column_and_leave_out_the_withdrawn(world):
    Application.objects.filter(pk=world.applications[6].pk).update(status="withdrawn", is_live=False)
    assert figures(world, "flows") == [
        ["School of Informatics", 1, 1, 0],
        ["School of Economics", 2, 0, 0],
        ["School of Humanities", 2, 0, 0],
    ]
    assert (overview(world)["applications"], overview(world)["crossing"]) == (6, 5)


def test_days_are_the_universitys_own(world):
    midnight = timezone.localtime().replace(hour=0, minute=0, second=0, microsecond=0)
    Application.objects.update(submitted_at=midnight)
    Application.objects.filter(pk=world.application.pk).update(submitted_at=midnight - timedelta(seconds=1))
    yesterday, today = (midnight - timedelta(days=1)).date(), midnight.date()
    assert figures(world, "timeline")[-2:] == [[str(yesterday), 1, 1], [str(today), 6, 7]]


def test_a_long_round_is_drawn_in_longer_periods(world):
    world.round.apply_deadline += timedelta(days=3000)
    bars = overview(world)["panels"]["timeline"].chart["bars"]
    assert len(bars) <= MOST_PERIODS
    assert sum(bar["value"] for bar in bars) == 7


def test_colleges_that_have_not_signed_off_come_first(world):
    world.reach("ranking").rank_everyone()
    RankingList.objects.filter(plan__majors=world.finance).update(signed_off_at=None)
    sign_off = overview(world)["sign_off"]
    assert [(one.college, one.signed_off, one.lists) for one in sign_off["colleges"]] == [
        (world.business, 1, 2),
        (world.informatics, 4, 4),
        (world.arts, 1, 1),
    ]
    assert sign_off["done"] == 2


@pytest.mark.parametrize("stage", Stage.values[1:])
def test_it_is_drawn_at_every_stage(client, world, stage):
    page = live(client, world.reach(stage)).text
    assert "Demand against room" in page
    assert ("Colleges signed off" in page) == (stage != "applying")
    assert " style=" not in page


def test_with_no_applications_it_says_so(client, world):
    Application.objects.update(status="withdrawn", is_live=False)
    assert "There are no applications in this round." in live(client, world).text


def test_queries_do_not_grow_with_the_university(client, world):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            live(client, world)
        return len(captured)

    world.reach("ranking")
    queries()
    few = queries()
    for number in range(6):
        major = world.add_major(
            f"X{number}", f"专业{number}", "", College.objects.create(name=f"学院{number}")
        )
        Quota.objects.create(round=world.round, major=major, enrolled=5, floor=4)
        add_head_count_plans(world.round)
        world.add_application(major, world.finance)
    assert queries() == few
