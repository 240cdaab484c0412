"""No page after the final list goes quadratic on statistics that know nothing of the round."""

import pytest
from django.db import connection

from tests.publication.test_stale_statistics import APPLICANTS, MAX_ROWS
from tests.support.crowd import Crowd
from tests.support.query_plans import plans_as_run, rows_handled, take_statistics
from tests.support.sign_in import signed_in
from tests.transfers.steps import url


@pytest.mark.postgresql
@pytest.mark.slow
def test_the_pages_stay_linear_on_statistics_from_before_the_round(db):
    with connection.cursor() as cursor:
        cursor.execute(f"TRUNCATE {', '.join(connection.introspection.table_names())}")
    Crowd("2024", 20).finish()
    take_statistics()
    crowd = Crowd("2025", APPLICANTS)
    crowd.finish()
    client, transfer = signed_in(crowd.office), crowd.round.transfers.earliest("pk")
    lists = [url(crowd, route) + query for route in ("list", "final_list", "slips") for query in ("", "?q=2")]
    for address in (*lists, url(crowd, "revoke", transfer.pk)):
        with plans_as_run() as plans:
            assert client.get(address).status_code == 200
        worst = max(plans, key=lambda plan: rows_handled(plan["Plan"]))
        assert rows_handled(worst["Plan"]) < MAX_ROWS, f"{address}: {worst['Query Text']}"
