"""Lists in a round with several choices. Computing has applicants 0, 1, 2 and 4 first, and 3 second."""

from decimal import Decimal

import pytest

from tests.rankings.conftest import Clerk, fill_in, saved, workbook_of
from tests.rankings.sample import Preview, client_of
from tests.support.choice_world import ChoiceWorld
from transfer_portal.intake.terms import BY_COLLEGE
from transfer_portal.rankings.marks import Marks
from transfer_portal.rankings.progress import by_college
from transfer_portal.rankings.services import decide_leavers, save_marks, set_cohorts, settle
from transfer_portal.rankings.standings import standings
from transfer_portal.rounds.models import Round
from transfer_portal.rounds.services import update_round

ABSENT = Marks(exclusion="缺考")


def ranking(rule="in-turn", leaving="free"):
    return ChoiceWorld(rule, leaving).reach("ranking")


def indexes(world, ids):
    return [[one.pk for one in world.applications].index(pk) for pk in ids]


def places(clerk):
    return indexes(clerk.world, [line.application.pk for line in clerk.full.lines if line.place])


def exclude(world, index, major, direction="in"):
    save_marks(world.officer, world.round, major, direction, {world.applications[index].pk: ABSENT})


def excluded(world):
    """The indexes of the excluded on each list that has any."""
    names = {(plan.pk, "in"): plan.majors.get().name_en for plan in world.round.plans.all()}
    lists = standings(world.round).lists
    return {
        names.get(key, "home"): indexes(world, each.excluded) for key, each in lists.items() if each.excluded
    }


def page(user, clerk):
    return client_of(user).get(clerk.state.get_absolute_url())


def scored(*pairs):
    return [Marks(rank=rank, score=Decimal(score)) for rank, score in pairs]


@pytest.mark.parametrize(("rule", "order"), [("in-turn", [4, 2, 1, 0, 3]), ("parallel", [3, 4, 2, 1, 0])])
def test_the_line_at_the_seats_follows_the_rule(db, rule, order):
    clerk = Clerk(ranking(rule))
    clerk.save(5, 4, 3, 1, 2)
    assert clerk.order == [3, 4, 2, 1, 0]
    assert places(clerk) == order
    response = page(clerk.world.college, clerk)
    within = [row["name"] for row in response.context["table"].data if row["seat"][0] == "Within the seats"]
    assert within == [clerk.applications[order[0]].student.name]
    assert ("all first choices go before any second" in response.text) == (rule == "in-turn")
    assert ("Some above the line may be admitted to another" in response.text) == (rule == "parallel")


def test_exclusion_from_one_choice_leaves_the_others_at_their_positions(db):
    w = ranking(leaving="ranked")
    first = w.applications[0].pk
    exclude(w, 0, w.computing)
    assert excluded(w) == {"Computer Science": [0]}
    state = standings(w.round)
    assert list(state.choices[first].values()) == [(1, "缺考"), (2, "")]
    assert state.exclusions == {}

    exclude(w, 0, w.software)
    assert excluded(w) == {"Computer Science": [0], "Software Engineering": [0], "home": [0]}
    assert standings(w.round).exclusions == {first: ("in", "缺考")}
    home = (w.finance.pk, "out")
    assert standings(w.round, [home]).lists == {home: standings(w.round).lists[home]}


def test_a_refusal_at_home_ends_every_choice(db):
    w = ranking(leaving="approval")
    decide_leavers(w.officer, w.round, w.finance, {w.applications[0].pk: "定向生"})
    assert excluded(w) == {"Computer Science": [0], "Software Engineering": [0], "home": [0]}
    assert standings(w.round).exclusions == {w.applications[0].pk: ("out", "定向生")}


def test_a_cohort_belongs_to_the_choice_whose_college_set_it(db):
    w = ranking()
    w.round.plans.update(receiving_cohort=BY_COLLEGE)
    w.round.applications.update(accepts_lower_year=True)
    one = w.applications[0]
    set_cohorts(w.college, w.round, w.plan_of(w.software), {one.pk: "2026"})
    assert [choice.to_cohort for choice in one.choices.all()] == ["", "2026"]
    assert [Clerk(w, major).full.cohorts[one.pk] for major in (w.computing, w.software)] == ["", "2026"]

    book = workbook_of(w.college, w.round, f"college-{w.informatics.pk}")
    sheet = next(sheet for sheet in book if "软件" in sheet.title)
    fill_in(sheet, "排名", [1, 2, 3])
    Preview(w.college, w.round, f"college-{w.informatics.pk}", saved(book), "排名.xlsx").confirm()
    assert len(Clerk(w, w.software).order) == 3
    assert [choice.to_cohort for choice in one.choices.all()] == ["", "2026"]


def test_a_student_waiting_on_two_of_a_colleges_lists_counts_once(db):
    w = ranking()
    (progress,) = by_college(w.round, [w.informatics.pk])
    assert [len(state.standing.unranked) for state in progress.states] == [5, 3]
    assert progress.unranked == 5


def test_each_turn_may_be_ranked_on_its_own(db):
    clerk = Clerk(ranking())
    full = clerk.save(*scored((1, 80), (2, 70), (3, 60), (1, 95), (4, 50)))
    assert (places(clerk), full.ties, full.disagreements) == ([0, 1, 2, 4, 3], [], [])
    assert clerk.state.status == "ready"

    full = clerk.save(*scored((1, 65)))
    assert [full.marks[pk].rank for pk in clerk.ids] == [2, 1, 3, 1, 4]


