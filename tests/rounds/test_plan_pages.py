from dataclasses import replace

import pytest
from django.urls import reverse

from tests.rounds.drafts import as_posted, draft, terms_of
from tests.support.plan_world import terms
from transfer_portal.intake.terms import BY_COLLEGE, Terms


@pytest.fixture
def officer(plan_world, client):
    client.force_login(plan_world.officer)
    return client


def submit(client, round, rows, query="", **more):
    url = reverse("rounds:edit_plans", args=[round.pk]) + query
    context = client.get(url).context
    data = as_posted(context["form"], context["grid"].management_form, *context["grid"])
    typed = {f"plan-{row - 1}-{name}": value for row, cells in rows.items() for name, value in cells.items()}
    return client.post(url, data | typed | more)


def test_every_term_can_be_typed(plan_world, officer):
    w, round = plan_world, draft(plan_world)
    rows = {
        1: {"majors": "软件工程，Computer Science", "seats": "１２", "receiving_cohort": "2025"},
        2: {
            "majors": "020301K",
            "seats": "不限",
            "college": "文学院",
            "route": "退役士兵",
            "open_to": "own-college",
        },
        4: {
            "majors": "历史学",
            "seats": "2",
            "cohorts": ["2024"],
            "has_ceiling": "on",
            "first_choices_only": "on",
        },
    }
    assert submit(officer, round, rows).status_code == 302
    assert terms_of(round) == [
        terms(w.computing, w.software, seats=12, receiving_cohort="2025"),
        Terms(("020301K",), "文学院", limit="none", route="退役士兵", open_to="own-college"),
        terms(w.history, seats=2, limit="ceiling", cohorts=("2024",), takes_later_choices=False, enrolled=1),
    ]
    round.refresh_from_db()
    revision = round.revision
    assert submit(officer, round, {}).status_code == 302
    round.refresh_from_db()
    assert round.revision == revision


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"majors": "炼金术", "seats": "3"}, "There is no major “炼金术”"),
        ({"majors": "历史学", "seats": "3", "college": "魔法学院"}, "There is no college “魔法学院”"),
        ({"majors": "历史学", "seats": "三"}, "Enter a whole number of seats"),
        ({"seats": "3"}, "Name at least one major"),
        ({"majors": "历史学、软件工程", "seats": "3"}, "Name the college"),
        ({"majors": "金融学", "seats": "3", "cohorts": ["2025"]}, "row 1 “Finance” and row 2 “Finance"),
    ],
)
def test_a_bad_row_is_named_and_nothing_is_saved(plan_world, officer, cells, message):
    round = draft(plan_world, terms(plan_world.finance, seats=1))
    page = submit(officer, round, {1: {"seats": "77"}, 2: cells}).text
    assert f"row 2</a> — {message}" in page
    assert 'value="77"' in page
    assert terms_of(round) == [terms(plan_world.finance, seats=1)]


def test_a_long_table_is_edited_a_page_at_a_time(plan_world, officer, django_assert_max_num_queries):
    table = [terms(plan_world.finance, seats=1, route=f"类别{n}") for n in range(60)]
    round = draft(plan_world, *table)
    for route in ("rounds:plans", "rounds:edit_plans"):
        with django_assert_max_num_queries(30):
            officer.get(reverse(route, args=[round.pk]))
    submit(officer, round, {1: {"seats": "9"}, 2: {"delete": "on", "seats": "x"}}, "?page=2")
    assert terms_of(round) == [*table[:50], replace(table[50], seats=9), *table[52:]]


def test_more_rows_keep_what_was_typed_and_save_nothing(plan_world, officer):
    response = submit(officer, plan_world.round, {1: {"seats": "77"}}, more="")
    assert len(response.context["grid"].forms) == 15
    assert 'value="77"' in response.text
    assert "Please check" not in response.text
    assert terms_of(plan_world.round)[0].seats == 2


