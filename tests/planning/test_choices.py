"""Planning with several choices, against counts made here from the forms. The people are generated."""

import csv
import random
from collections import Counter
from dataclasses import replace

import pytest
from django.urls import reverse

from mechanisms import solve, trace
from tests.planning.plan_rounds import rows, visit, words
from tests.planning.universities import random_problem, round_of
from tests.support.choice_world import ChoiceWorld
from tests.support.world import run_jobs
from transfer_portal.allocation.inputs import build_problem
from transfer_portal.allocation.services import start_run
from transfer_portal.applications.models import Choice
from transfer_portal.applications.services import withdraw
from transfer_portal.intake.labels import choice_label
from transfer_portal.planning.basis import MOST_KEEPING, QUICK_METHODS, Basis, read_basis, with_changes
from transfer_portal.planning.calculations import compare, effect, other_rule
from transfer_portal.planning.overview import overview_context
from transfer_portal.planning.report import by_major, cycles
from transfer_portal.planning.reuse import work_out
from transfer_portal.planning.scenarios import save_scenario
from transfer_portal.planning.successors import draft_successor
from transfer_portal.rankings.models import RankingEntry
from transfer_portal.rankings.standings import standings
from transfer_portal.rounds.models import Round

RULES = ["in-turn", "parallel"]
STAYS = 99


def head_count_round(world, rule, seed=0, students=60):
    """Five majors with floors and ceilings, up to three choices, random rankings and some exclusions."""
    chance = random.Random(seed)
    round = world.round = round_of(world, random_problem(seed, 5, students))
    round.max_choices, round.choice_rule = 3, rule
    round.save()
    plans = {plan.quota.major: plan for plan in round.plans.order_by("pk")}
    for one in round.applications.order_by("pk"):
        others = [major for major in plans if major not in (one.home_major, *one.majors)]
        for position, major in enumerate(chance.sample(others, chance.randint(0, 2)), 2):
            Choice.objects.create(application=one, position=position, plan=plans[major], major=major)
    rank_at_random(round, chance)
    return round


def plan_round(rule, seed, leaving="free"):
    chance, world = random.Random(seed), ChoiceWorld(rule, leaving)
    majors = [world.computing, world.software, world.finance]
    for _student in range(20):
        world.add_application(*chance.sample(majors, chance.randint(2, 3)))
    world.reach("ranking").rank_everyone()
    rank_at_random(world.round, chance)
    return world


def rank_at_random(round, chance):
    for held in round.ranking_lists.filter(direction="in").order_by("plan"):
        held.entries.all().delete()
        applicants = sorted(held.plan.choices.values_list("application", flat=True))
        chance.shuffle(applicants)
        RankingEntry.objects.bulk_create(
            RankingEntry(
                ranking_list=held, application_id=pk, position=n or None, exclusion="" if n else "缺考"
            )
            for n, pk in enumerate(applicants)
        )


def forms(round):
    """By receipt code: the position of each plan on the form, by the plan's id in the engine."""
    ids = {plan.pk: plan.engine_id for plan in round.plans.with_terms()}
    return {
        one.code: {ids[choice.plan_id]: choice.position for choice in one.choices.all()}
        for one in round.applications.with_choices()
    }


def obtained(round, outcome):
    return {code: form.get(outcome.placed.get(code), STAYS) for code, form in forms(round).items()}


def expected(before, after):
    counts = Counter(after.values())
    return {
        "transfers": len(after) - counts[STAYS],
        "gained": sum(after[code] < before[code] for code in after),
        "lost": sum(after[code] > before[code] for code in after),
        "by_choice": [counts[1], counts[2], counts[3]],
    }


def found(tally):
    totals = {name: tally["total"][name].middle for name in ("transfers", "gained", "lost")}
    for side in ("leaving", "arriving"):
        assert {name: sum(one[name].middle for one in tally[side].values()) for name in totals} == totals
    return {**totals, "by_choice": [*(spread.middle for spread in tally["by_choice"]), 0][:3]}


def frozen(round):
    return build_problem(round, standings(round))


def exported(response):
    return list(csv.reader(response.getvalue().decode("utf-8-sig").splitlines()))


