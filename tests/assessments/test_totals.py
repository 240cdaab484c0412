"""Marks, totals and ranks. Every expected value is worked out in the comment beside it, or at a glance."""

import random
from decimal import Decimal
from fractions import Fraction
from itertools import product

import pytest

from tests.assessments.bench import Bench, step
from transfer_portal.assessments.candidates import Gap
from transfer_portal.assessments.problems import GAPS, HARMLESS_GAP, UNKNOWN_KEY
from transfer_portal.catalog.facts import Absent

MISSING = (GAPS[Gap.MISSING_ASSESSOR], True)
HARMLESS = (HARMLESS_GAP, False)


def panel(weight=100, **fields):
    return step("面试", weight, source="panel", **fields)


def fact(key, weight, **fields):
    return step(key, weight, source="fact", fact=key, **fields)


@pytest.mark.parametrize(
    ("rule", "scores", "places", "expected"),
    [
        ("mean", (70, 72, 77), 4, "73"),
        ("mean", (80, 85, 86), 4, "83.6667"),  # 251 / 3
        ("mean", (80, 85, 86), 0, "84"),
        ("mean", (84, 84, 85, 85), 0, "85"),  # 84.5 goes up, though 84 is even
        ("mean", (80, 80, 80, 80.5), 2, "80.13"),  # 80.125
        ("mean", (80, "excused", 85, 90), 4, "85"),
        ("trimmed", (10, 100, 72), 4, "72"),
        ("trimmed", (60, 90, 60, 90, 70), 2, "73.33"),  # one 60 and one 90 go: 220 / 3
    ],
)
def test_a_panels_mark(rule, scores, places, expected):
    bench = Bench(panel(panel_rule=rule), places=places).add("A", scores)
    assert (bench.column("total"), bench.problems()) == ({"A": Decimal(expected)}, [])


def test_a_panels_mark_is_rounded_before_it_is_weighted_or_compared():
    bench = Bench(step("笔试", 40), panel(60, pass_mark=60), places=0).add("A", 70, (59, 59, 60, 60))
    # 59.5 becomes 60, which passes: 28 + 36.
    assert (bench.column("total"), bench.column("rank")) == ({"A": 64}, {"A": 1})


def test_parts_are_scaled_by_their_full_marks():
    steps = (
        fact("gpa", 30, full_mark=4),
        step("笔试", 50, full_mark=150),
        fact("column:CET-4", 20, full_mark=710),
    )
    bench = Bench(*steps).add("A", None, 121, gpa="3.7", facts={"column:CET-4": Decimal(500)})
    # 27.75 + 40.33333 + 14.08451
    assert bench.column("total") == {"A": Decimal("82.1678")}


def test_thirds_are_exact():
    bench = Bench(*(step(name, "33.33") for name in "甲乙丙"), pass_mark=60)
    bench.add("A", 60, 60, 60).add("B", 90, 80, 70).add("C", 70, 80, 90)
    assert bench.column("total") == {"A": 60, "B": 80, "C": 80}
    assert bench.column("rank") == {"A": 3, "B": 1, "C": 1}


def test_a_ratio_that_never_ends_still_rounds_half_up():
    bench = Bench(fact("gpa_ratio", 15, full_mark=1), step("笔试", 85), places=2)
    bench.add("A", None, "80.1", facts={"gpa_ratio": Decimal("3.25") / Decimal("3.9")})
    # 5/6 × 15 + 68.085 = 80.585
    assert bench.column("total") == {"A": Decimal("80.59")}


def test_gpa_with_a_veterans_bonus_and_ties_by_two_courses():
    bonus = fact("column:退役", "0.5", is_bonus=True, full_mark=1)
    bench = Bench(fact("gpa", 100, full_mark=5), bonus, full_mark=5, tie_keys=["course:高数", "course:英语"])
    for name, gpa, veteran, calculus, english in [
        ("A", "4.1", "否", Decimal(90), Decimal(70)),
        ("B", "3.6", "是", Decimal(90), Decimal(80)),
        ("C", "4.1", "否", Absent.NOT_TAKEN, Decimal(99)),
        ("D", "4.1", "否", Decimal(0), None),
        ("E", "4.8", "是", None, None),
    ]:
        bench.add(
            name, gpa=gpa, facts={"column:退役": veteran, "course:高数": calculus, "course:英语": english}
        )
    assert bench.column("total") == dict.fromkeys("ABCD", Decimal("4.1")) | {"E": Decimal("5.3")}
    assert (bench.column("rank"), bench.problems()) == ({"E": 1, "B": 2, "A": 3, "D": 4, "C": 5}, [])


@pytest.mark.parametrize(
    ("value", "entered", "total", "gap"),
    [
        (Absent.NOT_TAKEN, None, 0, None),
        (None, None, None, Gap.UNKNOWN_FACT),
        ("优秀", None, None, Gap.UNKNOWN_FACT),
        (Decimal(-1), None, None, Gap.UNKNOWN_FACT),
        (Decimal(101), None, None, Gap.ABOVE_FULL_MARK),
        ("优秀", 95, 95, None),
        (Decimal(101), 100, 100, None),
    ],
)
def test_an_unusable_fact_blocks_until_a_mark_is_entered(value, entered, total, gap):
    bench = Bench(fact("course:高数", 100)).add("A", entered, facts={"course:高数": value})
    assert bench.column("total") == {"A": total}
    assert bench.problems() == ([(GAPS[gap], True)] if gap else [])


