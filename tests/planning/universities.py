"""Larger rounds than the world's, for planning. Their people are generated."""

import random
from datetime import timedelta
from pathlib import Path

from django.utils import timezone

from mechanisms import Major as EngineMajor
from mechanisms import Problem
from transfer_portal.applications.models import Application, Choice
from transfer_portal.catalog.models import College, Major, Student
from transfer_portal.rankings.models import RankingEntry, RankingList
from transfer_portal.rounds.models import Quota, Round, Stage
from transfer_portal.rounds.quotas import add_head_count_plans

PROBLEMS = Path(__file__).parents[1] / "data" / "problems"


def stored_problem(name):
    return Problem.from_json((PROBLEMS / f"{name}.json").read_bytes())


def random_problem(seed, majors, students, room=2):
    chance = random.Random(seed)
    appeal = [chance.random() ** 2 + 0.05 for _ in range(majors)]
    lists = [([], []) for _ in range(majors)]
    for student in range(students):
        home = chance.randrange(majors)
        others = [major for major in range(majors) if major != home]
        (target,) = chance.choices(others, [appeal[major] for major in others])
        lists[home][0].append(f"s{student}")
        lists[target][1].append(f"s{student}")
    made = []
    for index, (leaving, arriving) in enumerate(lists):
        chance.shuffle(arriving)
        enrolled = len(leaving) + room
        ceiling = None if chance.random() < 0.1 else enrolled + chance.randint(0, room)
        floor = enrolled - chance.randint(0, room)
        made.append(EngineMajor(f"M{index:03}", enrolled, floor, ceiling, leaving, arriving))
    return Problem(made)


def round_of(world, problem, colleges=8):
    """A new round at the ranking stage, all signed off, whose input is the problem."""
    now = timezone.now()
    round = Round.objects.create(
        name="2024级本科生转专业",
        stage=Stage.RANKING,
        cohorts=["2024"],
        opens_at=now - timedelta(days=15),
        apply_deadline=now - timedelta(days=1),
        ranking_deadline=now + timedelta(days=5),
    )
    schools = [
        College.objects.create(
            name=f"第{n}工程与技术学院", name_en=f"School of Engineering and Technology {n}"
        )
        for n in range(1, colleges + 1)
    ]
    majors = {}
    for n, major in enumerate(problem.majors):
        majors[major.id] = Major.objects.create(
            code=major.id,
            name=f"机械设计制造及其自动化{n}",
            name_en=f"Electrical Engineering and Automation {n}",
            college=schools[n % colleges],
        )
        limits = {"enrolled": major.enrolled, "floor": major.floor, "ceiling": major.ceiling}
        Quota.objects.create(round=round, major=majors[major.id], **limits)
    add_head_count_plans(round)
    plans = {plan.quota.major.code: plan for plan in round.plans.select_related("quota__major")}
    home = {student: majors[major.id] for major in problem.majors for student in major.out_ranking}
    target = {student: majors[major.id] for major in problem.majors for student in major.in_ranking}
    students = Student.objects.bulk_create(
        Student(number=f"2024{n:06}", name=f"学生{n}", major=major, cohort="2024")
        for n, major in enumerate(home.values())
    )
    applications = Application.objects.bulk_create(
        Application(
            round=round,
            student=student,
            home_major=home[key],
            cohort="2024",
            submitted_at=round.opens_at + timedelta(days=14 * (n / len(home)) ** 0.6),
        )
        for n, (key, student) in enumerate(zip(home, students, strict=True))
    )
    application_of = dict(zip(home, applications, strict=True))
    Choice.objects.bulk_create(
        Choice(application=one, plan=plans[target[key].code], major=target[key])
        for key, one in application_of.items()
    )
    for major in problem.majors:
        for direction, ranking in (("out", major.out_ranking), ("in", major.in_ranking)):
            signed = {"signed_off_by": world.officer, "signed_off_at": now}
            subject = {"major": majors[major.id]} if direction == "out" else {"plan": plans[major.id]}
            held = RankingList.objects.create(round=round, direction=direction, **subject, **signed)
            RankingEntry.objects.bulk_create(
                RankingEntry(ranking_list=held, application=application_of[key], position=n)
                for n, key in enumerate(ranking, 1)
            )
    return round
