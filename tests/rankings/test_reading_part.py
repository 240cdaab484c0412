"""A page that shows some of a round's lists reads only their applicants."""

import pytest
from django.db import connection, transaction

from tests.support.crowd import Crowd
from tests.support.query_plans import plans_as_run, rows_handled, take_statistics
from transfer_portal.rankings import standings as module
from transfer_portal.rankings.lines import full_list
from transfer_portal.rankings.standings import standings
from transfer_portal.rankings.states import list_state

APPLICANTS = 600


@pytest.mark.parametrize("max_ids", [1, module.MAX_IDS])
def test_one_list_stands_as_it_does_in_the_whole_round(choice_world, monkeypatch, max_ids):
    world = choice_world.reach("allocating")
    world.round.applications.filter(pk=world.applications[1].pk).update(status="withdrawn")
    whole = standings(world.round)
    monkeypatch.setattr(module, "MAX_IDS", max_ids)
    assert len(whole.lists) > 1
    for key, standing in whole.lists.items():
        part = standings(world.round, [key])
        assert part.lists == {key: standing}
        assert part.codes.keys() == standing.members


@pytest.mark.postgresql
@pytest.mark.parametrize("direction", ["in", "out"])
def test_one_list_is_read_quickly_while_statistics_say_that_its_tables_are_empty(db, direction):
    with connection.cursor() as cursor:
        cursor.execute(f"TRUNCATE {', '.join(connection.introspection.table_names())}")
    with transaction.atomic():
        Crowd("2024", APPLICANTS)
        transaction.set_rollback(True)
    take_statistics()
    crowd = Crowd("2025", APPLICANTS)
    with plans_as_run() as plans:
        full = full_list(list_state(crowd.round, crowd.majors[0], direction))
    assert len(full.lines) > APPLICANTS / 5
    worst = max(plans, key=lambda plan: rows_handled(plan["Plan"]))
    assert rows_handled(worst["Plan"]) < 50 * APPLICANTS, worst["Query Text"]