@pytest.mark.parametrize("rule", RULES)
def test_mechanisms_and_other_quotas_are_compared_by_each_students_own_list(world, rule):
    round = head_count_round(world, rule)
    basis, problem = read_basis(round), frozen(round)
    assert basis.problem == problem
    result, today = compare(basis), obtained(round, solve(problem, "cmt-ec"))
    assert result["applicants"] == 60 - len(standings(round).exclusions)
    for method in QUICK_METHODS:
        after = obtained(round, solve(problem, method.mechanism))
        assert found(result["methods"][method.key]) == expected(today, after)
    changes = {"M001": {"ceiling": None}, "M002": {"floor": 0}}
    before, after = (obtained(round, solve(one)) for one in (problem, with_changes(problem, changes)))
    assert found(effect(basis, changes)["after"]) == expected(before, after)
    assert any(STAYS > before[code] > after[code] for code in after)


def test_keeping_todays_winners_keeps_their_choices(world):
    round = head_count_round(world, "parallel", students=30)
    today = obtained(round, solve(frozen(round), "cmt-ec"))
    Round.objects.filter(pk=round.pk).update(mechanism="max-transfers", keeps_todays_winners=True)
    start_run(world.officer, round)
    run_jobs()
    for outcome in (MOST_KEEPING.solve(read_basis(round).problem), round.runs.get().outcome):
        assert expected(today, obtained(round, outcome))["lost"] == 0


@pytest.mark.parametrize(("rule", "other"), [RULES, RULES[::-1]])
def test_the_other_rule_gives_what_a_round_under_it_would(world, rule, other):
    round = head_count_round(world, rule)
    result, before = other_rule(read_basis(round)), obtained(round, solve(frozen(round)))
    round.choice_rule = other
    counts = expected(before, obtained(round, solve(frozen(round))))
    assert (result["rule"], found(result["after"])) == (other, counts)
    assert counts["gained"] + counts["lost"]


def test_the_page_on_the_other_rule_and_its_export(client, choice_world):
    page = visit(client, choice_world.reach("allocating"), "choice_rules")
    assert page.context["conclusion"] == (
        "Under “Parallel choices”, on the same lists, as many would move, but some results would change. "
        "1 would gain and 1 would lose."
    )
    assert "they would have listed differently" in words(page)
    assert "Compare mechanisms" not in words(page)
    assert exported(visit(client, choice_world, "choice_rules", data={"export": "csv"})) == [
        ["Choice obtained", "Choices in turn (this round)", "Parallel choices"],
        ["First choice", "3", "2"],
        ["Second choice", "1", "2"],
        ["Total", "4", "4"],
    ]


def test_without_later_choices_both_rules_agree(client, choice_world):
    Choice.objects.filter(position=2).delete()
    assert "both rules give the same result" in words(visit(client, choice_world, "choice_rules"))


@pytest.mark.parametrize(("fixture", "first"), [("world", "desk"), ("plan_world", "reuse")])
def test_a_round_with_one_choice_has_no_such_page(client, request, fixture, first):
    world = request.getfixturevalue(fixture)
    page = visit(client, world, "choice_rules")
    assert page.redirect_chain == [(reverse(f"planning:{first}", args=[world.round.pk]), 302)]
    assert "choice" not in words(page).lower()


def test_a_draw_keeps_choices_in_turn_and_each_colleges_known_order(choice_world):
    world = choice_world.reach("ranking")
    world.rank_everyone()
    computing, software = (world.plan_of(major) for major in (world.computing, world.software))
    RankingEntry.objects.filter(ranking_list__plan=software).delete()
    basis, codes = read_basis(world.round), [one.code for one in world.applications]
    # Those whom software has not ranked keep their places in computing.
    assert basis.gaps == {software.engine_id: [0, 3]}

    def orders(basis, plan):
        lists = ({major.id: major.in_ranking for major in basis.draw(n).majors} for n in range(60))
        return {tuple(map(codes.index, one[plan.engine_id])) for one in lists}

    assert orders(basis, computing) == {(0, 1, 2, 4, 3)}
    assert orders(basis, software) == {(3, 0, 2), (3, 2, 0)}
    assert len(orders(replace(basis, choice_rule="parallel"), software)) == 6
    # Every draw of the estimate of reused seats leaves software's seat to its only first choice.
    assert work_out(world.round, standings(world.round)).before["by_choice"] == [(3, 3, 3), (1, 1, 1)]


