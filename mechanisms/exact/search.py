"""`max-transfers`: annealing finds good outcomes, and HiGHS bounds, improves and proves them."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import count

from mechanisms.deterministic import EAEM, run
from mechanisms.exact.annealing import anneal
from mechanisms.exact.candidate import Goals, assess, last_choices, student_of
from mechanisms.exact.clock import Clock
from mechanisms.exact.highs import Finding, maximise, relaxed_bound, tighten
from mechanisms.exact.improvement import improve
from mechanisms.exact.program import Program
from mechanisms.exact.region import Region, cuts_covering, region_meeting
from mechanisms.market import Cuts, Market
from mechanisms.outcome import Outcome, outcome_at
from mechanisms.problem import Problem
from mechanisms.progress import Progress

# Sizes of a region, in open eligibilities: one for each applicant and one for each choice at most.
_SIZE_PER_RETRY = 80
_LARGEST_TO_BRANCH = 6_000
_LARGEST_TO_RELAX = 60_000
_MAX_RETRIES = 12
_RETRIES_BEYOND_GAP = 3
_POLISH_REACH = 8
# Allowed past the time limit only when stopping would give up students who can be kept.
_OVERTIME_SECONDS = 10.0


def maximise_transfers(
    problem: Problem,
    keep: Mapping[str, str | None],
    time_limit: float,
    progress: Callable[[Progress], object] | None,
) -> Outcome:
    market = problem._market
    search = _Search(market, _goals(problem, keep), progress)
    # The time held back is for proving the last outcome found efficient.
    deadline = time_limit - min(time_limit / 4, 0.5 + len(market.arriving.students) / 5000)
    search.keep_most(deadline / 2)
    search.transfer_most(deadline)
    search.make_efficient(time_limit)
    if search.best.kept > search.efficient.kept:
        search.make_efficient(search.clock.read() + _OVERTIME_SECONDS)
    return search.outcome(problem)


def _goals(problem: Problem, keep: Mapping[str, str | None]) -> list[int]:
    """For each student to keep, the worst option that keeps them."""
    market, goals = problem._market, []
    firsts = market.links.first[:-1]
    for student, first, last in zip(market.leaving.students, firsts, last_choices(market), strict=True):
        if student in keep:
            chosen, major = problem.choices.get(student, ()), keep[student]
            goals.append(first + chosen.index(major) if major in chosen else last)
    return goals


class _Search:
    def __init__(self, market: Market, wanted: Goals, progress: Callable[[Progress], object] | None) -> None:
        def report(elapsed: float) -> None:
            if progress:
                progress(Progress(elapsed, self.best.total, self.bound))

        self.clock = Clock(report)
        self.market, self.wanted, self.everyone = market, wanted, last_choices(market)
        self.seeds = count()
        self.kept_bound = len(wanted)
        # Holds for every outcome that keeps at least as many as `best` does.
        self.bound = len(self.everyone)
        starts = [found for name in EAEM if (found := assess(market, run(market, name), wanted))]
        # `efficient` is the best outcome proven so, and the only kind that is ever returned.
        self.best = self.efficient = max(starts, key=lambda candidate: candidate.score)
        students = {student_of(market, goal) for goal in wanted}
        self.keeping_all = cuts_covering(market, (students, {market.links.position[goal] for goal in wanted}))
        self._offer(self.keeping_all)
        # Ids alone do not say which choice each student had, and so do not lead back to `cmt-ec`'s cut-offs.
        if self.best.kept < len(wanted):
            capped = assess(market, run(market, "cmt-ec"), wanted)
            if capped and capped.kept == len(wanted):
                self.best = capped

    def keep_most(self, deadline: float) -> None:
        if self.best.kept == self.kept_bound:
            return
        # However short the limit, a correction must not lose its winners for want of half a second.
        deadline = max(deadline, self.clock.read() + 0.5)
        region = self._region()
        if region.size >= _SIZE_PER_RETRY:
            self._anneal(region, self.keeping_all, self._share(deadline, 0.5))

        def watch(finding: Finding) -> bool:
            self._offer(finding.cuts)
            self.kept_bound = int(min(self.kept_bound, finding.bound))
            return self.best.kept == self.kept_bound

        if self.best.kept == self.kept_bound:
            return
        program = self._tightened(self._region(), self.wanted, deadline, watch)
        if self.best.kept < self.kept_bound:
            maximise(program, self.wanted, self.best.cuts, self.clock, deadline, watch)

    def transfer_most(self, deadline: float) -> None:
        region = self._region()
        self.bound = region.most
        retries = min(_MAX_RETRIES, region.size // _SIZE_PER_RETRY)

        def watch(finding: Finding) -> bool:
            self._offer(finding.cuts)
            self.bound = int(min(self.bound, finding.bound))
            return self.best.total == self.bound

        def is_open() -> bool:
            return self.best.total < self.bound and self.clock.read() < deadline

        if region.size <= _LARGEST_TO_BRANCH and is_open():
            program = self._tightened(region, self.everyone, deadline, watch)
            # On a slow or busy machine no proof would finish, so finding transfers comes first.
            self._anneal_until_stale(region, retries, self._share(deadline, 0.85))
            self.make_efficient(self._share(deadline, 0.5))
            if is_open():
                maximise(program, self.everyone, self.best.cuts, self.clock, deadline, watch)
            return
        self._anneal_until_stale(region, retries, self._share(deadline, 0.5))
        self.make_efficient(self._share(deadline, 0.5))
        if region.size <= _LARGEST_TO_RELAX and is_open():
            bound = relaxed_bound(self._program(region), self.everyone, self.clock, deadline)
            self.bound = int(min(self.bound, bound))
        self._anneal_until_stale(region, retries, deadline)

    def make_efficient(self, deadline: float) -> None:
        """Improve `best` until nobody can gain. Tries are short, as each gain leaves less open."""
        seconds = 2.0
        while self.best is not self.efficient and (now := self.clock.read()) < deadline:
            self.best, proven = improve(
                self.market, self.best, self.wanted, self.clock, min(deadline, now + seconds)
            )
            if proven:
                self.efficient = self.best
            else:
                region = region_meeting(self.market, self.best.taken)
                self._anneal(region, self.best.cuts, self._share(deadline, 0.5))
                seconds *= 1.5

    def outcome(self, problem: Problem) -> Outcome:
        result = self.efficient
        # After falling back on an outcome that keeps fewer, the bound found no longer covers its rivals.
        bound = self.bound if result.kept == self.best.kept else len(self.everyone)
        optimal = result.score == (self.kept_bound, bound)
        return replace(outcome_at(problem, result.cuts, "max-transfers"), bound=bound, optimal=optimal)

    def _offer(self, cuts: Cuts) -> None:
        found = assess(self.market, cuts, self.wanted)
        if found and found.score > self.best.score:
            self.best = found

    def _region(self) -> Region:
        """Where every outcome lies that keeps as many as `best`."""
        return region_meeting(self.market, self.wanted, losing=len(self.wanted) - self.best.kept)

    def _program(self, region: Region) -> Program:
        program = Program(self.market, region)
        program.require(self.wanted, self.best.kept)
        return program

    def _tightened(
        self, region: Region, goals: Goals, deadline: float, watch: Callable[[Finding], bool]
    ) -> Program:
        program = self._program(region)
        if _SIZE_PER_RETRY <= region.size <= _LARGEST_TO_BRANCH:
            tighten(program, goals, self.best.cuts, self.clock, self._share(deadline, 0.25), watch)
        return program

    def _anneal(self, region: Region, start: Cuts, deadline: float) -> None:
        """One run over the whole region, then a short one around the best outcome."""
        seed = next(self.seeds)

        def walk(within: Region, origin: Cuts) -> None:
            for cuts in anneal(self.market, within, origin, self.wanted, seed, self.clock, deadline):
                self._offer(cuts)

        walk(region, start)
        walk(region.near(self.best.cuts, _POLISH_REACH), self.best.cuts)

    def _anneal_until_stale(self, region: Region, retries: int, deadline: float) -> None:
        """The nearer the bound, the fewer the tries: HiGHS closes a small gap sooner."""
        failures = 0
        while (gap := self.bound - self.best.total) > 0 and self.clock.read() < deadline:
            if failures >= min(retries, gap + _RETRIES_BEYOND_GAP):
                break
            before = self.best
            self._anneal(region, before.cuts, deadline)
            failures = failures + 1 if self.best is before else 0

    def _share(self, deadline: float, part: float) -> float:
        """The moment at which that part of the time left is spent."""
        now = self.clock.read()
        return now + part * (deadline - now)
