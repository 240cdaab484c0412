"""One round through `allocate` and through the services gives one problem and the same winners."""

import random
from dataclasses import replace
from datetime import timedelta
from itertools import product

import pytest
from django.utils import timezone

from mechanisms import Problem
from tests.replay.command import run_allocate
from tests.support.world import run_jobs
from transfer_portal.allocation.services import start_run
from transfer_portal.applications.services import Answers, enter_paper_applications
from transfer_portal.catalog.models import Student
from transfer_portal.core.refusals import Refusal
from transfer_portal.rankings import services as rankings
from transfer_portal.rankings.states import list_states, subjects_of
from transfer_portal.replay.management.commands import allocate as command
from transfer_portal.rounds.services import close_applications, create_round, open_round
from transfer_portal.sheets import write_csv
from transfer_portal.uploads.services import import_file

COHORTS = ["2024", "2025"]
ENROLLED = 14
RULES = {"free": "转出不受限制", "approval": "转出审批", "ranked": "转出排名"}


class Files:
    """A generated round. Each table is a header and rows; some applicants are excluded on either list."""

    def __init__(self, world, seed, has_plans, states_rules=False):
        self.world, self.has_plans, self.chance = world, has_plans, random.Random(seed)
        self.majors = [world.software, world.history, world.computing, world.finance]
        self.mechanism = self.chance.choice(["eaem-tie", "eaem-toe", "em", "cmt-ec"])
        self.rules = dict.fromkeys(self.majors, "ranked")
        if has_plans:
            self.rules |= dict.fromkeys(self.chance.sample(self.majors, 2), "free")
        self.states_rules = states_rules
        if states_rules:
            rules = self.chance.sample(["free", "approval", "ranked", "ranked"], 4)
            self.rules = dict(zip(self.majors, rules, strict=True))
        pairs = (self.chance.sample(self.majors, 2) for _ in range(16))
        self.wishes = [
            (world.add_student(home, cohort=self.chance.choice(COHORTS)), to) for home, to in pairs
        ]
        for major, cohort in product(self.majors, COHORTS):
            for _ in range(ENROLLED // 2 - Student.objects.filter(major=major, cohort=cohort).count()):
                world.add_student(major, cohort=cohort)
        self.tables = {
            "quotas": self.quotas(),
            **({"plans": self.plans()} if has_plans else {}),
            "applications": [
                ["学号", "姓名", "年级", "原专业", "拟转入专业"],
                *([one.number, one.name, one.cohort, one.major.code, to.code] for one, to in self.wishes),
            ],
            "out-ranking": self.ranking([one for one, _to in self.wishes if self.rules[one.major] != "free"]),
            "in-ranking": self.ranking([one for one, _to in self.wishes]),
        }

    def quotas(self):
        rows = [["转出规则", "专业代码", "专业名称", "现有人数", "转出名额", "接收名额"]]
        for major, rule in self.rules.items():
            # A stated rule overrules a limit on leaving.
            most_out = self.chance.randint(0, 2) if rule == "ranked" or self.states_rules else "不限"
            rows.append([RULES[rule], major.code, major.name, ENROLLED, most_out, self.chance.randint(0, 2)])
        rows = rows if self.states_rules else [row[1:] for row in rows]
        return [row[:-1] for row in rows] if self.has_plans else rows

    def plans(self):
        rows = [["接收院系", "接收专业", "申请年级", "接收计划数", "限额方式", "现有人数"]]
        for major in self.majors:
            for cohort in self.chance.choice([[""], COHORTS]):
                limit, enrolled = (
                    self.chance.choice(["固定接收名额", "按人数上限"]),
                    ENROLLED // 2 if cohort else "",
                )
                rows.append(
                    [major.college.name, major.name, cohort, self.chance.randint(0, 2), limit, enrolled]
                )
        return rows

    def ranking(self, students):
        scores = self.chance.sample(range(50, 100), len(students))
        excluded = self.chance.sample(students, 2)
        rows = (
            [one.number, "", "缺考"] if one in excluded else [one.number, score, ""]
            for one, score in zip(students, scores, strict=True)
        )
        return [["学号", "综合成绩", "不予排名原因"], *rows]

    def content(self, kind):
        header, *rows = self.tables[kind]
        return write_csv(header, rows)

    def through_allocate(self, folder):
        for kind in self.tables:
            (folder / f"{kind}.csv").write_bytes(self.content(kind))
        files = (f"--{kind}={folder / kind}.csv" for kind in self.tables)
        return run_allocate(*files, f"--mechanism={self.mechanism}")

    def through_the_portal(self):
        officer, now = self.world.officer, timezone.now()
        settings = {
            "name": "对照",
            "cohorts": COHORTS,
            "mechanism": self.mechanism,
            "opens_at": now - timedelta(days=1),
            "apply_deadline": now + timedelta(days=1),
            "ranking_deadline": now + timedelta(days=2),
        }
        rule = {"arrivals": "plans", "leaving": "free"} if self.has_plans else {}
        round = create_round(officer, settings | rule | ({"leaving": "free"} if self.states_rules else {}))

        def upload(kind, table, **details):
            import_file(officer, kind, f"{table}.csv", self.content(table), round_id=round.pk, **details)

        upload("quotas", "quotas")
        if self.has_plans:
            upload("plans", "plans")
        open_round(officer, round)
        enter_paper_applications(officer, round, [(one, Answers([to])) for one, to in self.wishes])
        close_applications(officer, round, "提前截止")
        round.refresh_from_db()
        self.approve(round)
        for side in ("out", "in"):
            upload("rankings", f"{side}-ranking", options={"direction": side})
        for state in list_states(round, subjects_of(round)):
            rankings.sign_off(officer, round, state.subject, state.direction)
        run = start_run(officer, round)
        run_jobs()
        run.refresh_from_db()
        return run

    def approve(self, round):
        """The portal takes approvals on a page, so their rows leave the file."""
        homes = {one.number: one.major for one, _to in self.wishes}
        ids = dict(round.applications.values_list("student__number", "pk"))
        table = self.tables["out-ranking"]
        for row in [row for row in table[1:] if self.rules[homes[row[0]]] == "approval"]:
            rankings.decide_leavers(self.world.officer, round, homes[row[0]], {ids[row[0]]: row[2]})
            table.remove(row)


def by_student_number(run):
    """The run's problem and winners, with receipt codes replaced."""
    numbers = dict(run.round.applications.values_list("code", "student__number"))
    majors = []
    for major in Problem.from_json(run.problem_json).majors:
        leavers, arrivals = (
            [numbers[code] for code in side] for side in (major.out_ranking, major.in_ranking)
        )
        leavers = sorted(leavers) if major.free_exit else leavers
        majors.append(replace(major, out_ranking=tuple(leavers), in_ranking=tuple(arrivals)))
    return Problem(tuple(majors)), {numbers[code] for code in run.outcome.transferred}


def winners(printed):
    assert printed.status == 0, printed.messages
    return {row["student_number"] for row in printed.rows if row["transferred"] == "yes"}


@pytest.mark.parametrize("has_plans", [False, True], ids=["quotas", "plans"])
@pytest.mark.parametrize(("seed", "states_rules"), [(0, False), (1, False), (2, True), (3, True)])
def test_both_build_the_same_problem(world, tmp_path, monkeypatch, seed, has_plans, states_rules):
    files, solved, solve = Files(world, seed, has_plans, states_rules), [], command.solve
    monkeypatch.setattr(
        command, "solve", lambda problem, *args, **options: solved.append(problem) or solve(problem, *args)
    )
    printed = winners(files.through_allocate(tmp_path))
    assert printed
    assert by_student_number(files.through_the_portal()) == (*solved, printed)


def with_head_count(world, spare):
    """The major that loses the most applicants to exclusion has `spare` students beside its other leavers."""
    files = Files(world, 0, has_plans=False)
    excluded = {row[0] for side in ("out", "in") for row in files.tables[f"{side}-ranking"][1:] if row[2]}
    home = max(files.majors, key=[one.major for one, _to in files.wishes if one.number in excluded].count)
    leavers = sum(one.major == home and one.number not in excluded for one, _to in files.wishes)
    files.tables["quotas"][1 + files.majors.index(home)][2] = leavers + spare
    return files


def test_neither_counts_excluded_applicants_among_a_majors_leavers(world, tmp_path):
    files = with_head_count(world, 0)
    assert winners(files.through_allocate(tmp_path)) == by_student_number(files.through_the_portal())[1]


def test_both_refuse_more_leavers_than_are_enrolled(world, tmp_path):
    files = with_head_count(world, -1)
    printed = files.through_allocate(tmp_path)
    assert (printed.status, printed.output) == (2, "")
    assert "more than are enrolled" in printed.messages
    with pytest.raises(Refusal, match="applicants to leave but only"):
        files.through_the_portal()
