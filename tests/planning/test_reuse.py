import random
from dataclasses import replace

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from tests.planning.plan_rounds import cap_leavers, change_plans, rows, visit, words, world_with_a_loser
from tests.replay.command import run_allocate
from tests.support.plan_world import PlanWorld, terms
from transfer_portal.catalog.models import Student
from transfer_portal.intake.problems import Home, Intake, build_problem
from transfer_portal.intake.reuse import reuse_seats
from transfer_portal.intake.terms import Terms
from transfer_portal.planning.basis import EXCHANGE, QUICK_METHODS
from transfer_portal.planning.reuse import work_out
from transfer_portal.rankings.models import RankingEntry
from transfer_portal.rankings.standings import standings
from transfer_portal.rounds.models import Round
from transfer_portal.rounds.plans import Wanted


def figures(world):
    """Transfers before and after, and students who gain and lose, each as (low, middle, high)."""
    world.round.refresh_from_db()
    found = work_out(world.round, standings(world.round))
    after = found.after["total"]
    return [found.before["total"]["transfers"], after["transfers"], after["gained"], after["lost"]]


def exactly(*counts):
    return [(count,) * 3 for count in counts]


def test_the_page_gives_the_gain_by_plan_and_the_plans_that_stay_fixed(client, plan_world):
    page = visit(client, plan_world.reach("allocating"), "desk")
    text = words(page)
    assert "transfers would rise by 2, to 8. Nobody would lose their transfer." in text
    assert rows(page.context["table"]) == [
        ["Finance · cohort 2025", "School of Economics", 1, 2, 1, 2, 1, 0],
        ["History", "School of Humanities", 1, 2, 1, 2, 1, 0],
    ]
    assert "Because several majors share the seats (1): Computer Science, Software Engineering" in text
    assert "estimate" not in text
    assert not any(one.student.name in text for one in plan_world.applications)


def test_with_ranked_leaving_the_loser_is_named(client, db):
    world = world_with_a_loser().reach("allocating")
    assert figures(world) == exactly(4, 6, 3, 1)
    page = visit(client, world, "reuse")
    assert "rise by 2, to 6. Students who would lose their transfer: 1." in words(page)
    loser = world.applications[1].student
    assert rows(page.context["losers"]) == [
        [loser.number, loser.name, "History", "Computer Science, Software Engineering"]
    ]
    for asked, count in ((loser.name, 1), (loser.number, 1), ("nobody", 0)):
        assert len(visit(client, world, "reuse", data={"q": asked}).context["losers"].rows) == count


def test_an_estimate_names_nobody_and_promises_no_safety(client, db):
    world = world_with_a_loser()
    text = words(visit(client, world, "reuse"))
    assert "is known only once everyone is ranked" in text
    assert "An estimate, not a promise." in text
    assert "so it is exact" not in text
    assert not any(one.student.name in text for one in world.applications)


def test_before_rankings_fixed_seats_are_exact_and_the_gain_is_not(client, plan_world):
    # How many seats finance frees depends on whether 1 takes a shared seat from 0 or 4.
    for _ in range(3):
        plan_world.add_application(plan_world.software, plan_world.finance)
    before, after, _gained, lost = figures(plan_world)
    assert (before, lost) == ((6, 6, 6), (0, 0, 0))
    assert after.low < after.high
    text = words(visit(client, plan_world, "reuse"))
    assert "rise by about" in text
    assert "Nobody would lose their transfer." in text
    assert "so it is exact for the present applicants" in text


def test_with_free_exit_nobody_loses_whatever_the_rankings_and_the_mechanism():
    gains = 0
    for chance in map(random.Random, range(150)):
        students = [(f"s{n}", chance.choice("12"), *chance.sample("ABCD", 2)) for n in range(20)]
        homes = [
            Home(
                code, 20, 0, None, "free", {name: year for name, year, home, _to in students if home == code}
            )
            for code in "ABCD"
        ]
        intakes = []
        for number, (code, cohort) in enumerate((code, cohort) for code in "ABCD" for cohort in "12"):
            limit = chance.choice(["seats", "seats", "ceiling"])
            plan = Terms((code,), seats=chance.randint(0, 2), limit=limit, cohorts=(cohort,), enrolled=10)
            ranking = [name for name, year, _home, to in students if (to, year) == (code, cohort)]
            intakes.append(Intake(number, plan, ranking))
        reused = reuse_seats([one.terms for one in intakes], lambda plan: 10)
        converted = [replace(one, terms=plan) for one, plan in zip(intakes, reused, strict=True)]
        after = set(EXCHANGE.solve(build_problem(homes, converted, "in-turn")).transferred)
        for method in QUICK_METHODS:
            before = set(method.solve(build_problem(homes, intakes, "in-turn")).transferred)
            assert before <= after
            gains += len(after - before)
    assert gains


def test_leavers_who_await_approval_count_as_approved_and_the_refused_do_not(client, db):
    world = PlanWorld(leaving="approval").reach("ranking")
    world.rank_everyone()
    decisions = RankingEntry.objects.filter(ranking_list__direction="out")
    decisions.filter(application=world.applications[5]).delete()
    assert figures(world) == exactly(6, 8, 2, 0)
    assert "are counted as approved: 1." in words(visit(client, world, "reuse"))
    decisions.filter(application=world.applications[7]).update(position=None, exclusion="不同意转出")
    assert figures(world) == exactly(6, 7, 1, 0)


