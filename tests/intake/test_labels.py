import pytest
from django.utils.translation import override

from transfer_portal.intake.labels import cohort_label, receiving_label
from transfer_portal.intake.terms import Terms


@pytest.mark.parametrize(
    ("language", "cohort", "label"),
    [
        ("zh-hans", "2025", "2025级"),
        ("en", "2025", "2025"),
        ("zh-hans", "", ""),
        ("zh-hans", "2025级", "2025级"),
    ],
)
def test_a_cohort_is_named_as_the_reader_writes_it(language, cohort, label):
    with override(language):
        assert cohort_label(cohort) == label


def test_the_cohort_joined_is_named_like_any_other():
    with override("zh-hans"):
        assert receiving_label(Terms((), receiving_cohort="2026")) == "2026级"
