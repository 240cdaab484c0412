"""Problems made to order, for the tests and the benchmarks."""

import random
from dataclasses import replace
from itertools import accumulate

from mechanisms import Major, Problem


def random_problem(applicants, majors, slack, seed=1, choices=1):
    """Majors of uneven size and popularity, whose limits are `slack` (a fraction) from their enrolment."""
    draw = random.Random(seed)
    size, appeal = ([draw.lognormvariate(0, 0.8) for _ in range(majors)] for _ in range(2))
    homes, targets = (draw.choices(range(majors), weights, k=applicants) for weights in (size, appeal))
    leaving, arriving = ([[] for _ in range(majors)] for _ in range(2))
    lists, appeals = {}, list(accumulate(appeal))
    for number, (home, target) in enumerate(zip(homes, targets, strict=True)):
        student = str(2_500_000_000 + number)
        leaving[home].append(student)
        chosen = [target if target != home else (home + 1) % majors]
        while len(chosen) < choices:
            chosen += {*draw.choices(range(majors), cum_weights=appeals)} - {home, *chosen}
        for index in chosen:
            arriving[index].append(student)
        if choices > 1:
            lists[student] = [f"m{index}" for index in chosen]
    built = []
    for index, (out_ranking, in_ranking) in enumerate(zip(leaving, arriving, strict=True)):
        draw.shuffle(in_ranking)
        enrolled = len(out_ranking) + 3 * applicants // majors
        room = int(enrolled * slack)
        built.append(Major(f"m{index}", enrolled, enrolled - room, enrolled + room, out_ranking, in_ranking))
    return Problem(built, lists)


def revocation_chain(length):
    """Each major's leaver goes to the one before it. The last revokes, and then so must all others."""
    return Problem(
        [
            Major(f"m{k}", 1, 1, 2, [f"s{k}"] if k else [], [f"s{k + 1}"] if k < length else [])
            for k in range(length + 1)
        ]
    )


def one_long_cycle(length):
    return Problem([Major(f"m{k}", 1, 1, 1, [f"s{k}"], [f"s{(k + 1) % length}"]) for k in range(length)])


def many_swaps(applicants):
    """Two full majors that exchange their students one pair at a time."""
    half = applicants // 2
    first, second = ([f"{name}{k}" for k in range(half)] for name in "ab")
    return Problem([Major("a", half, half, half, first, second), Major("b", half, half, half, second, first)])


def swaps_behind_a_path(applicants):
    """A long path of pointers into many swaps: quadratic if the path is walked again after each cycle."""
    length = applicants // 3
    first, second = many_swaps(2 * length).majors
    path = [Major(f"m{k}", 1, 1, 1, [f"s{k}"] if k else [], [f"s{k + 1}"]) for k in range(length)]
    size = length + 1
    hub = Major("a", size, size, size, [*first.out_ranking, f"s{length}"], first.in_ranking)
    return Problem([*path, hub, second])


def everyone_moves_up(applicants):
    """Ten choices each, and every student is admitted by their last one first."""
    students, names = [f"s{k}" for k in range(applicants // 10)], [f"m{k}" for k in range(10)]
    home = Major("home", len(students), 0, None, students, ())
    majors = [Major(name, 0, 0, None, (), students) for name in names]
    return Problem([home, *majors], dict.fromkeys(students, names[::-1]))


def with_fixed_seats(problem):
    """Each major's room and applicants go to a plan of its own, which nobody leaves."""
    homes = [replace(m, in_ranking=()) for m in problem.majors]
    plans = [
        Major(f"{m.id}/2025", 0, 0, None if m.ceiling is None else m.ceiling - m.enrolled, (), m.in_ranking)
        for m in problem.majors
    ]
    choices = {student: [f"{major}/2025" for major in chosen] for student, chosen in problem.choices.items()}
    return Problem([*homes, *plans], choices)


def without(problem, withdrawn):
    def remaining(ranking):
        return [student for student in ranking if student not in withdrawn]

    return Problem(
        [
            replace(m, out_ranking=remaining(m.out_ranking), in_ranking=remaining(m.in_ranking))
            for m in problem.majors
        ],
        {student: chosen for student, chosen in problem.choices.items() if student not in withdrawn},
    )
