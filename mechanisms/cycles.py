"""Exchange along cycles: TiE extends the in side and cuts back the out side, ToE the reverse."""

from collections.abc import Callable

from mechanisms.market import IN, OUT, Cuts, Market, last_arrival, last_leaver, offers

# Told the side, and in the order in which they move, the major that each student leaves and the student.
OnCycle = Callable[[int, list[tuple[int, int]]], None]

_WAITING, _ON_PATH, _INACTIVE = range(3)
_NOBODY = -1


def exchange_cycles(market: Market, cuts: Cuts, extending: int, on_cycle: OnCycle | None = None) -> None:
    """Change `cuts` in place. Linear: pointers only advance, and each step of the path is undone once."""
    process = (_TransferIn if extending == IN else _TransferOut)(market, cuts)
    point, take = process.point, process.take
    # The last entry answers for a major that has nobody to point to.
    state = [_WAITING] * len(cuts[IN]) + [_INACTIVE]

    for root in range(len(cuts[IN])):
        path: list[int] = []
        while state[root] != _INACTIVE:
            if not path:
                path.append(root)
                state[root] = _ON_PATH
            successor = point(path[-1])
            if state[successor] == _INACTIVE:
                state[path[-1]] = _INACTIVE
                process.cut_back(path.pop())
            elif state[successor] == _WAITING:
                state[successor] = _ON_PATH
                path.append(successor)
            else:
                if on_cycle:
                    on_cycle(extending, process.moves(_from(path, successor)))
                while state[successor] == _ON_PATH:
                    major = path.pop()
                    state[major] = _WAITING
                    take(major)


def _from(path: list[int], first: int) -> list[int]:
    index = len(path) - 1
    while path[index] != first:
        index -= 1
    return path[index:]


class _TransferIn:
    """A major points to its best waiting applicant who may leave and wants it, and so to where they are."""

    def __init__(self, market: Market, cuts: Cuts) -> None:
        self.market, self.links, (self.out_cut, self.in_cut) = market, market.links, cuts
        self.end, self.pointer = market.arriving.end, list(cuts[IN])
        # Kept up only for those who may leave.
        self.offer = offers(market, cuts[IN])

    def point(self, major: int) -> int:
        student_at, home_at, option_at, _, major_of, _ = self.links
        out_cut, position, end = self.out_cut, self.pointer[major], self.end[major]
        while position < end:
            student = student_at[position]
            if student < out_cut[home_at[position]] and option_at[position] < (held := self.offer[student]):
                self.pointer[major] = position
                return major_of[held]
            position += 1
        return _NOBODY

    def take(self, major: int) -> None:
        position = self.pointer[major]
        self.offer[self.links.student[position]] = self.links.option[position]
        self.in_cut[major] = self.pointer[major] = position + 1

    def cut_back(self, major: int) -> None:
        self.out_cut[major] = last_leaver(self.market, self.offer, major, self.out_cut[major])

    def moves(self, cycle: list[int]) -> list[tuple[int, int]]:
        """The pointers run against the direction in which students move."""
        students = (self.links.student[self.pointer[major]] for major in reversed(cycle))
        return [(self.links.major[self.offer[student]], student) for student in students]


class _TransferOut:
    """A major points to its best waiting leaver whom some choice admits, and so to the first such choice."""

    def __init__(self, market: Market, cuts: Cuts) -> None:
        self.market, self.links, self.cuts = market, market.links, cuts
        self.end, self.pointer = market.leaving.end, list(cuts[OUT])
        # Brought up to date when a student is pointed to.
        self.offer = offers(market, cuts[IN])

    def point(self, major: int) -> int:
        _, _, _, _, major_of, position_of = self.links
        in_cut, student, end = self.cuts[IN], self.pointer[major], self.end[major]
        while student < end:
            option = self.offer[student]
            while position_of[option] >= in_cut[target := major_of[option]]:
                option += 1
            self.offer[student] = option
            if target != major:
                self.pointer[major] = student
                return target
            student += 1
        return _NOBODY

    def take(self, major: int) -> None:
        self.cuts[OUT][major] = self.pointer[major] = self.pointer[major] + 1

    def cut_back(self, major: int) -> None:
        self.cuts[IN][major] = last_arrival(self.market, self.offer, major, self.cuts)

    def moves(self, cycle: list[int]) -> list[tuple[int, int]]:
        return [(major, self.pointer[major]) for major in cycle]
