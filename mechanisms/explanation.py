"""Why a student did or did not transfer, as counts that name no other student."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from mechanisms.errors import InputError, quote
from mechanisms.market import IN, OUT, offers, tally
from mechanisms.outcome import Outcome, cuts_of
from mechanisms.permissibility import require_permissible
from mechanisms.problem import Problem

Reason = Literal[
    "transferred", "better-choice", "ceiling", "floor", "out-cap", "in-cap", "out-cutoff", "in-cutoff"
]


@dataclass(frozen=True)
class Breach:
    """A limit that would break if the student's cut-offs were extended to include them."""

    major: str
    kind: Literal["ceiling", "floor"]
    limit: int
    head_count: int  # what the major would end at
    arrivals: int  # further students who would arrive there, counting this one
    departures: int  # further students who would leave it, counting this one


@dataclass(frozen=True)
class Explanation:
    """One choice of one student. Ranks start at 1, and a cut-off is the last eligible rank, or 0."""

    student: str
    home: str
    target: str
    out_rank: int
    in_rank: int
    out_cutoff: int
    in_cutoff: int
    out_eligible: bool
    in_eligible: bool
    transferred: bool
    reason: Reason
    out_ahead: int  # leavers between the cut-off and the student who would have to transfer as well
    in_ahead: int  # the same among the target's applicants
    breaches: tuple[Breach, ...]  # the first is the reason: the target's, else the home's, else another's
    cap: int | None  # for "out-cap" and "in-cap"


def explain(problem: Problem, outcome: Outcome, student: str, major: str | None = None) -> Explanation:
    """The student's choice of `major`. By default, the choice that they get, or else their first."""
    try:
        number = problem._market.leaving.students.index(student)
    except ValueError:
        raise InputError(f"student {quote(student)} is not in the problem") from None
    explainer = _Explainer(problem, outcome)
    if major is None:
        return explainer.result(number)
    for told in explainer.choices(number):
        if told.target == major:
            return told
    raise InputError(f"student {quote(student)} did not choose major {quote(major)}")


def explain_all(problem: Problem, outcome: Outcome) -> dict[str, Explanation]:
    """What `explain` gives for every applicant, far faster than one by one."""
    explainer = _Explainer(problem, outcome)
    return {student: explainer.result(n) for n, student in enumerate(problem._market.leaving.students)}


def explain_choices(problem: Problem, outcome: Outcome) -> dict[str, tuple[Explanation, ...]]:
    """For every applicant, an explanation of each choice, best first."""
    explainer = _Explainer(problem, outcome)
    return {student: explainer.choices(n) for n, student in enumerate(problem._market.leaving.students)}


