"""Who is shortlisted, and when a stored shortlist no longer stands."""

from decimal import Decimal

import pytest

from tests.assessments.bench import PLAN, Bench, step
from transfer_portal.assessments import problems
from transfer_portal.assessments.candidates import Gap
from transfer_portal.assessments.models import Scheme
from transfer_portal.assessments.results import assess, assess_scheme
from transfer_portal.reviews.models import Review


def examined(*marks, multiple=2, ties="all", gpas=(), **options):
    interview = step("面试", 60, shortlist_multiple=multiple, line_ties=ties)
    bench = Bench(step("笔试", 40, pass_mark=70), interview, **options)
    for name, mark, gpa in zip("ABCDEFGH", marks, gpas or [None] * 8, strict=False):
        bench.add(name, mark, gpa=gpa)
    return bench


@pytest.mark.parametrize(
    ("seats", "multiple", "due"),
    [
        (1, 1, "A"),
        (1, "1.2", "AB"),
        (5, "1.2", "ABCDEF"),
        (3, "1.5", "ABCDE"),
        (0, 2, ""),
        (None, 1, "ABCDEFG"),
    ],
)
def test_the_size_is_rounded_up_and_nobody_below_the_pass_mark_fills_it(seats, multiple, due):
    assert examined(99, 95, 90, 85, 80, 75, 70, 69, seats=seats, multiple=multiple).due() == due


@pytest.mark.parametrize(
    ("ties", "gpas", "due"),
    [
        ("all", (3, 3, 4, 2), "ABCD"),
        ("gpa", (1, 3, 4, 2), "AC"),
        ("gpa", (1, 4, 4, 2), "ABC"),
        ("gpa", (1, 3, 4, None), "ABCD"),
    ],
)
def test_ties_at_the_line(ties, gpas, due):
    assert examined(90, 80, 80, 80, ties=ties, gpas=gpas).due() == due


def test_rounding_the_total_makes_no_tie_at_the_line():
    bench = examined(86, 85, multiple=1, ties="gpa", gpas=(2, 4), places=0)
    assert bench.due() == "A"
    assert list(bench.assess().draws[2].scores.values()) == [Decimal("34.4"), 34]


def test_first_choices_go_first_where_choices_are_taken_in_turn():
    for in_turn, due in [(True, "AB"), (False, "BC")]:
        assert examined(71, in_turn=in_turn).add("B", 99, turn=2).add("C", 98, turn=2).due() == due


@pytest.mark.parametrize(
    ("change", "is_stale"),
    [
        pytest.param(lambda bench: bench.enter("A", 86).enter("B", 99), False, id="members swap"),
        pytest.param(lambda bench: bench.enter("C", 85), True, id="a correction ties"),
        pytest.param(lambda bench: bench.enter("B", 75), True, id="a member falls behind"),
        pytest.param(lambda bench: bench.enter("B", 58), True, id="a member fails the exam"),
        pytest.param(lambda bench: bench.withdraw("A"), False, id="a member withdraws"),
        pytest.param(lambda bench: bench.withdraw("C"), False, id="another withdraws"),
        pytest.param(lambda bench: bench.add("L", 84), False, id="a late applicant below the line"),
        pytest.param(lambda bench: bench.add("L", 86), True, id="a late applicant above it"),
        pytest.param(lambda bench: bench.withdraw("A").add("L", 86), True, id="and after a withdrawal"),
        pytest.param(lambda bench: setattr(bench, "room", 2), True, id="more seats"),
        pytest.param(
            lambda bench: setattr(bench.steps[1], "shortlist_multiple", 1), True, id="a lower multiple"
        ),
    ],
)
def test_what_makes_a_shortlist_stale(change, is_stale):
    bench = examined(90, 85, 80).draw_up()
    change(bench)
    assert ((problems.STALE_SHORTLIST, True) in bench.problems()) == is_stale


