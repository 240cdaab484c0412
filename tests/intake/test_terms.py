from dataclasses import replace
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from transfer_portal.intake.terms import OpenTo, Terms, clashes, why_none_fits

LAW = Terms(("law",), "Law School", 3)
PLANS = st.builds(
    Terms,
    majors=st.lists(st.sampled_from("ab"), min_size=1, unique=True).map(tuple),
    college=st.sampled_from("XY"),
    seats=st.just(1),
    cohorts=st.lists(st.sampled_from(["2024", "2025"]), unique=True).map(tuple),
    open_to=st.sampled_from(OpenTo.values),
    route=st.sampled_from(["", "veteran"]),
)
APPLICANTS = list(product("ab", ["2024", "2025"], "XYZ", ["", "veteran"]))


@given(st.lists(PLANS, max_size=4))
def test_a_table_clashes_exactly_when_somebody_fits_two_plans(plans):
    most = max(sum(plan.fits(*applicant) for plan in plans) for applicant in APPLICANTS)
    assert bool(list(clashes(plans))) == (most > 1)


@given(st.lists(PLANS, max_size=4), st.sampled_from(APPLICANTS))
def test_a_cause_is_given_exactly_when_no_plan_fits(plans, applicant):
    assert bool(why_none_fits(plans, *applicant)) != any(plan.fits(*applicant) for plan in plans)


def test_a_major_has_one_ceiling_for_a_cohort():
    inside, outside = (
        replace(LAW, limit="ceiling", open_to=side) for side in ("own-college", "other-colleges")
    )
    assert [clash.is_two_ceilings for clash in clashes([inside, outside])] == [True]
    assert list(clashes([inside, replace(outside, limit="seats")])) == []


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"majors": ()}, "majors"),
        ({"seats": None}, "seats"),
        ({"seats": -1}, "seats"),
        ({"majors": ("law", "history"), "limit": "ceiling"}, "limit"),
        ({"college": "", "open_to": "own-college"}, "college"),
        ({"cohorts": ("2023",)}, "cohorts"),
        ({"receiving_cohort": "2024"}, "receiving_cohort"),
    ],
)
def test_a_fault_names_its_field(changes, field):
    assert [name for name, _text in replace(LAW, **changes).faults(["2024", "2025"])] == [field]