def test_finalising_changes_no_figure(client, db):
    world = PlanWorld(leaving="ranked")
    # The floor of finance is shared out between its cohorts by their head counts.
    cap_leavers(world, computing=1, software=2, history=3, finance=2)
    world.reach("announced")

    def state():
        found = work_out(world.round, standings(world.round))
        return [one.terms.enrolled for one in found.intakes], found.before, found.after

    announced = state()
    assert announced[0] == [None, 3, 0, 3, None]
    for stage in ("final", "archived"):
        world.reach(stage)
        assert Student.objects.filter(major=world.finance, cohort="2025").count() != 3
        assert state() == announced
        assert "If leavers' seats were used again, " in words(visit(client, world, "reuse"))


def test_a_search_is_stood_in_for_only_until_it_has_run(client, db):
    world = world_with_a_loser().reach("ranking")
    Round.objects.update(mechanism="max-transfers")
    world.rank_everyone()
    assert "Only a guide" in words(visit(client, world, "reuse"))
    world.reach("allocating")
    assert "Only a guide" not in words(visit(client, world, "reuse"))
    assert figures(world)[0].middle == world.run.transfer_count


def test_it_measures_from_the_rounds_own_mechanism(plan_world):
    change_plans(plan_world, {plan_world.history_plan: {"limit": "ceiling"}})
    plan_world.reach("ranking").rank_everyone()
    assert figures(plan_world) == exactly(7, 8, 1, 0)
    Round.objects.update(mechanism="cmt-ec")
    assert figures(plan_world) == exactly(6, 8, 2, 0)


def test_with_seats_to_spare_nothing_would_change(client, plan_world):
    change_plans(plan_world, {plan_world.history_plan: {"seats": 2}, plan_world.finance_2025: {"seats": 2}})
    assert "the same students would move" in words(visit(client, plan_world.reach("allocating"), "reuse"))


def test_a_round_with_nothing_to_convert_says_so(client, plan_world):
    single = plan_world.history_plan, plan_world.finance_2025, plan_world.finance_2024
    change_plans(plan_world, {plan: {"limit": "none"} for plan in single})
    text = words(visit(client, plan_world, "desk"))
    assert "No plan of this round can use leavers' seats again." in text
    assert "several majors share the seats" in text
    assert "Draft the next round" not in text


def test_allocate_gives_the_same_figures(plan_world, tmp_path):
    applications = plan_world.reach("allocating").applications
    files = {
        "plans": [
            "学院,专业,接收计划数,申请年级,类别",
            "信息学院,计算机科学与技术、软件工程,2,,",
            "经济学院,金融学,1,2025,",
            "经济学院,金融学,1,2024,",
            "文学院,历史学,1,,",
            "信息学院,计算机科学与技术,不限,,退役士兵",
        ],
        "applications": [
            "学号,姓名,原专业,拟转入专业,年级,申请类别",
            *(
                f"{a.student.number},{a.student.name},{a.home_major.name},{a.majors[0].name},{a.cohort},{a.route}"
                for a in applications
            ),
        ],
        "in-ranking": [
            "学号,综合成绩",
            *(f"{a.student.number},{99 - n}" for n, a in enumerate(applications)),
        ],
    }
    for kind, lines in files.items():
        (tmp_path / f"{kind}.csv").write_text("\n".join(lines), "utf-8")
    fixed, reused = run_allocate("--compare", *(f"--{kind}={tmp_path / kind}.csv" for kind in files)).rows
    counts = fixed["transferred"], reused["transferred"], reused["gained"], reused["lost"]
    assert figures(plan_world) == exactly(*map(int, counts))


@pytest.mark.parametrize("route", ["reuse", "live"])
def test_queries_do_not_grow_with_the_plans(client, plan_world, route):
    def queries_after_adding(numbers):
        for number in numbers:
            major = plan_world.add_major(f"X{number}", f"专业{number}", "", plan_world.arts)
            plan = replace(terms(major, seats=1), cohorts=("2025",))
            plan_world.set_table(*plan_world.table(), Wanted(None, plan), reason="增加")
            plan_world.add_application(plan_world.finance, major)
        visit(client, plan_world, route, headers={"HX-Request": "true"})
        with CaptureQueriesContext(connection) as captured:
            visit(client, plan_world, route, headers={"HX-Request": "true"})
        return len(captured)

    assert queries_after_adding([0]) == queries_after_adding(range(1, 5))


def test_the_page_says_which_converted_plans_can_swell_a_lower_cohort(client, plan_world):
    change_plans(plan_world, {plan_world.finance_2024: {"receiving_cohort": ""}})
    assert "can grow by more" not in words(visit(client, plan_world, "desk"))
    change_plans(
        plan_world,
        {
            plan_world.finance_2025: {"receiving_cohort": "2025"},
            plan_world.finance_2024: {"receiving_cohort": "by-college"},
            plan_world.history_plan: {"receiving_cohort": "2025"},
        },
    )
    page = visit(client, plan_world, "desk")
    assert page.context["dropping"] == ["Finance · cohort 2024", "History"]
    assert "can grow by more than the plan's seats: Finance · cohort 2024 History" in words(page)
