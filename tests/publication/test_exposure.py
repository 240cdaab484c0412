"""The count of applicants whose ranks can be worked out, held against a visitor who works them out."""

from random import Random

import pytest

from tests.publication.onlooker import paired_with_codes
from tests.publication.steps import announce_list_of_applicants, both_runs, change_settings, url, visitor
from tests.support.choice_world import ChoiceWorld
from tests.support.plan_world import PlanWorld, terms
from tests.support.world import World
from transfer_portal.applications.services import withdraw_late
from transfer_portal.publication.exposure import count_exposed
from transfer_portal.publication.services import announce
from transfer_portal.rounds.plans import Wanted


def crowded(world, cohorts=(), choices=1):
    random, majors = Random(3), [world.computing, world.software, world.finance]
    for _ in range(16):
        home = random.choice([*majors, world.history])
        chosen = random.sample([major for major in majors if major != home], random.randint(1, choices))
        more = {"cohort": random.choice(cohorts)} if cohorts else {}
        world.applications.append(world.add_application(home, *chosen, **more))
    return world


def with_room_to_leave(world):
    world.round.quotas.update(enrolled=20, floor=17)
    return world


def with_cohorts():
    """Finance has a plan for each cohort, and one of them counts heads."""
    world = crowded(PlanWorld("ranked"), ["2024", "2025"])
    table = world.table()
    table[1] = Wanted(2, terms(world.finance, seats=2, limit="ceiling", cohorts=("2025",), enrolled=10))
    world.set_table(*table, reason="改为人数上限")
    return with_room_to_leave(world)


def in_turn():
    world = ChoiceWorld("in-turn", "ranked")
    world.round.plans.update(seats=7)
    return with_room_to_leave(crowded(world, choices=2))


def parallel():
    world = ChoiceWorld("parallel")
    world.round.plans.update(seats=4)
    return crowded(world, choices=2)


def checked_count(world):
    """What the visitor finds, after checking that it is true."""
    world.round.refresh_from_db()
    paired = paired_with_codes(world.round)
    codes = dict(world.round.applications.values_list("student__number", "code"))
    assert all(codes[number] == code for (number, _name), code in paired.items())
    return len(paired)


@pytest.mark.parametrize("shown_by", ["code", "name"])
@pytest.mark.parametrize("make", [lambda: crowded(World()), with_cohorts, in_turn, parallel])
def test_the_count_is_what_a_visitor_finds_in_one_version_and_in_two(db, make, shown_by):
    world = make()
    change_settings(world, unsuccessful_shown_by=shown_by, number_masking="shown")
    first = count_exposed(world.reach("allocating").run)
    winners = world.reach("announced").announcement.results.winners()
    assert 0 < first == checked_count(world) < len(world.applications)

    withdraw_late(
        world.officer, world.round.applications.get(code=winners.order_by("number")[0].code), "放弃"
    )
    run = both_runs(world)[0]
    second = count_exposed(run)
    announce(world.administrator, world.round, run, reason="有人放弃")
    assert second == checked_count(world)


@pytest.mark.parametrize("layout", ["names", "plans"])
@pytest.mark.parametrize("make", [with_cohorts, parallel])
def test_a_list_of_applicants_counts_only_if_it_stays_public(db, make, layout):
    world = make()
    change_settings(world, unsuccessful_shown_by="name", number_masking="shown")
    run = world.reach("allocating").run
    without = count_exposed(run)
    announce_list_of_applicants(world, layout=layout)
    run.refresh_from_db()
    counted = count_exposed(run)
    assert counted == checked_count(world.reach("announced"))
    assert counted > without or layout == "names"
    change_settings(world, unsuccessful_shown_by="code")
    run.refresh_from_db()
    assert count_exposed(run) == checked_count(world) < counted


def test_the_administrator_reads_the_count_before_announcing(world):
    def page():
        return " ".join(visitor(world.administrator).get(url(world, "announce", 1)).text.split())

    world.reach("allocating")
    assert "anyone can work out the ranks of 4 of the 7 ranked applicants" in page()
    assert "turned away" not in page()
    announce_list_of_applicants(world)
    assert "Whoever has saved it can still work out who was turned away" in page()
    change_settings(world, audit_files_open_to="signed-in")
    assert "A visitor can work out nobody's ranks" in page()
    assert "those of 4 of the 7" in page()
    change_settings(world, by=world.administrator, unsuccessful_shown_by="name")
    assert "will show by name who applied and was turned away" in page()
    assert checked_count(world.reach("announced")) == 0


def test_the_position_of_a_choice_tells_two_students_apart(choice_world):
    """Two go from Finance to Software Engineering, one by a first choice and one by a second."""
    world = choice_world
    change_settings(world, number_masking="shown")
    world.round.plans.filter(majors=world.software).update(seats=3)
    world.add_application(world.finance, world.software)
    run = world.reach("allocating").run
    assert count_exposed(run) == checked_count(world.reach("announced")) == run.transfer_count == 6
