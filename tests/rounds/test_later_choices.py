"""A plan, or a major under floors and ceilings, that takes first choices only."""

import io
from dataclasses import replace

import openpyxl
import pytest
from django.urls import reverse

from tests.rounds.drafts import as_posted, draft
from tests.support.plan_world import terms
from tests.support.sign_in import signed_in
from tests.uploads.sheets import errors, load, preview
from transfer_portal.core.refusals import Refusal
from transfer_portal.rounds import readiness
from transfer_portal.rounds.models import Round
from transfer_portal.rounds.plans import Wanted
from transfer_portal.rounds.quotas import Limits, set_quotas

COLUMN = "Takes later choices"
QUOTAS_HEADER = "专业名称,下限,上限,是否接收第二志愿"


@pytest.fixture
def quota_world(world):
    """Floors and ceilings with two choices. One student has put software second."""
    Round.objects.update(max_choices=2)
    world.round.refresh_from_db()
    world.second = world.add_application(world.history, world.computing, world.software)
    return world


def get(world, route, query=""):
    return signed_in(world.officer).get(reverse(route, args=[world.round.pk]) + query)


def template_column(world, kind):
    url = reverse("uploads:start_in_round", args=[world.round.pk, kind]) + "?template=xlsx"
    book = openpyxl.load_workbook(io.BytesIO(signed_in(world.officer).get(url).getvalue()))
    return next(([*cells[cells.index(COLUMN) + 1 :]] for cells in columns(book) if COLUMN in cells), None)


def columns(book):
    return book.active.iter_cols(values_only=True)


def refusing(world, major):
    return [
        Wanted(number, replace(old, takes_later_choices=False) if major.code in old.majors else old)
        for number, old in world.table()
    ]


def test_a_table_shows_it_only_with_several_choices(choice_world):
    w = choice_world
    pages = [("desks:public_round", ""), ("desks:public_round", "?export=csv"), ("rounds:plans", "")]

    def shown():
        found = [COLUMN in get(w, *page).getvalue().decode() for page in pages]
        return [*found, "Takes first choices only" in get(w, "rounds:edit_plans").text]

    assert shown() == [True] * 4
    Round.objects.update(max_choices=1)
    assert shown() == [False] * 4


def test_the_grid_of_a_round_with_one_choice_keeps_what_is_stored(choice_world):
    Round.objects.update(max_choices=1)
    page = get(choice_world, "rounds:edit_plans")
    assert 'type="hidden" name="plan-3-first_choices_only" value="True"' in page.text
    grid = page.context["grid"]
    data = as_posted(page.context["form"], grid.management_form, *grid) | {"reason": "调整"}
    assert page.client.post(page.request["PATH_INFO"], data).status_code == 302
    assert choice_world.round.first_choice_majors() == {choice_world.history.pk}


def test_the_template_of_plans_has_the_column_before_any_plan_uses_it(choice_world):
    choice_world.round.plans.update(takes_later_choices=True)
    assert template_column(choice_world, "plans") == ["yes"] * 4
    Round.objects.update(max_choices=1)
    assert template_column(choice_world, "plans") is None


def test_a_plan_cannot_refuse_the_later_choices_that_it_has(choice_world):
    w = choice_world
    with pytest.raises(Refusal, match="must go on taking later choices") as refusal:
        w.set_table(*refusing(w, w.computing), reason="学院要求")
    assert [one for one in w.applications if str(one) in str(refusal.value)] == [w.applications[3]]
    w.round.applications.filter(pk=w.applications[3].pk).update(status="withdrawn", is_live=False)
    assert w.set_table(*refusing(w, w.computing), reason="学院要求") == 1


def test_the_quota_grid_sets_it_in_public(quota_world):
    w = quota_world
    assert COLUMN not in get(w, "desks:public_round").text
    page = get(w, "rounds:quotas")
    data = as_posted(page.context["form"]) | {"reason": "学院要求"}
    del data[f"later_{w.finance.pk}"]
    assert page.client.post(page.request["PATH_INFO"], data).status_code == 302
    assert w.round.first_choice_majors() == {w.finance.pk}
    assert not w.plan_of(w.finance).terms.takes_position(2)
    assert f"{COLUMN}</span> Yes → No" in get(w, "desks:public_round").text
    for route in ("desks:public_round", "rounds:quotas"):
        lines = get(w, route, "?export=csv").getvalue().decode().splitlines()
        header, *rows = (line.split(",") for line in lines)
        assert [row[1] for row in rows if row[header.index(COLUMN)] == "No"] == ["Finance"]


def test_a_quota_cannot_refuse_the_later_choices_that_it_has(quota_world):
    w, limits = quota_world, {quota_world.software.pk: Limits(20, 20, 25)}
    with pytest.raises(Refusal, match=w.second.student.number):
        set_quotas(w.officer, w.round, limits, later_choices={w.software.pk: False}, revision=0, reason="改")
    upload = preview(w.officer, "quotas", QUOTAS_HEADER, "软件工程,20,25,否", round_id=w.round.pk)
    assert str(w.second) in errors(upload)
    assert w.round.quotas.get(major=w.software).ceiling == 20


def test_an_upload_of_quotas_sets_it_and_a_blank_leaves_it(quota_world):
    w = quota_world
    for cell, majors in [("否", {w.finance.pk}), ("", {w.finance.pk}), ("是", set())]:
        row = f"金融学,20,{21 + len(cell)},{cell}"
        load(w.officer, "quotas", QUOTAS_HEADER, row, round_id=w.round.pk, reason="调整")
        assert w.round.first_choice_majors() == majors
        assert template_column(w, "quotas").count("no") == len(majors)


def test_quotas_with_one_choice_do_not_ask(world):
    assert COLUMN not in get(world, "rounds:quotas").text
    assert template_column(world, "quotas") is None


def test_the_office_is_warned_of_choices_that_nobody_could_fill(world):
    table = [terms(major, seats=1, takes_later_choices=False) for major in (world.finance, world.history)]
    round = draft(world, *table, terms(world.computing, seats=1), max_choices=3)
    assert "allows 3 choices, but nobody could make more than 2" in " ".join(readiness.warnings(round))
    round.max_choices = 2
    assert "choices" not in " ".join(readiness.warnings(round))
