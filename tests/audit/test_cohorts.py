from django.utils import translation

from transfer_portal.audit.wording import changes
from transfer_portal.catalog.models import Student
from transfer_portal.rounds.models import Round


def test_a_cohort_in_a_change_reads_as_one():
    with translation.override("zh-hans"):
        found = changes([Round, Student], {}, {"cohorts": ["2025", "2026"], "cohort": "2025"})
    assert [change.after for change in found] == ["2025级；2026级", "2025级"]
