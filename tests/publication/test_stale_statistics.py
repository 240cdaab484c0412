"""No statement of a round's last steps goes quadratic on statistics that know nothing of the round."""

import pytest
from django.db import connection

from tests.support.crowd import STEPS, Crowd
from tests.support.query_plans import plans_as_run, rows_handled, take_statistics
from transfer_portal.catalog.models import Student

APPLICANTS = 600
# Linear plans handle up to about 20 rows for each applicant, and the least of the quadratic ones 120.
MAX_ROWS = 50 * APPLICANTS


@pytest.mark.postgresql
@pytest.mark.parametrize("earlier_applicants", [0, 20, APPLICANTS])
def test_work_stays_linear_on_statistics_from_before_the_round(db, earlier_applicants):
    with connection.cursor() as cursor:
        # The pages that other tests leave behind would change the plans.
        cursor.execute(f"TRUNCATE {', '.join(connection.introspection.table_names())}")
    if earlier_applicants:
        Crowd("2024", earlier_applicants).finish()
    take_statistics()
    crowd = Crowd("2025", APPLICANTS)
    for step in STEPS:
        with plans_as_run() as plans:
            crowd.take(step)
        worst = max(plans, key=lambda plan: rows_handled(plan["Plan"]))
        assert APPLICANTS / 2 < rows_handled(worst["Plan"]) < MAX_ROWS, f"{step}: {worst['Query Text']}"
    assert Student.objects.filter(cohort="2025", has_transferred=True).count() > APPLICANTS / 2
