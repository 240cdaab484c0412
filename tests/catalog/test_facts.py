from decimal import Decimal

import pytest

from transfer_portal.catalog.facts import Facts, as_flag, value_of
from transfer_portal.catalog.models import College, CourseMark, Major, Student


@pytest.fixture
def students(db):
    major = Major.objects.create(code="1", name="史学", college=College.objects.create(name="文学院"))
    gpas = [("2025", "4"), ("2025", "3"), ("2025", "3"), ("2025", "2"), ("2025", None), ("2024", "1")]
    return [
        Student.objects.create(
            number=str(at), name="甲", major=major, cohort=cohort, gpa=gpa and Decimal(gpa)
        )
        for at, (cohort, gpa) in enumerate(gpas)
    ]


def test_a_cell_is_a_number_only_if_it_plainly_is_one():
    cells = ["４２５", "85.5分", "0", "85①", "1,234", "CET-4", " "]
    assert [value_of(cell) for cell in cells[:3]] == [425, Decimal("85.5"), 0]
    assert [type(value_of(cell)) for cell in cells[3:]] == [str, str, str, type(None)]
    assert [as_flag(value_of(cell)) for cell in ("有", "NO", "警告", "")] == [True, False, None, None]


def test_places_and_ratios_are_within_the_major_and_cohort(students):
    facts = Facts(students)
    assert [facts.of(student, "gpa_percent") for student in students] == [25, 50, 50, 100, None, 100]
    assert [facts.of(student, "gpa_ratio") for student in students] == [1, 0.75, 0.75, 0.5, None, 1]
    keys = ("failed_courses", "category", "subjects", "has_transferred", "name", "column:处分")
    assert [facts.of(students[0], key) for key in keys] == [None, None, None, False, None, None]


def test_the_best_attempt_counts(students, django_assert_max_num_queries):
    attempts = [("55", "合格"), ("90", "合格"), ("良好", "及格"), ("缺考", "0"), ("不及格", ""), ("",)]
    for student, marks in zip(students, attempts, strict=True):
        CourseMark.objects.bulk_create(
            CourseMark(student=student, course="高数", mark=mark) for mark in marks
        )
    facts = Facts(students)
    with django_assert_max_num_queries(3):
        assert [facts.of(each, "course:高数") for each in students] == ["合格", 90, "良好", 0, "不及格", None]
