"""What students read of their results in rounds with plans, free exit or approval."""

import random
from decimal import Decimal

import pytest

from tests.publication.plan_steps import change_plan, reason, result_page, with_finance_ranked, words
from tests.publication.steps import change_settings, own_result, url, visitor
from tests.rankings.sample import exclude
from tests.support.plan_world import PlanWorld
from transfer_portal.notices.models import Notice
from transfer_portal.publication.editions import Edition
from transfer_portal.publication.objections import raise_objection
from transfer_portal.publication.own_results import own_results
from transfer_portal.rankings.marks import Marks, Scoring
from transfer_portal.rankings.services import decide_leavers, save_marks
from transfer_portal.rounds.models import Mechanism

FULL = "Every seat went to an applicant ranked above you."


def reason_of(result):
    return own_results(Edition(result.announcement.round), result.student_id)[0].accounts[0].reason


@pytest.mark.parametrize("leaving", ["free", "approval"])
def test_reasons_give_seats_and_rank_and_nothing_about_leaving(db, leaving):
    world = PlanWorld(leaving).reach("announced")
    shared = "The majors of “Computer Science, Software Engineering” share 2 seats; you ranked"
    assert {position: reason(world, position) for position in (1, 4, 5, 7, 8)} == {
        1: f"{shared} 2 of 3.",
        4: f"{shared} 3 of 3. {FULL}",
        5: f"Finance has 1 seat for your cohort; you ranked 2 of 2. {FULL}",
        7: f"History has 1 seat; you ranked 2 of 2. {FULL}",
        8: "“Computer Science · 退役士兵” has no limit on seats.",
    }
    assert "金融学面向您所在年级的接收名额为 1 个，您在 2 人中排第 2 名。" in reason(world, 5, "zh-hans")
    for position in (1, 5):
        page = result_page(world, position).lower()
        assert not [word for word in ("transfer-out", "eligib", "floor", "ceiling", "quota") if word in page]
    assert not world.announcement.results.exclude(out_rank=None)


def test_a_plan_with_no_seats_claims_no_winner_above(plan_world):
    change_plan(plan_world, plan_world.history_plan, seats=0)
    assert reason(plan_world.reach("announced"), 6) == "History has 0 seats; you ranked 1 of 2."


def test_a_winner_is_told_the_major_and_the_cohort_on_the_page_in_notices_and_on_the_slip(plan_world):
    world = plan_world.reach("final")
    dropping = "You drop a year: you leave the cohort 2024 and join the cohort 2025."
    assert result_page(world, 1, "cohort") == dropping
    assert result_page(world, 3, "cohort") == "You stay in the cohort 2024."
    assert "cohort 2025." not in result_page(world, 4)
    for title in ("Your result is out", "Your change of major is final"):
        told = {one.student_id: one for one in Notice.objects.filter(title_en=title)}
        first, second = (told[one.student_id] for one in world.applications[:2])
        assert "New major: Computer Science.\nYou stay in the cohort 2025." in first.body_en
        assert f"New major: Software Engineering.\n{dropping}" in second.body_en
        assert "转入专业：软件工程。\n您为降级转入：由2024级编入2025级。" in second.body_zh
    assert (
        "New major" not in Notice.objects.filter(student=world.applications[4].student).latest("pk").body_en
    )
    slip = visitor(world.account_of(world.applications[1].student)).get(url(world, "my_slip"))
    assert "Cohort joined 2025 (drops a year)" in words(slip)


def test_a_refusal_and_an_exclusion_name_the_college_and_its_reason(db):
    world = PlanWorld("approval").reach("ranking")
    decide_leavers(world.officer, world.round, world.finance, {world.applications[6].pk: "定向培养"})
    marks = {world.applications[2].pk: Marks(exclusion="面试缺考")}
    save_marks(world.officer, world.round, world.finance_2025, "in", marks)
    world.reach("announced")
    assert (
        reason(world, 6) == "School of Economics did not approve your leaving Finance. Its reason: 定向培养"
    )
    assert reason(world, 2) == (
        "School of Economics left you out of its ranking for Finance · cohort 2025. Its reason: 面试缺考"
    )
    assert reason(world, 7) == "History has 1 seat; you ranked 1 of 1."


def test_a_score_below_the_pass_mark_is_the_reason(plan_world):
    world = plan_world.reach("ranking")
    marks = {world.applications[8].pk: Marks(score=Decimal(55))}
    save_marks(
        world.officer, world.round, world.veterans, "in", marks, scoring=Scoring(pass_mark=Decimal(60))
    )
    assert "pass mark of 60" in reason(world.reach("announced"), 8)


@pytest.mark.parametrize("leaving", ["free", "ranked"])
def test_a_student_held_at_home_is_not_told_that_the_seats_ran_out(db, leaving):
    world = with_finance_ranked(leaving).reach("announced")
    assert reason(world, 6) == (
        "You have transfer-in eligibility, but your transfer-out rank is beyond the cut-off. "
        "Your transfer would leave Finance with 1 students, below its floor of 2. "
        "Students who join it on fixed or unlimited seats do not count toward that number. "
        "Applicants above you who would still lack their other eligibility are not counted here."
    )
    assert reason(world, 7).startswith(
        "History has 1 seat; you ranked 2 of 2. "
        "Some applicants above you could not leave their majors, so a seat came to you."
    )
    assert reason(world, 4).endswith(
        f"3 of 3. {FULL} Your rank among those leaving Finance is 2, and the cut-off is 1."
    )
    assert "Transfer-out eligibility Not eligible Finance Rank3 of 3" in result_page(world, 6)
    assert ("Transfer-out" in result_page(world, 7)) == (leaving == "ranked")