def test_the_fingerprint_follows_the_order_the_positions_and_the_rule(choice_world):
    world = choice_world.reach("allocating")
    bases = [read_basis(world.round)]
    assert Basis.from_json(bases[0].to_json()) == bases[0]
    world.round.choice_rule = "parallel"
    bases.append(read_basis(world.round))
    for old, new in ((1, 3), (3, 4)):
        world.applications[1].choices.filter(position=old).update(position=new)
        bases.append(read_basis(world.round))
    assert len({basis.fingerprint for basis in bases}) == 4


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("seed", range(2))
def test_reused_seats_give_what_a_round_with_ceilings_would(db, client, rule, seed):
    world = plan_round(rule, seed)
    round = world.round
    before = obtained(round, solve(frozen(round)))
    reuse, page = work_out(round, standings(round)), visit(client, world, "reuse")
    round.plans.update(limit="ceiling")
    after = obtained(round, solve(frozen(round)))
    counts = expected(before, after)
    assert found(reuse.after) == counts
    assert set(reuse.losers) == {code for code in after if after[code] > before[code]}
    assert [row[2] for row in rows(page.context["choices"])] == [
        *counts["by_choice"][:2],
        counts["transfers"],
    ]
    loss = f"students who would get a later choice or none: {counts['lost']}."
    assert (loss if counts["lost"] else "On these rankings, nobody would lose.") in words(page)


def test_an_estimate_of_reused_seats_promises_nothing(client, choice_world):
    text = words(visit(client, choice_world, "reuse"))
    assert "is known only once everyone is ranked" in text
    assert "Nobody would lose" not in text
    assert "so it is exact" not in text


def test_a_loser_who_still_transfers_is_named_with_both_choices(client, db):
    """Once an arrival lets 0 leave finance, 0 takes computing from 1, whose second choice is finance."""
    world = ChoiceWorld("parallel", "ranked")
    withdraw(world.account_of(world.applications[5].student), world.round)
    for quota in world.round.quotas.all():
        quota.floor = quota.enrolled if quota.major == world.finance else 0
        quota.save()
    page = visit(client, world.reach("allocating"), "reuse")
    loser = world.applications[1].student
    assert [
        *(loser.number, loser.name, "History"),
        *("Computer Science (First choice)", "Finance (Second choice)"),
    ] in rows(page.context["losers"])


@pytest.mark.parametrize("stage", ["allocating", "final"])
def test_the_next_round_keeps_the_choices_and_shows_the_latest_final_cut_offs(db, stage):
    world = ChoiceWorld("parallel")
    times = dict.fromkeys(("opens_at", "apply_deadline", "ranking_deadline"), world.round.opens_at)
    earlier = Round.objects.create(name="上一批次", stage="final", **times)
    Round.objects.filter(pk=world.round.pk).update(stage=stage, earlier_round=earlier)
    draft = draft_successor(world.officer, world.round)
    assert (draft.max_choices, draft.choice_rule) == (2, "parallel")
    assert draft.earlier_round == (world.round if stage == "final" else earlier)
    assert [plan.terms.takes_later_choices for plan in draft.plans.with_terms()] == [True, True, True, False]


def test_the_overview_counts_people_once_and_first_choices_apart(choice_world):
    overview = overview_context(choice_world.round)["overview"]
    totals = [overview[name] for name in ("applications", "choices", "crossing", "oversubscribed")]
    assert totals == [6, 11, 5, 1]
    assert list(overview["panels"]["demand"].figures.as_values()) == [
        ["Plan", "First choices", "All choices", "Seats"],
        ["Computer Science", 4, 5, 1],
        ["Software Engineering", 1, 3, 1],
        ["History", 1, 1, 1],
        ["Finance", 0, 2, 1],
    ]
    assert sum(sum(row[1:]) for row in overview["panels"]["flows"].rows) == 6


def test_the_overview_of_floors_and_ceilings_agrees_with_the_forms(world):
    round = head_count_round(world, "in-turn")
    applications = list(round.applications.with_choices())
    assert {
        row[0]: [row[1], *row[3:5]] for row in overview_context(round)["overview"]["panels"]["demand"].rows
    } == {
        str(quota.major): [
            sum(one.home_major == quota.major for one in applications),
            sum(one.majors[0] == quota.major for one in applications),
            sum(quota.major in one.majors for one in applications),
        ]
        for quota in round.quotas.all()
    }