def test_a_shortlist_from_drawing_up_to_the_ranking():
    bench = examined(90, 85, None)
    interview = bench.steps[1]
    assert not bench.assess().draws[2].is_ready
    assert bench.enter("C", 80).problems() == [(problems.NOT_DRAWN, True)]
    assert (problems.NOT_RELEASED, True) in bench.draw_up(released=False).problems()
    assert bench.assess().called_to(interview) == []
    assert len(bench.draw_up().assess().called_to(interview)) == 2
    bench.enter("A", 90, 70).enter("B", 85, 80)
    assert (bench.column("rank"), bench.problems()) == ({"A": 2, "B": 1, "C": None}, [])
    assert bench.column("cause")["C"] == "not-shortlisted:面试"

    bench.add("L")
    assert (bench.column("cause")["L"], bench.problems()) == ("", [(problems.GAPS[Gap.NO_MARK], True)])
    bench.undecided = {(bench.ids["L"], PLAN.pk)}
    assert bench.problems() == [(problems.UNDER_REVIEW, True)]


def test_a_missing_assessor_before_a_shortlist_always_blocks():
    bench = Bench(step("初试", 40, source="panel"), step("复试", 60, shortlist_multiple=1))
    bench.add("A", (99, 99, 99), 99).add("B", (10, 10, 10)).draw_up().enter("A", (99, 99), 99)
    assert bench.problems() == [(problems.GAPS[Gap.MISSING_ASSESSOR], True)]


def test_a_second_shortlist_goes_by_both_steps_before_it():
    later = step("机试", 30, shortlist_multiple=2), step("面试", 50, shortlist_multiple=1)
    bench = Bench(step("笔试", 20), *later).add("A", 90, 70).add("B", 80, 80).add("C", 79, 100)
    assert 3 not in bench.assess().draws
    # A has 18 + 21 and B 16 + 24. C did not get as far.
    assert bench.draw_up().due(3) == "B"


def test_under_a_ceiling_each_who_applied_to_leave_is_a_seat(world):
    round = world.round
    round.has_assessments = True
    scheme = Scheme.objects.create(round=round, college=world.informatics, name="方案")
    scheme.steps.create(position=1, name="绩点", weight=50, source="fact", fact="gpa", full_mark=4)
    interview = scheme.steps.create(position=2, name="面试", weight=50, shortlist_multiple=1)
    plan = scheme.uses.create(plan=world.plan_of(world.computing)).plan

    def due():
        return assess(round)[plan.pk].draws[interview.pk].due

    # There is room for one, and one has applied to leave. Earlier applicants have the higher GPAs.
    best, second = world.applications[0].pk, world.applications[3].pk
    assert due() == {best, second}
    round.applications.filter(home_major=world.computing).update(status="withdrawn")
    assert due() == {best, second}
    round.mechanism = "cmt-ec"
    assert due() == {best}


def test_stored_marks_give_each_plan_its_own_ranking(assessed_world, django_assert_max_num_queries):
    world = assessed_world.reach("interviewed")

    def results():
        return [
            {world.applications.index(one.application): (one.total, one.rank) for one in each.candidates}
            for each in assess_scheme(world.scheme)
        ]

    out = (None, None)
    with django_assert_max_num_queries(20):
        # 36 + 55.2, 34 + 51 and 32 + 43.8
        assert results() == [
            {0: (Decimal("91.2"), 1), 1: (85, 2), 2: out, 3: out},
            {1: (85, 1), 4: (Decimal("75.8"), 2)},
        ]
    Review.objects.filter(application=world.applications[1], plan=world.software_plan).update(
        decision="refused", reason="材料不符"
    )
    world.interview.marks.filter(application=world.applications[4], seat=2).update(kind="cleared", value=None)
    computing, software = assess_scheme(world.scheme)
    assert (len(computing.candidates), computing.problems, len(software.candidates)) == (4, [], 1)
    assert ["韩梅" in str(one) and not one.blocks for one in software.problems] == [True]
