import pytest
from django.urls import reverse

from tests.rounds.drafts import as_posted, draft
from tests.support.plan_world import terms
from tests.uploads.sheets import errors, load, preview, roster_line, warnings
from transfer_portal.audit.models import Entry
from transfer_portal.catalog import services as catalog
from transfer_portal.catalog.models import College
from transfer_portal.core.refusals import Refusal
from transfer_portal.intake.terms import Terms
from transfer_portal.rounds.amendments import describe
from transfer_portal.rounds.quotas import Limits
from transfer_portal.uploads import services
from transfer_portal.uploads.importer import importer_for


def limits(round, major):
    return Limits.of(round.quotas.get(major=major))


def send(client, round, typed, query=""):
    url = reverse("rounds:quotas", args=[round.pk]) + query
    return client.post(url, as_posted(client.get(url).context["form"]) | {"reason": "调整"} | typed)


def test_beside_plans_the_grid_asks_for_a_floor_only_once_leavers_are_ranked(plan_world, client):
    w, pk = plan_world, plan_world.finance.pk
    client.force_login(w.officer)
    page = client.get(reverse("rounds:quotas", args=[w.round.pk])).text
    assert not [word for word in ("Floor", "Ceiling", "Enrolled", "Takes applications") if word in page]
    assert "so fill this in too" in send(client, w.round, {f"leaving_{pk}": "ranked"}).text
    assert limits(w.round, w.finance).leaving == ""
    send(client, w.round, {f"leaving_{pk}": "ranked", f"low_{pk}": 2}, "?caps")
    assert limits(w.round, w.finance) == Limits(3, 1, None, leaving="ranked")
    (amendment,) = describe(w.round)
    assert [change[:2] for change in amendment.changes] == [
        ("Rule on leaving", "The round's rule"),
        ("Floor", "3"),
    ]


def test_with_free_exit_a_round_of_ceilings_asks_for_no_floor(world, client):
    round, pk = draft(world, arrivals="head-counts"), world.finance.pk
    client.force_login(world.officer)
    assert "Floor" not in client.get(reverse("rounds:quotas", args=[round.pk])).text
    send(client, round, {}, "?fill=caps&most_in=4")
    assert limits(round, world.finance) == Limits(2, 2, 6)
    send(client, round, {f"enrolled_{pk}": 1})
    assert limits(round, world.finance) == Limits(1, 1, 6)
    load(world.officer, "quotas", "专业名称,上限", "金融学,9", round_id=round.pk)
    assert limits(round, world.finance).ceiling == 9


def test_a_round_of_quotas_meets_the_rules_only_on_asking(world, client):
    client.force_login(world.officer)
    assert "leaving_" not in client.get(reverse("rounds:quotas", args=[world.round.pk])).text
    law = world.add_major("030101K", "法学", "Law", world.arts)
    upload = load(
        world.officer, "quotas", "专业名称,下限,上限", "法学,0,5", round_id=world.round.pk, reason="新增"
    )
    assert "leaving" not in upload.load_plan().changes[0].after
    assert "leaving" not in Entry.objects.get(action="quota.set").after
    send(client, world.round, {f"leaving_{law.pk}": "free"}, "?leaving")
    assert limits(world.round, law) == Limits(0, 0, 5, leaving="free")


def test_beside_plans_a_file_gives_only_limits_on_leaving(plan_world):
    w, round = plan_world, draft(plan_world)
    lines = ["专业名称,转出名额,接收名额,转出规则", "金融学,1,5,", "历史学,,5,审批", "软件工程,不限,5,"]
    upload = load(w.officer, "quotas", *lines, round_id=round.pk)
    assert "limits on arrivals are not read" in warnings(upload)
    assert [set(change.after) for change in upload.load_plan().changes] == [
        {"enrolled", "floor", "leaving"},
        {"leaving"},
    ]
    assert limits(round, w.finance) == Limits(3, 2, None, leaving="ranked")
    assert limits(round, w.history).leaving == "approval"
    assert limits(round, w.software).leaving == ""


@pytest.mark.parametrize(("cell", "message"), [("排名", "Give its floor"), ("随便", "转出审批 (approval)")])
def test_a_bad_rule_names_its_row(plan_world, cell, message):
    lines = ["专业名称,转出规则", f"金融学,{cell}"]
    found = errors(preview(plan_world.officer, "quotas", *lines, round_id=plan_world.round.pk))
    assert "row 2" in found
    assert message in found


@pytest.mark.parametrize("arrivals", ["plans", "head-counts"])
@pytest.mark.parametrize("leaving", ["free", "ranked"])
def test_the_template_uploads_unchanged(world, arrivals, leaving):
    round = draft(world, arrivals=arrivals, leaving=leaving)
    round.quotas.filter(major=world.history).update(leaving="approval")
    workbook = importer_for(world.officer, "quotas", round.pk).template()
    upload = services.preview(world.officer, "quotas", "名额.xlsx", workbook, round_id=round.pk)
    assert (upload.status, warnings(upload)) == ("unchanged", "")


@pytest.mark.parametrize(("column", "cell", "warns"), [("接收名额", "4", True), ("上限", "24", False)])
def test_most_in_is_said_to_be_a_net_change(world, column, cell, warns):
    upload = preview(
        world.officer, "quotas", f"专业名称,下限,{column}", f"金融学,18,{cell}", round_id=world.round.pk
    )
    assert ("more than that number can arrive" in warnings(upload)) == warns


def test_a_new_student_matters_only_where_heads_are_counted(plan_world):
    w = plan_world
    lines = ["学号,姓名,专业,年级", roster_line(w.application.student), "0251999999,林晓,金融学,2025"]
    assert "head count" not in warnings(preview(w.officer, "roster", *lines))
    w.round.quotas.filter(major=w.finance).update(leaving="ranked")
    assert "that which limits leaving" in warnings(preview(w.officer, "roster", *lines))


def test_a_plan_stays_with_its_college_when_the_major_moves(plan_world):
    w = plan_world
    with pytest.raises(Refusal, match="plans stay with the college") as refusal:
        catalog.save(w.officer, w.finance, {"college": w.arts}, revision=catalog.revision_of(w.finance))
    assert "want to leave" not in str(refusal.value)


def test_what_a_plan_names_cannot_be_deleted(world):
    centre = College.objects.create(name="书院")
    draft(world, Terms((world.finance.code,), centre.name, seats=1))
    for item in (centre, world.finance):
        with pytest.raises(Refusal, match="has an admission plan in “下一批”"):
            catalog.delete(world.officer, item)


def test_only_majors_with_a_plan_have_rules_of_their_own(world, client):
    round = draft(world, terms(world.finance, seats=1), terms(world.finance, seats=1, route="专长"))
    client.force_login(world.officer)
    majors = client.get(reverse("rounds:rules", args=[round.pk])).context["majors"]
    assert [major for major, *_rule in majors] == [world.finance]
