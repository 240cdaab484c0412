"""Which cases there are, whose they are, and what later steps learn of them."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from tests.reviews.steps import ACCEPT, REFUSE, cases, require_fact, rule_on, set_reviewer, states
from transfer_portal.allocation.services import start_run
from transfer_portal.applications.models import Choice
from transfer_portal.applications.services import Answers, enter_paper_applications, submit, withdraw
from transfer_portal.catalog.models import Student
from transfer_portal.core.refusals import Refusal
from transfer_portal.reviews.outcomes import refusals, undecided
from transfer_portal.reviews.queries import cases_for, cases_in, has_review, waiting_count
from transfer_portal.reviews.services import Ruling, decide

CHECKED = Ruling("accepted", has_checked=True)


def choices_of(world):
    return list(Choice.objects.standing().select_related("application__student"))


def shape(world, index):
    return [(case.major, case.college, len(case.unknowns)) for case in cases(world, index)]


def test_the_reviewer_decides_what_a_case_covers_and_who_sees_each_unknown(choice_world):
    w = choice_world
    require_fact(w, "处分")
    require_fact(w, "色盲", w.software)
    apart = (w.software, None, 1)
    assert shape(w, 0) == shape(set_reviewer(w, "office"), 0) == [(None, None, 1), apart]
    assert shape(set_reviewer(w, "home"), 0) == [(None, w.business, 1), apart]
    assert {case.application for case in cases_for(w.other_college, w.round)} == {*w.applications[1:4:2]}
    assert [waiting_count(one, w.round) for one in (w.other_college, w.officer, w.administrator)] == [2, 3, 0]
    set_reviewer(w, "receiving")
    assert shape(w, 0) == [(w.computing, w.informatics, 1), (w.software, w.informatics, 2)]
    assert [waiting_count(one, w.round) for one in (w.college, w.other_college, w.officer)] == [8, 1, 0]


def test_with_one_choice_the_home_college_judges_the_majors_rule_too(world):
    require_fact(set_reviewer(world, "home"), "色盲", world.computing)
    assert shape(world, 0) == [(None, world.business, 1)]


def test_a_round_without_review_reads_only_its_rules(world, django_assert_num_queries):
    choices = choices_of(world)
    with django_assert_num_queries(1):
        assert undecided(world.round, choices) == set()
    assert not has_review(world.round)
    require_fact(world, "处分")
    assert has_review(world.round)
    assert not has_review(world.round, world.college)


def test_queries_do_not_grow_with_the_applicants(choice_world):
    w = set_reviewer(choice_world, "receiving")
    require_fact(w, "处分")

    def count():
        choices = choices_of(w)
        with CaptureQueriesContext(connection) as queries:
            assert len(undecided(w.round, choices)) == len(choices)
            assert all(case.college and case.unknowns and case.ticket for case in cases_in(w.round))
        return len(queries)

    before = count()
    for _ in range(5):
        w.add_application(w.finance, w.computing, w.software)
    assert count() == before


def test_an_unknown_fact_holds_the_run_until_it_is_judged_and_a_new_one_reopens_the_case(world):
    require_fact(world, "处分", world.finance)
    world.reach("ranking").rank_everyone()
    tickets = [case.ticket for case in cases_in(world.round)]
    with pytest.raises(Refusal, match="not decided yet: 2"):
        start_run(world.officer, world.round)
    with pytest.raises(Refusal, match="cannot settle every condition"):
        decide(world.officer, world.round, tickets, ACCEPT)
    assert decide(world.officer, world.round, tickets, CHECKED) == 2
    assert undecided(world.round, choices_of(world)) == set()
    require_fact(world, "色盲", world.finance)
    assert "another fact" in cases(world, 2)[0].why_again
    assert len(undecided(world.round, choices_of(world))) == 2
    Student.objects.update(facts={"色盲": "无"})
    assert start_run(world.officer, world.round)


def test_a_refusal_stays_reversible_when_its_cause_for_review_has_gone(choice_world):
    w = set_reviewer(choice_world, "office")
    rule_on(w, w.officer, cases(w, 0)[0], REFUSE)
    for reviewer in ("", "receiving"):
        assert shape(set_reviewer(w, reviewer), 0) == [(None, None, 0)]
        assert refusals(w.round).of(w.application.pk, None)
    rule_on(w, w.officer, cases(w, 0)[0], ACCEPT)
    assert states(w, 0) == ["accepted", "waiting", "waiting"]


def test_a_changed_application_neither_keeps_nor_escapes_a_refusal(world):
    set_reviewer(world, "office")
    student = world.application.student

    def refuse_and_then(change):
        rule_on(world, world.officer, cases(world, 0)[0], REFUSE)
        change()
        return states(world, 0), bool(refusals(world.round).reasons)

    def on_paper(major):
        enter_paper_applications(world.officer, world.round, [(student, Answers([major]))])

    def resubmit(version):
        submit(world.student, world.round, Answers([world.computing], "补充说明"), version=version)

    assert refuse_and_then(lambda: on_paper(world.computing)) == (["refused"], True)
    assert refuse_and_then(lambda: resubmit(1)) == (["waiting"], False)
    assert "Refused at review" in cases(world, 0)[0].why_again
    assert refuse_and_then(lambda: withdraw(world.student, world.round)) == ([], False)
    resubmit(3)
    assert states(world, 0) == ["waiting"]
    assert refuse_and_then(lambda: on_paper(world.software)) == (["waiting"], False)