def test_a_change_to_an_open_round_needs_a_reason(plan_world, officer):
    change = (officer, plan_world.round, {1: {"seats": "5"}}, f"?plan={plan_world.history_plan.number}")
    assert "This field is required" in submit(*change).text
    submit(*change, reason="新增师资")
    assert [one.seats for one in terms_of(plan_world.round)] == [2, 1, 1, 5, None]


def test_the_table_is_searched_and_exported(plan_world, officer):
    url = reverse("rounds:plans", args=[plan_world.round.pk])
    assert "Plans: 5. Seats in all: 5. Plans with no limit: 1." in officer.get(url).text
    lines = officer.get(f"{url}?q=文学院&export=csv").getvalue().decode("utf-8-sig").splitlines()
    assert lines == [
        "Receiving majors,Seats,Cohorts that may apply,Receiving college,Applying in",
        "History,1,Every cohort,School of Humanities,2",
    ]


def copy_url(source, round):
    return f"{reverse('rounds:copy_plans', args=[round.pk])}?source={source.pk}"


def test_a_copy_shifts_the_cohorts_and_says_so(plan_world, officer):
    round = draft(plan_world, terms(plan_world.history, seats=9), cohorts=["2025", "2026"])
    page = officer.get(copy_url(plan_world.round, round))
    assert "shifted by +1" in page.text
    assert len(terms_of(round)) == 1
    officer.post(copy_url(plan_world.round, round), as_posted(page.context["form"]))
    assert [(one.seats, one.cohorts, one.receiving_cohort) for one in terms_of(round)] == [
        (1, (), ""),
        (2, (), "2026"),
        (1, ("2026",), ""),
        (1, ("2025",), BY_COLLEGE),
        (None, (), ""),
    ]


def test_a_copy_that_does_not_fit_the_cohorts_is_refused(plan_world, officer):
    round = draft(plan_world, cohorts=["2025"])
    page = officer.get(copy_url(plan_world.round, round))
    assert "The round is not for 2024" in page.text
    officer.post(copy_url(plan_world.round, round), as_posted(page.context["form"]))
    assert terms_of(round) == []


@pytest.mark.parametrize(
    ("rows", "more"),
    [({1: {"number": "x", "delete": "on"}}, {}), ({}, {"more": "", "plan-TOTAL_FORMS": "9" * 5000})],
)
def test_a_damaged_grid_changes_nothing(plan_world, officer, rows, more):
    before = plan_world.table()
    assert submit(officer, plan_world.round, rows, reason="调整", **more).status_code == 200
    assert plan_world.table() == before


def test_a_search_in_the_grid_keeps_changed_and_new_rows_until_they_are_saved(plan_world, officer):
    round, url = plan_world.round, reverse("rounds:edit_plans", args=[plan_world.round.pk])
    before, rows = (
        terms_of(round),
        {2: {"seats": "7"}, 6: {"majors": "软件工程", "seats": "x", "route": "专长"}},
    )
    page = submit(officer, round, rows, q="历史", find="")
    grid = page.context["grid"]
    assert [row["seats"].value() for row in grid.initial_forms] == ["7", "x", "1"]
    assert terms_of(round) == before
    officer.post(
        url,
        as_posted(page.context["form"], grid.management_form, *grid)
        | {"plan-1-seats": "4", "reason": "调整"},
    )
    assert [one.seats for one in terms_of(round)] == [2, 7, 1, 1, None, 4]


def test_the_rules_page_searches_majors_and_exemptions(plan_world, officer):
    students = [one.student for one in plan_world.applications]
    for student in students:
        plan_world.round.exemptions.create(student=student, reason="退役")
    url = reverse("rounds:rules", args=[plan_world.round.pk])
    found = officer.get(url, {"q": "文学院", "exempt-q": students[2].number}).context
    assert [major for major, _rule, _lines in found["majors"]] == [plan_world.history]
    assert [one.student for one in found["exemptions"]] == [students[2]]
