"""The database lets a value of the audit log or an exclusion's cause be erased, and nothing else change."""

import json

import pytest
from django.db import DatabaseError, connection, transaction
from django.db.models import F

from transfer_portal.audit.models import Entry
from transfer_portal.core.append_only import ERASED
from transfer_portal.publication.models import ChoiceResult

VALUES = {"甲 (1)": ["成绩: 90", 1.5], "乙 (2)": ["成绩: 80", {"a": None}], "count": 2, "ok": True}
WITHOUT_ONE = VALUES | {"甲 (1)": ERASED}


@pytest.fixture
def entries(db):
    Entry.objects.create(action="a", subject="s", round_id=1, reason="why", before=VALUES, after=VALUES)
    return Entry.objects.all()


def is_refused(rows, **changes):
    try:
        with transaction.atomic():
            rows.update(**changes)
    except DatabaseError as error:
        return "append-only" in str(error)
    return False


def test_values_can_be_erased_one_after_another(entries):
    entries.update(reason=ERASED, subject=ERASED, before=WITHOUT_ONE)
    entries.update(before=dict.fromkeys(VALUES, ERASED))
    assert is_refused(entries, reason="why")
    assert is_refused(entries, before=WITHOUT_ONE)


def test_json_that_a_restore_spelt_differently_can_be_erased(db):
    with connection.cursor() as cursor:
        cursor.execute(
            "INSERT INTO audit_entry (at, actor_login, actor_name, action, subject_type, subject_id, "
            """subject, reason, "before", "after") """
            """VALUES ('2026-01-01', '', '', '', '', '', '', '', '{}', %s)""",
            [json.dumps(VALUES, ensure_ascii=False, indent=1)],
        )
    assert not is_refused(Entry.objects.all(), after=WITHOUT_ONE)


@pytest.mark.parametrize(
    "after",
    [
        {},
        ERASED,
        [ERASED],
        {"甲 (1)": ERASED},
        VALUES | {"count": 3},
        WITHOUT_ONE | {"count": 3},
        WITHOUT_ONE | {"count": "2"},
        WITHOUT_ONE | {"ok": 1},
        WITHOUT_ONE | {"乙 (2)": ["成绩: 99", {"a": None}]},
        WITHOUT_ONE | {"乙 (2)": ["成绩: 80"]},
        WITHOUT_ONE | {"new": 1},
        WITHOUT_ONE | {"new": ERASED},
    ],
)
def test_erasing_cannot_cover_another_change_of_the_values(entries, after):
    assert is_refused(entries, after=after, reason=ERASED)


def test_no_other_column_of_the_log_can_change(entries):
    others = {"id": F("id") + 1, "at": "2020-01-01T00:00Z", "round_id": None}
    for field in Entry._meta.concrete_fields:
        if field.name not in ("subject", "before", "after", "reason"):
            assert is_refused(entries, reason=ERASED, **{field.name: others.get(field.name, ERASED)}), field


def test_of_an_announcement_only_an_exclusions_cause_can_be_erased(world):
    world.reach("ranking").rank_everyone()
    world.other_application.ranking_entries.update(
        position=None, exclusion="缺考", marks={"exclusion": "缺考"}
    )
    world.reach("announced")
    rows = ChoiceResult.objects.filter(explanation__has_key="cause")
    found = rows.get().explanation
    assert is_refused(rows, explanation=found | {"cause": "迟到"})
    assert is_refused(rows, explanation=found | {"reason": ERASED})
    for field in ChoiceResult._meta.concrete_fields:
        if field.name != "explanation":
            other = {"in_rank": 1, "in_eligible": True}.get(field.name, F(field.attname) + 100)
            assert is_refused(rows, explanation=found | {"cause": ERASED}, **{field.attname: other}), field
    assert not is_refused(rows, explanation=found | {"cause": ERASED})
