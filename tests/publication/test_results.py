import pytest
from lxml import html

from tests.publication.steps import change_settings, correct_by_withdrawal, own_result, url, visitor
from tests.rankings.sample import exclude
from transfer_portal.applications.services import withdraw_late


def page_of(world, position, language="en"):
    user = world.account_of(world.applications[position].student)
    main = html.fromstring(visitor(user, language).get(url(world, "my_result")).text).find(".//main")
    return " ".join(main.text_content().split())


def test_a_winner_sees_both_ranks_cutoffs_and_eligibilities(world):
    page = page_of(world.reach("announced"), 3)
    assert "You are on the list of transfers to Computer Science." in page
    assert "Transfer-out eligibility Eligible History Rank1 of 3 Cut-offDown to rank 1" in page
    assert "Transfer-in eligibility Eligible Computer Science Rank2 of 3 Cut-offDown to rank 2" in page
    assert world.applications[3].code in page


def test_a_student_turned_away_reads_the_limit_that_would_break_and_no_other_name(world):
    page = page_of(world.reach("announced"), 4)
    assert "Your transfer would bring Computer Science to 22 students, against a ceiling of 21." in page
    assert "Transfer-in eligibility Not eligible Computer Science Rank3 of 3 Cut-offDown to rank 2" in page
    assert not [one for one in world.applications if one.student.name in page]
    assert "若您转入，计算机科学与技术将达到 22 人，超过人数上限 21 人。" in page_of(world, 4, "zh-hans")


def test_the_reason_counts_those_ranked_above(world):
    third_in_line = [world.add_application(world.software, world.computing) for _ in range(2)][-1]
    world.reach("announced")
    page = visitor(world.account_of(third_in_line.student)).get(url(world, "my_result")).text
    assert " ".join(html.fromstring(page).get_element_by_id("reason").text_content().split()).startswith(
        "Your rank is beyond the cut-off on both lists. "
        "To admit you, Computer Science would also have to admit 1 more applicant ranked above you. "
        "To let you go, Software Engineering must also release 1 more applicant ranked above you. "
        "With you, Computer Science would then have 23 students, against a ceiling of 21."
    )


@pytest.mark.parametrize(
    ("held", "sentence"),
    [
        ("out_eligible", "You have transfer-out eligibility, but your transfer-in rank is beyond"),
        ("in_eligible", "You have transfer-in eligibility, but your transfer-out rank is beyond"),
    ],
)
def test_the_reason_begins_with_the_eligibility_that_is_missing(world, held, sentence):
    own = own_result(world.reach("announced"), world.other_application)
    setattr(own.result if held == "out_eligible" else own.choices[0], held, True)
    assert own.accounts[0].reason[0].startswith(sentence)


def test_the_reason_says_why_some_ranked_above_are_not_counted(world):
    """History's cut-off is 1. Its second leaver has no transfer-in eligibility, so would not move."""
    world.reach("announced")
    assert "would still lack their other eligibility are not counted" in page_of(world, 6)
    assert "not counted" not in page_of(world, 4)


@pytest.mark.parametrize(
    ("kind", "sentence"),
    [
        ("ceiling", "Among them are applicants to History, which would reach 23 students"),
        ("floor", "Among them are students of History, which would be left with 23"),
    ],
)
def test_a_limit_at_a_third_major_is_tied_to_those_ranked_above(world, kind, sentence):
    own = own_result(world.reach("announced"), world.other_application)
    breach = {"kind": kind, "major": world.history.code, "head_count": 23, "limit": 22}
    own.choices[0].explanation = {"reason": kind, "in_ahead": 1, "out_ahead": 1, "breach": breach}
    assert sentence in own.accounts[0].reason[3]


def test_a_final_result_stays_true_after_a_later_change_of_major(world):
    assert "You keep your place in Finance" in page_of(world.reach("announced"), 4)
    page = page_of(world.reach("final"), 4)
    assert "this round did not change your major" in page
    assert "You keep your place" not in page


def test_the_lists_offer_a_result_only_to_those_who_can_have_one(world):
    world.reach("announced")
    for user, is_offered in [
        (None, True),
        (world.student, True),
        (world.college, False),
        (world.officer, False),
    ]:
        assert (url(world, "my_result") in visitor(user).get(url(world, "latest")).text) == is_offered


def test_under_fixed_caps_the_cap_is_named(world):
    """Finance could lose a student here without breaking its floor, since another arrives."""
    world.round.quotas.update(floor=19, ceiling=25)
    change_settings(world, mechanism="cmt-ec")
    page = page_of(world.reach("announced"), 4)
    assert "Finance has a fixed cap of 1 on transfers out, and your rank there is 2." in page


@pytest.mark.parametrize(
    ("explanation", "sentence"),
    [
        ({"reason": "in-cap", "cap": 1}, "Computer Science has a fixed cap of 1 on transfers in, and it was"),
        ({"reason": "in-cap", "cap": 0}, "has a fixed cap of 0 on transfers in, so it admits nobody."),
        ({"reason": "out-cutoff"}, "Your rank among those leaving Finance is 2, and the cut-off is 1."),
        ({"reason": "in-cutoff"}, "entering Computer Science is 3, and the cut-off is 2."),
        (
            {
                "reason": "floor",
                "in_ahead": 0,
                "out_ahead": 0,
                "breach": {"kind": "floor", "major": "020301K", "head_count": 19, "limit": 20},
            },
            "Your transfer would leave Finance with 19 students, below its floor of 20.",
        ),
    ],
)
def test_each_kind_of_reason_has_its_words(world, explanation, sentence):
    own = own_result(world.reach("announced"), world.other_application)
    own.choices[0].explanation = explanation
    assert sentence in " ".join(own.accounts[0].reason)


def test_an_excluded_student_reads_the_colleges_reason(world):
    world.reach("ranking")
    exclude(world, world.applications[4], "面试缺考")
    page = page_of(world.reach("announced"), 4)
    assert (
        "Computer Science left you out of its ranking, so you are on neither list. Its reason: 面试缺考"
        in page
    )


def test_before_the_announcement_a_finished_run_changes_nothing_that_a_student_or_visitor_sees(world):
    def seen():
        return page_of(world, 0), page_of(world, 4), visitor().get(url(world, "latest")).content

    world.reach("ranking")
    before = seen()
    world.reach("allocating")
    assert seen() == before
    assert before[0] == before[1]


def test_the_page_follows_a_correction(world):
    world.reach("announced")
    withdraw_late(world.officer, world.applications[3], "本人申请")
    assert "Your application is withdrawn" in page_of(world, 3)
    assert "being corrected, and your result may change" in page_of(world, 5)
    correct_by_withdrawal(world)
    assert "Your application is withdrawn" in page_of(world, 3)
    assert "Earlier versions Version 1 Not on the list of transfers: neither eligibility" in page_of(world, 5)


def test_a_result_takes_six_queries_with_the_session_and_the_user(world, django_assert_max_num_queries):
    world.reach("announced")
    page_of(world, 0)
    client = visitor(world.other_student)
    with django_assert_max_num_queries(6):
        assert "against a ceiling" in client.get(url(world, "my_result")).text