def test_missing_a_bonus_costs_only_the_bonus():
    bench = Bench(step("笔试", 100), step("特长", 5, is_bonus=True, full_mark=10))
    bench.add("A", 80, 7).add("B", 82).add("C", 81, "absent")
    assert bench.column("total") == {"A": Decimal("83.5"), "B": 82, "C": 81}
    assert (bench.column("rank"), bench.problems()) == ({"A": 1, "B": 2, "C": 3}, [])


def test_who_drops_out_and_why():
    bench = Bench(step("笔试", 50, pass_mark=60), step("面试", 50), pass_mark=65)
    bench.add("A", 60, 70).add("B", "59.9999", 100).add("C", 60, "69.9998")
    bench.add("D", "absent").add("E", 90, "excluded")
    assert bench.column("cause") == {
        "A": "",
        "B": "below-step:60:笔试",
        "C": "below-pass-mark:65",
        "D": "absent-from:笔试",
        "E": "作弊",
    }
    assert (bench.column("rank"), bench.problems()) == (dict.fromkeys("BCDE") | {"A": 1}, [])


def test_the_exam_breaks_ties_within_each_turn():
    bench = Bench(step("笔试", 50), step("面试", 50), tie_keys=["step:1"], in_turn=True)
    bench.add("A", 80, 90).add("B", 90, 80).add("C", 80, 90).add("D", 99, 99, turn=2).add("E", 60, 60)
    assert bench.column("rank") == {"B": 1, "A": 2, "C": 2, "E": 4, "D": 5}


def test_an_unknown_tie_key_blocks_only_where_it_is_needed():
    bench = Bench(step("笔试", 100), tie_keys=["gpa"]).add("A", 90).add("B", 80, gpa=3)
    assert bench.problems() == []
    assert bench.enter("A", 80).problems() == [(UNKNOWN_KEY, True)]


@pytest.mark.parametrize(
    ("scores", "problem"),
    [
        ((), (GAPS[Gap.NO_MARK], True)),
        ((90, 101, 90), (GAPS[Gap.ABOVE_FULL_MARK], True)),
        ((90, "excused", 90), (GAPS[Gap.SMALL_PANEL], True)),
        ((90, None, 90), MISSING),  # from 60, which ties
        ((90, None, 91), HARMLESS),  # from 60.33
        ((39, 40), HARMLESS),  # up to 59.67
        ((40, 40), MISSING),
    ],
)
def test_gaps_in_a_panel_against_a_rival_with_60(scores, problem):
    assert Bench(panel()).add("A", scores).add("B", (60, 60, 60)).problems() == [problem]


def test_an_empty_last_column_is_a_missing_assessor():
    bench = Bench(panel()).add("A", (80, 80, 80)).add("B", (79, 79, 79, 79))
    assert bench.problems() == [MISSING]
    assert "Assessor 4" in str(bench.assess().problems[0])
    bench._sittings = {(1, 1): 1, (1, 2): 2}
    assert bench.problems() == []


def order_by_hand(marks, rule, weight, pass_marks):
    """Groups of names, best first, in whole points. It shares no code with the product."""
    totals = {}
    for name, (exam, scores) in marks.items():
        counted = sorted(scores)[1:-1] if rule == "trimmed" else scores
        mark = int(Fraction(sum(counted), len(counted)) + Fraction(1, 2))
        total = int(Fraction(exam * (100 - weight) + mark * weight, 4) + Fraction(1, 2))
        if mark >= pass_marks[0] and total >= pass_marks[1]:
            totals[name] = total, mark
    return [
        {name for name in totals if totals[name] == key} for key in sorted({*totals.values()}, reverse=True)
    ]


def test_a_missing_assessor_is_harmless_only_if_no_score_could_change_the_order():
    dice, harmless = random.Random(14), 0
    for _ in range(400):
        rule, weight = dice.choice(["mean", "trimmed"]), dice.choice([0, 20, 50, 100])
        size, pass_marks = dice.choice([3, 4, 5]), (dice.choice([0, 0, 2]), dice.choice([0, 0, 50]))
        marks = {name: (dice.randint(0, 4), [dice.randint(0, 4) for _ in range(size)]) for name in "ABC"}
        holes = dice.sample(list(product("ABC", range(size))), dice.randint(1, 2))
        interview = panel(weight, full_mark=4, panel_size=size, panel_rule=rule, pass_mark=pass_marks[0])
        exam = step("笔试", 100 - weight, full_mark=4)
        bench = Bench(exam, interview, pass_mark=pass_marks[1], places=0, tie_keys=["step:2"])
        for name, (mark, scores) in marks.items():
            bench.add(
                name, mark, tuple(None if (name, at) in holes else one for at, one in enumerate(scores))
            )
        if bench.assess().blockers:
            continue
        harmless += HARMLESS in bench.problems()
        ranks = {name: rank for name, rank in bench.column("rank").items() if rank}
        order = [{name for name in ranks if ranks[name] == rank} for rank in sorted({*ranks.values()})]
        for late in product(range(5), repeat=len(holes)):
            for (name, at), score in zip(holes, late, strict=True):
                marks[name][1][at] = score
            assert order_by_hand(marks, rule, weight, pass_marks) == order, (marks, holes, rule, weight)
    assert harmless > 50