def test_the_report_by_plan_counts_each_student_once_in_its_total(client, choice_world):
    page = visit(client, choice_world.reach("allocating"), "report", 1)
    assert rows(page.context["table"]) == [
        ["Computer Science", 1, 5, 1, 20.0, 4, 1],
        ["Software Engineering", 1, 3, 1, 33.3, 1, 1],
        ["Finance", 1, 2, 1, 50.0, 0, 0],
        ["History", 1, 1, 1, 100.0, 1, 1],
        ["Total", None, 6, 4, 66.7, 6, 3],
    ]


@pytest.mark.parametrize("rule", RULES)
def test_the_report_by_major_agrees_with_the_forms(client, world, rule):
    round = head_count_round(world, rule)
    start_run(world.officer, round)
    run_jobs()
    run, form = round.runs.get(), forms(round)
    got = obtained(round, run.outcome)
    *lines, total = rows(visit(client, world, "report", 1).context["table"])
    for line, report in zip(lines, by_major(run.problem, run.outcome, run.positions), strict=True):
        major = report.major
        places = [(form[code][major.id], got[code]) for code in major.in_ranking]
        arrived = sum(here == best for here, best in places)
        assert line[5:7] == [len(places), arrived]
        assert line[8:10] == [sum(here == 1 for here, _best in places), places.count((1, 1))]
        is_full = report.head_count == major.ceiling
        assert report.is_held_by_ceiling == (is_full and any(here < best for here, best in places))
    assert total[2:4] == total[5:7] == [run.applicant_count, run.transfer_count]
    assert run.transfers_by_choice() == [(choice_label(n), [*got.values()].count(n)) for n in (1, 2, 3)]


def with_second_choices(problem, chance):
    lists = {major.id: list(major.in_ranking) for major in problem.majors}
    home = {student: major.id for major in problem.majors for student in major.out_ranking}
    choices = {}
    for major in problem.majors:
        for student in major.in_ranking:
            second = chance.choice(sorted(lists.keys() - {major.id, home[student]}))
            lists[second].insert(chance.randint(0, len(lists[second])), student)
            choices[student] = (major.id, second)
    majors = [replace(major, in_ranking=lists[major.id]) for major in problem.majors]
    return replace(problem, majors=majors, choices=choices), home


def test_no_transfer_is_on_two_cycles_although_a_student_can_be_in_two_exchanges():
    moved_on = 0
    for seed in range(60):
        problem, home = with_second_choices(random_problem(seed, 5, 40, room=1), random.Random(seed))
        outcome = solve(problem)
        arrows = Counter()
        for cycle in cycles(problem, outcome):
            for pair in zip(cycle.majors, (*cycle.majors[1:], cycle.majors[0]), strict=True):
                arrows[pair] += cycle.turns
        assert arrows <= Counter((home[student], major) for student, major in outcome.placed.items())
        for exchange in trace(problem).cycles:
            moved_on += exchange.majors != tuple(map(home.get, exchange.students))
    assert moved_on


def test_every_page_of_a_round_with_quotas_gives_the_transfers_by_choice(client, world):
    round = head_count_round(world, "parallel")
    changes = {"M001": {"ceiling": None}}
    problem = frozen(round)
    before, after = (
        Counter(obtained(round, solve(one)).values()) for one in (problem, with_changes(problem, changes))
    )
    scenario = save_scenario(world.officer, round, changes)
    table = exported(
        visit(client, world, "scenario", scenario.pk, data={"export": "csv", "table": "choices"})
    )
    assert table[1:4] == [[choice_label(n), str(before[n]), str(after[n])] for n in (1, 2, 3)]
    assert f"Admitted as first choice {before[1]} → {after[1]}" in words(
        visit(client, world, "vary", scenario.pk)
    )
    table = exported(visit(client, world, "comparison", data={"export": "csv", "table": "mechanisms"}))
    assert table[0][-3:] == [choice_label(n) for n in (1, 2, 3)]
    assert table[2][-3:] == [str(before[n]) for n in (1, 2, 3)]