class _Explainer:
    def __init__(self, problem: Problem, outcome: Outcome) -> None:
        require_permissible(problem, outcome)
        self.majors, self.market, self.links = problem.majors, problem._market, problem._market.links
        self.capped = outcome.mechanism == "cmt-ec"
        self.cuts = cuts_of(problem, outcome)
        self.offer = offers(self.market, self.cuts[IN])
        _, self.net = tally(self.market, self.offer, self.cuts[OUT])
        # By side and major, the students whom extending that cut-off alone would move: their positions, and
        # the majors that they would go to or come from.
        self.waiting: list[list[tuple[list[int], list[int]]]] = [
            [([], []) for _ in self.majors] for _ in (OUT, IN)
        ]
        # By home and target, the in positions of those who want the target and lack both eligibilities.
        self.lacking_both: dict[tuple[int, int], list[int]] = defaultdict(list)
        for major in range(len(self.majors)):
            self._note_waiting(major)

    def result(self, student: int) -> Explanation:
        staying = self.links.first[student + 1] - 1
        moves = student < self.cuts[OUT][self.links.major[staying]] and self.offer[student] < staying
        return self._explain(self.offer[student] if moves else self.links.first[student])

    def choices(self, student: int) -> tuple[Explanation, ...]:
        return tuple(map(self._explain, range(self.links.first[student], self.links.first[student + 1] - 1)))

    def _explain(self, option: int) -> Explanation:
        (leaving, arriving), links = self.market, self.links
        position, target = links.position[option], links.major[option]
        student, home = links.student[position], links.home[position]
        out_cut, in_cut = self.cuts[OUT][home], self.cuts[IN][target]
        out_eligible, offer = student < out_cut, self.offer[student]
        transferred = out_eligible and option == offer

        reason: Reason
        cap, ahead, breaches = None, (0, 0), list[Breach]()
        if not transferred and option <= offer:
            ahead, arrivals, departures = self._extend(position, target)
            breaches += self._breaches(arrivals, departures, target, home)
        if transferred:
            reason = "transferred"
        elif option > offer:
            reason = "better-choice"
        elif breaches:
            reason = breaches[0].kind
        elif not self.capped:
            reason = "in-cutoff" if out_eligible else "out-cutoff"
        elif out_eligible:
            reason, cap = "in-cap", arriving.slack[target]
        else:
            reason, cap = "out-cap", leaving.slack[home]

        return Explanation(
            student=leaving.students[student],
            home=self.majors[home].id,
            target=self.majors[target].id,
            out_rank=student - leaving.start[home] + 1,
            in_rank=position - arriving.start[target] + 1,
            out_cutoff=out_cut - leaving.start[home],
            in_cutoff=in_cut - arriving.start[target],
            out_eligible=out_eligible,
            in_eligible=position < in_cut,
            transferred=transferred,
            reason=reason,
            out_ahead=ahead[OUT],
            in_ahead=ahead[IN],
            breaches=tuple(breaches),
            cap=cap,
        )

    def _extend(self, position: int, target: int) -> tuple[tuple[int, int], Counter[int], Counter[int]]:
        """What follows if both cut-offs reach a student: who moves ahead on each list, and the flows."""
        links = self.links
        student, home = links.student[position], links.home[position]
        targets = self._waiting_above(OUT, home, student)
        origins = self._waiting_above(IN, target, position)
        arrivals, departures = Counter(targets), Counter(origins)
        # Those who gain both eligibilities at once go to the target, instead of where they would have gone.
        lacking = self.lacking_both.get((home, target), [])
        both = [links.student[p] for p in lacking[: bisect_left(lacking, position)]]
        instead = [links.major[self.offer[other]] for other in both if other < student]
        arrivals -= Counter(instead)
        arrivals[target] += len(origins) + len(instead) + 1
        leavers = len(targets) + instead.count(home)
        departures[home] += leavers
        departures[links.major[self.offer[student]] if student < self.cuts[OUT][home] else home] += 1
        return (leavers, len(origins) + len(instead)), arrivals, departures

    def _note_waiting(self, major: int) -> None:
        links, offer = self.links, self.offer
        students, targets = self.waiting[OUT][major]
        for student in range(self.cuts[OUT][major], self.market.leaving.end[major]):
            if links.major[offer[student]] != major:
                students.append(student)
                targets.append(links.major[offer[student]])
        positions, origins = self.waiting[IN][major]
        for position in range(self.cuts[IN][major], self.market.arriving.end[major]):
            student, home = links.student[position], links.home[position]
            if links.option[position] > offer[student]:
                continue
            if student < self.cuts[OUT][home]:
                positions.append(position)
                origins.append(links.major[offer[student]])
            else:
                self.lacking_both[home, major].append(position)

    def _waiting_above(self, side: int, major: int, position: int) -> list[int]:
        positions, others = self.waiting[side][major]
        return others[: bisect_left(positions, position)]

    def _breaches(self, arrivals: Counter[int], departures: Counter[int], *first: int) -> Iterator[Breach]:
        for index in dict.fromkeys((*first, *sorted({*arrivals, *departures}))):
            major, flows = self.majors[index], (arrivals.get(index, 0), departures.get(index, 0))
            count = major.enrolled + self.net[index] + flows[0] - flows[1]
            if count < major.floor:
                yield Breach(major.id, "floor", major.floor, count, *flows)
            elif major.ceiling is not None and count > major.ceiling:
                yield Breach(major.id, "ceiling", major.ceiling, count, *flows)
