from decimal import Decimal

import pytest
from django.utils import translation

from tests.marking.helpers import give, held
from transfer_portal.core.refusals import Refusal
from transfer_portal.marking.services import Entry, save_marks
from transfer_portal.uploads import services
from transfer_portal.uploads.importer import importer_for
from transfer_portal.uploads.plans import StalePreview


def preview(world, step, content, **options):
    """In text, {0} stands for the first applicant's number and name."""
    if isinstance(content, str):
        people = [f"{one.student.number},{one.student.name}" for one in world.applications]
        content = content.format(*people).encode()
    scope = {"round_id": world.round.pk, "scope": f"step-{step.pk}"}
    return services.preview(world.college, "marks", "marks.csv", content, **scope, **options)


def confirm(world, upload, **options):
    return services.confirm(world.college, upload, acknowledged=True, **options)


def said(upload, words):
    """The severity, column and row of each message with these words."""
    messages = upload.load_plan().messages
    return [(one.severity, one.column, row) for one in messages if words in one.text for row, _ in one.places]


def test_the_column_of_the_mark_is_found_or_asked_about(assessed_world):
    world = assessed_world.reach("reviewed")
    for header, cells in [
        ("成绩", "88"),
        ("笔试", "88"),
        ("笔试成绩（满分100分）", "88分"),
        ("数学,英语,笔试总成绩,笔试排名", "40,48,88,1"),
        ("面试成绩,笔试成绩,总成绩", "70,88,77.2"),
    ]:
        upload = preview(world, world.exam, f"学号,姓名,{header}\n{{0}},{cells}")
        assert [change.after for change in upload.load_plan().changes] == [{"Mark": "88"}], header
        assert upload.status == "ready"
    for header, cells, column in [
        ("笔试成绩,笔试总成绩", "80,88", "D"),
        ("笔试成绩（40%）", "35.2", "C"),
        ("笔试成绩（满分150）", "88", "C"),
        ("面试成绩", "70", "C"),
        ("面试成绩,总成绩", "70,88", "D"),
    ]:
        upload = preview(world, world.exam, f"学号,姓名,{header}\n{{0}},{cells}")
        assert column in [one.column for one in upload.load_plan().messages.errors], header
    answered = preview(
        world, world.exam, "学号,姓名,面试成绩,总成绩\n{0},70,88", header_choices={"1:D": "mark"}
    )
    assert answered.status == "ready"
    titled = preview(world, world.exam, "面试成绩表\n学号,姓名,成绩\n{0},88")
    assert said(titled, "names 面试") == [("warning", "", 2)]


def test_each_fault_names_its_cell(assessed_world):
    world = assessed_world.reach("reviewed")
    number = world.applications[2].student.number
    text = f"学号,姓名,成绩\n{{0}},101\n{{5}},80\n{number},某某,70\n{{3}},60\n{{3}},61\n{{4}},良好\n{{1}},"
    upload = preview(world, world.exam, text)
    assert said(upload, "above the full mark") == [("error", "C", 2)]
    assert said(upload, "does not take this step") == [("error", "A", 3)]
    assert said(upload, "Correct the number or the name") == [("error", "B", 4)]
    assert said(upload, "more than one row") == [("error", "A", 5), ("error", "A", 6)]
    assert said(upload, "not a mark") == [("error", "C", 7)]
    assert said(upload, "still missing") == [("warning", "C", 8)]


def test_a_blank_keeps_what_is_stored_and_a_stale_preview_writes_nothing(assessed_world):
    world = assessed_world.reach("examined")
    text = "学号,姓名,成绩,不予排名原因\n{0},,\n{1},缺考,\n{2},70.25,\n{3},55,作弊"
    upload = preview(world, world.exam, text)
    assert said(upload, "what is stored stays") == [("warning", "C", 2)]
    give(world, world.exam, 2, 71)
    with pytest.raises(StalePreview):
        confirm(world, upload)
    confirm(world, preview(world, world.exam, text))
    assert [held(world, world.exam)[index, 0] for index in range(5)] == [
        *(90, "absent", Decimal("70.25"), "excluded", 80)
    ]
    assert said(preview(world, world.exam, "学号,姓名,成绩\n{3},55"), "lifts") == [("warning", "C", 2)]


def test_a_panels_columns(assessed_world):
    world = assessed_world.reach("interviewing")
    step = world.interview
    text = "学号,姓名,评委一,评委2评分,评委3,评委4,平均分,王五\n"
    text += "{0},90,91,91,,88,1\n{1},80,80,80,80,,2\n{4},缺考,70,,,,3"
    upload = preview(world, step, text)
    assert said(upload, "disagrees") == [("error", "G", 2)]
    assert said(upload, "panel has no Assessor 4") == [("error", "F", 3)]
    assert said(upload, "both absent and scored") == [("error", "C", 4)]
    assert said(upload, "say whose") == [("warning", "H", 1)]
    assert said(preview(world, step, "学号,姓名,成绩\n{0},90"), "comes from") == [("error", "C", 2)]

    step.marks.create(application=world.applications[0], seat=1, value=60, author=world.assessor)
    absence = preview(world, step, "学号,姓名,评委1\n{0},缺考")
    assert (absence.needs_reason, absence.load_plan().changes[0].before) == (True, {"Mark": "60"})
    text = "学号,姓名,曹阳老师,评委1,韩梅,面试成绩\n{0},92,90,90,90.67\n{1},回避,80,81,\n{4},,,,缺考"
    upload = preview(world, step, text)
    with pytest.raises(Refusal, match="reason"):
        confirm(world, upload)
    confirm(world, upload, reason="以纸质评分表为准")
    scores = {(0, 1): 90, (0, 2): 90, (0, 3): 92, (1, 1): 80, (1, 2): 81, (1, 3): "excused"}
    assert held(world, step) == scores | {(4, 0): "absent"}
    confirm(world, preview(world, step, "学号,姓名,评委2\n{4},70"))
    assert held(world, step) == scores | {(4, 2): 70}


def test_the_filled_in_workbook_changes_nothing(assessed_world):
    world = assessed_world.reach("interviewed")
    pks = [one.pk for one in world.applications]
    entries = [
        Entry(pks[0], 2, "excused"),
        Entry(pks[1], kind="absent"),
        Entry(pks[4], 0, "excluded", None, "作弊"),
    ]
    save_marks(world.college, world.interview, entries, reason="核对")
    save_marks(
        world.college, world.exam, [Entry(pks[2], value=Decimal("70.125")), Entry(pks[3], kind="absent")]
    )
    for language in ("zh-hans", "en"):
        for step in (world.exam, world.interview):
            with translation.override(language):
                content = importer_for(world.college, "marks", world.round.pk, f"step-{step.pk}").template()
            upload = preview(world, step, content)
            assert (upload.status, [*map(str, upload.load_plan().messages)]) == ("unchanged", [])
