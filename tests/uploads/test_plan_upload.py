import pytest
from django.utils import translation

from tests.rounds.drafts import draft, terms_of
from tests.support.plan_world import terms
from tests.uploads.sheets import errors, load, preview, warnings
from transfer_portal.core.refusals import Refusal
from transfer_portal.rounds.plans import Wanted
from transfer_portal.uploads import services
from transfer_portal.uploads.importer import importer_for

HEADER = "接收院系,接收专业/大类,接收年级,接收计划数"


def test_the_preview_shows_what_is_added_changed_and_deleted(plan_world, client):
    w = plan_world
    round = draft(w, terms(w.finance, seats=1), terms(w.history, seats=2))
    lines = ["经济学院,金融学,,6", "School of Informatics,计算机科学与技术、软件工程,2025,30"]
    upload = preview(w.officer, "plans", HEADER, *lines, round_id=round.pk)
    plan = upload.load_plan()
    assert (plan.added, plan.changed, plan.deleted) == (1, 1, 1)
    assert "“History”: Not in the file" in warnings(upload)
    client.force_login(w.officer)
    page = client.get(upload.get_absolute_url()).text
    assert "Plans: 2. Seats in all: 36." in page
    assert "<del>1</del> → <ins>6</ins>" in page
    assert '<span class="tag bad">Deleted</span>' in page
    services.confirm(w.officer, upload, acknowledged=True)
    assert terms_of(round) == [
        terms(w.finance, seats=6),
        terms(w.computing, w.software, seats=30, cohorts=("2025",)),
    ]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("文学院,炼金术,2025,3", "row 3 “炼金术”: There is no such major"),
        ("魔法学院,历史学,2025,3", "row 3 “魔法学院”: There is no such college"),
        ("经济学院,金融学,2025,3", "row 2 and row 3 could both take"),
        ("文学院,历史学,2021,3", "row 3: The round is not for 2021"),
    ],
)
def test_a_faulty_row_is_named_and_nothing_changes(plan_world, line, message):
    round = draft(plan_world)
    upload = preview(plan_world.officer, "plans", HEADER, "经济学院,金融学,,6", line, round_id=round.pk)
    assert message in errors(upload)
    with pytest.raises(Refusal):
        services.confirm(plan_world.officer, upload)
    assert terms_of(round) == []


@pytest.mark.parametrize("language", ["en", "zh-hans"])
def test_the_template_uploads_unchanged(plan_world, language):
    w = plan_world
    rare = terms(
        w.history, seats=2, limit="ceiling", cohorts=("2024",), route="专长", open_to="other-colleges"
    )
    w.set_table(*w.table(), Wanted(None, rare), reason="增设")
    with translation.override(language):
        workbook = importer_for(w.officer, "plans", w.round.pk).template()
        upload = services.preview(w.officer, "plans", "计划.xlsx", workbook, round_id=w.round.pk)
    assert (upload.status, upload.load_plan().unchanged) == ("unchanged", 6)


def test_a_file_cannot_drop_a_plan_that_has_applicants(plan_world):
    upload = preview(plan_world.officer, "plans", HEADER, "文学院,历史学,,3", round_id=plan_world.round.pk)
    assert "has had applicants" in errors(upload)


def test_a_percentage_is_of_the_roster(plan_world):
    round = draft(plan_world)
    load(plan_world.officer, "plans", HEADER, "经济学院,金融学,2025,70%", round_id=round.pk)
    assert terms_of(round)[0].seats == 2


def test_the_preview_reads_rightly_in_chinese_before_and_after_the_import(plan_world, client):
    w = plan_world
    round = draft(w, terms(w.history, seats=2))
    upload = preview(
        w.officer, "plans", f"{HEADER},编入年级", "经济学院,金融学,2025,6,2026", round_id=round.pk
    )
    client.force_login(w.officer)
    before = client.get(upload.get_absolute_url(), headers={"Accept-Language": "zh-CN"}).text
    assert "2026级" in before
    assert 'href="#confirmation"' in before
    services.confirm(w.officer, upload, acknowledged=True)
    after = client.get(upload.get_absolute_url(), headers={"Accept-Language": "zh-CN"}).text
    assert "导入时的提醒" in after
    assert "提醒：请核对" not in after