def test_ranks_in_one_series_follow_the_totals_within_a_turn(db):
    clerk = Clerk(ranking())
    clerk.save(*scored((1, 90), (3, 70), (4, 60), (2, 80), (5, 50)))
    full = clerk.save(*scored((1, 65)))
    assert [full.marks[pk].rank for pk in clerk.ids] == [3, 1, 4, 2, 5]


def test_a_rank_against_the_totals_of_its_own_turn_is_still_questioned(db):
    clerk = Clerk(ranking())
    clerk.save(*scored((1, 80), (2, 70), (3, 60), (1, 95), (4, 85)))
    assert [each.pk for each in clerk.state.standing.disagreements] == [clerk.ids[4]]
    settle(clerk.world.officer, *clerk.key, {clerk.ids[4]: True})
    assert (places(clerk), clerk.state.status) == ([4, 0, 1, 2, 3], "ready")


@pytest.mark.parametrize(("rule", "tied"), [("in-turn", 2), ("parallel", 3)])
def test_equal_scores_tie_only_among_rivals(db, rule, tied):
    clerk = Clerk(ranking(rule))
    full = clerk.save(*(Marks(score=Decimal(score)) for score in (80, 80, 70, 80, 60)))
    assert [len(tie.members) for tie in full.ties] == [tied]
    assert page(clerk.world.college, clerk).text.count("Ranked after a tie") == tied


def test_another_rule_sends_signed_lists_back_to_their_colleges(db):
    w = ranking()
    w.rank_everyone()
    Round.objects.update(stage="applying")
    w.round.refresh_from_db()
    update_round(
        w.officer, w.round, {"choice_rule": "parallel"}, revision=w.round.revision, reason="改为平行"
    )
    signatures = w.round.ranking_lists.values_list("signed_off_at", "reopening_reason")
    assert list(signatures) == [(None, "改为平行")] * 4
    assert Clerk(w).order == [0, 1, 2, 3, 4]


def upload(world, *rows, user=None):
    lines = [f"{world.applications[index].student.number},{rest}" for index, rest in rows]
    text = "\n".join(["学号,拟转入专业,成绩,不予排名原因", *lines])
    return Preview(
        user or world.college, world.round, f"college-{world.informatics.pk}", text, "转入排名.csv"
    )


@pytest.mark.parametrize("rule", ["in-turn", "parallel"])
def test_one_file_has_a_row_for_each_choice(db, rule):
    w = ranking(rule)
    computing = [(index, f"计算机科学与技术,{60 + index},") for index in (1, 2, 3, 4)]
    software = [(index, f"软件工程,{90 - index},") for index in (0, 2, 3)]
    upload(w, (0, "计算机科学与技术,,缺考"), *computing, *software).confirm()
    assert indexes(w, Clerk(w).state.standing.ranked) == [4, 3, 2, 1]
    assert indexes(w, Clerk(w, w.software).state.standing.ranked) == [0, 2, 3]
    assert excluded(w) == {"Computer Science": [0]}

    before = [Clerk(w, major).state.stored.revision for major in (w.computing, w.software)]
    scope = f"college-{w.informatics.pk}"
    again = Preview(w.college, w.round, scope, saved(workbook_of(w.college, w.round, scope)), "排名.xlsx")
    plan = again.upload.load_plan()
    assert (plan.messages.errors, plan.changes, plan.unchanged) == ([], [], 8)
    assert [Clerk(w, major).state.stored.revision for major in (w.computing, w.software)] == before


def test_a_row_that_fits_two_lists_is_refused(db):
    assert "the row does not say which it is for" in upload(ranking(), (0, ",80,")).text


@pytest.mark.parametrize("is_last_choice", [False, True])
def test_a_leaver_needs_a_rank_while_another_college_may_take_them(db, is_last_choice):
    """Applicant 4 leaves software for computing, in the same college, or else for finance."""
    w = ranking(leaving="ranked")
    w.applications.append(w.add_application(w.software, w.history))
    if is_last_choice:
        exclude(w, 4, w.finance)
    scope, leaver = f"college-{w.informatics.pk}", w.applications[4].student.number
    book = workbook_of(w.college, w.round, scope)
    computing, leavers = book["转入-计算机科学与技术"], book["转出-软件工程"]
    numbers = fill_in(computing, "排名", [])
    fill_in(computing, "排名", [None if one == leaver else rank for rank, one in enumerate(numbers, 1)])
    fill_in(computing, "不予排名原因", ["缺考" if one == leaver else None for one in numbers])
    fill_in(leavers, "排名", [None if one == leaver else 1 for one in fill_in(leavers, "排名", [])])
    errors = Preview(w.college, w.round, scope, saved(book), "排名.xlsx").upload.load_plan().messages.errors
    assert [leaver in str(error) for error in errors] == ([] if is_last_choice else [True])


def test_the_office_sees_every_choice_on_any_list(db):
    w = ranking("parallel", "ranked")
    form = "Computer Science (First choice), Software Engineering (Second choice)"
    for clerk in (Clerk(w), Clerk(w, w.finance, "out")):
        assert form in page(w.administrator, clerk).text