def test_a_head_count_plan_for_one_cohort_gives_that_cohorts_head_count(plan_world):
    world = plan_world
    change_plan(world, world.finance_2025, limit="ceiling", seats=0)
    late = world.add_application(world.history, world.finance)
    world.reach("announced")
    entering = "Your rank among those entering Finance · cohort 2025 is"
    assert reason(world, 5) == f"{entering} 2, and the cut-off is 2."
    assert reason(world, late).startswith(
        f"{entering} 3, and the cut-off is 2. "
        "Your transfer would bring Finance · cohort 2025 to 4 students, against a ceiling of 3."
    )


def test_a_ranked_major_that_a_plan_splits_ranks_its_leavers_within_their_cohort(db):
    world = with_finance_ranked()
    world.round.quotas.filter(major=world.finance).update(enrolled=4, floor=0)
    older = world.add_application(world.finance, world.computing, cohort="2024")
    change_plan(world, world.finance_2025, limit="ceiling", seats=0)
    world.reach("announced")
    assert "Finance · other cohorts Rank1 of 1" in result_page(world, older)
    assert "Finance · cohort 2025 Rank3 of 3" in result_page(world, 6)
    page = words(visitor().get(url(world, "major", 1, world.finance.pk)))
    assert (
        "Cohort 2025 · Cut-off: rank 3 of 3. Other cohorts · Nobody is eligible. Ranked applicants: 1."
        in page
    )


def test_floors_and_ceilings_with_free_exit_speak_of_the_ceiling_alone(world):
    world.round.quotas.update(leaving="free")
    world.reach("ranking")
    exclude(world, world.applications[6], "面试缺考")
    late = result_page(world.reach("announced"), 5)
    assert reason(world, 5) == (
        "Your rank among those entering Software Engineering is 2, and the cut-off is 1. "
        "Your transfer would bring Software Engineering to 21 students, against a ceiling of 20."
    )
    pages = [late, *(words(visitor().get(url(world, route, 1))) for route in ("version", "everything"))]
    assert not [
        word for word in ("transfer-out", "eligib", "floor") for page in pages if word in page.lower()
    ]
    assert "20 before, 21 after (ceiling 21)" in pages[2]


def test_the_office_reads_an_objectors_result_with_links_to_the_lists_that_exist(plan_world):
    world = plan_world.reach("announced")
    objection = raise_objection(world.other_student, world.round, "排名有误")
    page = visitor(world.officer).get(url(world, "objection", objection.pk))
    assert "Not on the list of transfers: beyond the cut-off" in words(page)
    assert f"/plans/{world.shared.pk}/" in page.text
    assert "/out/" not in page.text


def test_a_result_takes_six_queries_with_plans_too(plan_world, django_assert_max_num_queries):
    result_page(plan_world.reach("announced"), 0)
    client = visitor(plan_world.other_student)
    with django_assert_max_num_queries(6):
        assert FULL in client.get(url(plan_world, "my_result")).text


@pytest.mark.parametrize("mechanism", Mechanism.values)
def test_under_every_mechanism_what_a_reason_says_of_seats_is_true(db, mechanism):
    world, chance = with_finance_ranked("ranked"), random.Random(7)
    majors = [world.computing, world.software, world.finance, world.history]
    for _ in range(24):
        world.add_application(*chance.sample(majors, 2), cohort=chance.choice(["2024", "2025"]))
    world.round.quotas.update(enrolled=20, floor=18)
    change_plan(world, world.shared, seats=5)
    change_plan(world, world.finance_2025, limit="ceiling")
    change_settings(world, mechanism=mechanism)
    announcement = world.reach("announced").announcement
    results = list(announcement.results.select_related("plan"))
    told_full = [one for one in results if FULL in reason_of(one)]
    for result in told_full:
        ranks = [one.in_rank for one in results if one.plan == result.plan and one.transfers]
        assert (len(ranks), max(ranks) < result.in_rank) == (result.plan.seats, True)
    assert told_full


@pytest.mark.parametrize(
    ("plan", "sentence"),
    [
        ("plan:1", "With you, “Computer Science, Software Engineering” would admit 3, but may admit 2."),
        ("plan:4", "Among them are applicants to “History”, which would admit 3, but may admit 2."),
    ],
)
def test_seats_that_those_ranked_above_would_overfill_are_not_called_a_ceiling(plan_world, plan, sentence):
    own = own_result(plan_world.reach("announced"), plan_world.other_application)
    own.choices[0].plan.arrivals = 1
    own.choices[0].explanation |= {
        "in_ahead": 1,
        "breach": {"kind": "ceiling", "major": plan, "head_count": 3, "limit": 2},
    }
    assert sentence in own.accounts[0].reason


def test_a_limit_at_a_third_major_names_the_cohort_that_it_counts(plan_world):
    change_plan(plan_world, plan_world.finance_2025, limit="ceiling")
    own = own_result(plan_world.reach("announced"), plan_world.applications[7])
    own.choices[0].plan.arrivals = 0
    own.choices[0].explanation["breach"] = {
        "kind": "floor",
        "major": "020301K/2025",
        "head_count": 1,
        "limit": 2,
    }
    assert "students of Finance · cohort 2025, which would be left" in own.accounts[0].reason[1]
