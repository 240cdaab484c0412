"""A plan that leaves the cohort joined to its college."""

import pytest
from django.core.exceptions import PermissionDenied
from django.urls import reverse

from tests.rankings.conftest import fill_in, read, saved, workbook_of
from tests.rankings.sample import Preview, client_of
from transfer_portal.audit.models import Entry
from transfer_portal.core.refusals import Refusal
from transfer_portal.rankings import services
from transfer_portal.rankings.marks import Marks
from transfer_portal.rankings.states import list_state


@pytest.fixture
def world(plan_world):
    """Two students of 2024 apply, and the second declines to drop a year."""
    world = plan_world
    world.willing = world.applications[3]
    world.unwilling = world.add_application(world.history, world.finance, "2024", accepts_lower_year=False)
    world.clerk = world.add_staff("business", "吴芳", world.business)
    world.reach("ranking")
    world.key = (world.clerk, world.round, world.finance_2024)
    return world


def state_of(world):
    return list_state(world.round, world.finance_2024, "in")


def joined(world):
    return [each.choices.get().to_cohort for each in (world.willing, world.unwilling)]


def upload(world, *cohorts, ranks=(1, 2)):
    rows = zip((world.willing, world.unwilling), ranks, cohorts or ("", ""), strict=True)
    lines = [f"{each.student.number},{rank},{cohort}" for each, rank, cohort in rows]
    text = "\n".join(["学号,排名," + ("编入年级" if cohorts else "备注"), *lines])
    return Preview(world.clerk, world.round, state_of(world).slug, text)


def test_setting_a_cohort_is_audited_and_raises_the_revision(world):
    services.set_cohorts(*world.key, {world.willing.pk: "2025", world.unwilling.pk: "2024"}, revision=0)
    assert (joined(world), state_of(world).stored.revision) == (["2025", ""], 1)
    assert Entry.objects.get(action="ranking.set_cohorts").after == {
        str(world.willing): ["Cohort joined: 2025"]
    }
    with pytest.raises(Refusal):
        services.set_cohorts(*world.key, {world.willing.pk: ""}, revision=0)
    services.set_cohorts(*world.key, {world.willing.pk: ""}, revision=1)
    assert joined(world) == ["", ""]


def test_setting_a_cohort_keeps_the_ranking(world):
    upload(world, ranks=(2, 1)).confirm()
    services.set_cohorts(*world.key, {world.willing.pk: "2025"})
    assert state_of(world).standing.ranked == [world.unwilling.pk, world.willing.pk]


@pytest.mark.parametrize(
    ("who", "cohort"), [("unwilling", "2025"), ("willing", "2023"), ("willing", "2052"), ("willing", "大一")]
)
def test_an_impossible_cohort_is_refused_by_name(world, who, cohort):
    application = getattr(world, who)
    with pytest.raises(Refusal, match=application.student.name):
        services.set_cohorts(*world.key, {world.willing.pk: "2025", application.pk: cohort})
    assert joined(world) == ["", ""]


def test_cohorts_change_only_on_the_colleges_own_open_list(world):
    with pytest.raises(PermissionDenied):
        services.set_cohorts(world.college, *world.key[1:], {world.willing.pk: "2025"})
    with pytest.raises(Refusal):
        services.set_cohorts(world.officer, world.round, world.shared, {world.applications[1].pk: "2025"})
    services.save_marks(*world.key, "in", {world.willing.pk: Marks(1), world.unwilling.pk: Marks(2)})
    services.sign_off(*world.key, "in")
    with pytest.raises(Refusal):
        services.set_cohorts(*world.key, {world.willing.pk: "2025"})
    assert joined(world) == ["", ""]


def test_the_page_saves_marks_and_cohorts_together_or_not_at_all(world):
    first, second = world.willing.pk, world.unwilling.pk
    client, url = client_of(world.clerk), state_of(world).url("edit")
    typed = {"revision": 0, f"rank-{first}": 1, f"rank-{second}": 2, f"to_cohort-{first}": "2025"}
    form = client.post(url, typed | {f"to_cohort-{second}": "2025"}).context["form"]
    assert world.unwilling.student.name in form.non_field_errors()[0]
    assert (joined(world), state_of(world).standing.ranked) == (["", ""], [])
    client.post(url, typed)
    assert (joined(world), state_of(world).standing.ranked) == (["2025", ""], [first, second])
    assert "1 人录取后将降级" in read(
        world.clerk, reverse("rankings:sign_off", args=[world.round.pk]) + "?ready=1"
    )


def test_a_workbook_carries_cohorts_both_ways(world):
    slug = state_of(world).slug
    book = workbook_of(world.clerk, world.round, slug)
    numbers = fill_in(book.active, "排名", [1, 2])
    fill_in(
        book.active,
        "编入年级",
        ["2025级" if each == world.willing.student.number else None for each in numbers],
    )
    Preview(world.clerk, world.round, slug, saved(book), "排名.xlsx").confirm()
    assert joined(world) == ["2025", ""]

    Preview(
        world.clerk, world.round, slug, saved(workbook_of(world.clerk, world.round, slug)), "排名.xlsx"
    ).confirm()
    assert (joined(world), state_of(world).stored.revision) == (["2025", ""], 1)


def test_a_blank_cell_clears_a_cohort_and_a_missing_column_keeps_it(world):
    services.set_cohorts(*world.key, {world.willing.pk: "2025"})
    upload(world).confirm()
    assert (joined(world), len(state_of(world).standing.ranked)) == (["2025", ""], 2)
    upload(world, "", "").confirm()
    assert joined(world) == ["", ""]


@pytest.mark.parametrize(
    ("cohorts", "ranks", "said"),
    [(("2025", "2025"), (1, 2), "declined to drop"), (("2025", ""), ("", ""), "read only with")],
)
def test_a_file_whose_cohorts_cannot_be_kept_changes_nothing(world, cohorts, ranks, said):
    preview = upload(world, *cohorts, ranks=ranks)
    assert said in preview.text
    preview.confirm()
    assert (joined(world), state_of(world).stored.revision) == (["", ""], 0)


def test_a_file_cannot_change_a_cohort_on_a_signed_list(world):
    upload(world, "", "").confirm()
    services.sign_off(*world.key, "in")
    rows = f"学号,排名,编入年级\n{world.willing.student.number},1,2025\n{world.unwilling.student.number},2,\n"
    preview = Preview(world.officer, world.round, "", rows)
    assert "The file would change" in preview.text
