"""The demo's round with a table of plans: fixed seats for two cohorts, free exit and three choices."""

from dataclasses import replace
from random import Random

from transfer_portal.desks.demo import people
from transfer_portal.intake.terms import BY_COLLEGE, ChoiceRule, Leaving, Limit, Terms
from transfer_portal.rounds.models import Arrivals

SHARING = ("080717T", "080901")
LAW, VETERAN = "030101K", "退役士兵"
ENGINEERING = "08"
# Of the older cohort's applicants in the head-count rounds, one in so many applies here.
OLDER_ONE_IN = 4
VETERANS = 3
MAX_CHOICES = 3
NOTICE = (
    "转出不受限制。每名学生最多可填报三个平行志愿，"
    "接收学院按笔试（30%）和面试（70%）成绩排名，在接收计划内择优录取。二年级学生转入工科专业须降级。\n"
    "Anybody may leave. Each student may list up to three parallel choices. A major's college ranks by a "
    "written test (30%) and an interview (70%) and fills its seats in that order. Second-year students drop "
    "a year to enter engineering."
)


def settings(newest: int) -> dict[str, object]:
    return {
        "name": f"{newest - 1}级、{newest}级本科生转专业",
        "name_en": f"Change of major, {newest - 1} and {newest} cohorts",
        "notice": NOTICE,
        "arrivals": Arrivals.PLANS.value,
        "leaving": Leaving.FREE.value,
        "max_choices": MAX_CHOICES,
        # In turn, first choices would fill nearly every plan.
        "choice_rule": ChoiceRule.PARALLEL.value,
    }


def students(newest: int) -> list[people.DemoStudent]:
    """Two cohorts. Fewer of the older apply, and some of its students come as veterans."""
    older = [
        student if place % OLDER_ONE_IN == 0 else replace(student, target=None)
        for place, student in enumerate(people.cohort_of(newest - 1))
    ]
    staying = [place for place, one in enumerate(older) if not one.target and one.major != LAW]
    for place in staying[:: len(staying) // VETERANS][:VETERANS]:
        older[place] = replace(older[place], target=LAW, route=VETERAN)
    random = Random(newest)
    plans = [plan.majors for plan in table(newest) if plan.cohorts == (str(newest),)]
    return [_with_later_choices(one, plans, random) for one in (*people.cohort_of(newest), *older)]


def _with_later_choices(
    student: people.DemoStudent, plans: list[tuple[str, ...]], random: Random
) -> people.DemoStudent:
    """`plans` holds the majors of each plan, since no two choices may be in the same one."""
    if not student.target or student.route:
        return student
    others = [majors for majors in plans if student.target not in majors and student.major not in majors]
    chosen = random.sample(others, random.randrange(MAX_CHOICES))
    return replace(student, later_choices=tuple(map(random.choice, chosen)))


def table(newest: int) -> list[Terms]:
    """A plan for each cohort in every major that takes arrivals, and one for veterans."""
    majors = {major.code: major for major in people.majors() if major.most_in}
    plans = []
    for codes in [SHARING, *((code,) for code in sorted(majors) if code not in SHARING)]:
        college, seats = majors[codes[0]].college, sum(majors[code].most_in for code in codes)
        joined = str(newest) if codes[0].startswith(ENGINEERING) else BY_COLLEGE if LAW in codes else ""
        plans += [
            Terms(codes, college, seats, cohorts=(str(newest),)),
            Terms(codes, college, max(seats // 5, 1), cohorts=(str(newest - 1),), receiving_cohort=joined),
        ]
    return [*plans, Terms((LAW,), majors[LAW].college, limit=Limit.NONE.value, route=VETERAN)]
