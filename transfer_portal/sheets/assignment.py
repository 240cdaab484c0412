"""Puts each mark on the list that it belongs to."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from django.utils.translation import gettext as _

from .across_rows import report_repeat
from .lists import Applicant, RankingList, Standing
from .matching import Majors, Students
from .messages import Messages
from .rows import Direction, Mark

Assigned = dict[RankingList, dict[str, Standing]]


def _opposite(direction: Direction) -> Direction:
    return Direction.IN if direction == Direction.OUT else Direction.OUT


class Assigner:
    def __init__(self, lists: Sequence[RankingList], majors: Majors, messages: Messages) -> None:
        self.majors, self.messages = majors, messages
        self.assigned: Assigned = {each: {} for each in lists}
        self.places: dict[Direction, dict[str, tuple[RankingList, Applicant]]] = {d: {} for d in Direction}
        for each in lists:
            self.places[each.direction].update((one.number, (each, one)) for one in each.applicants)
        self.students = {
            direction: Students((number, applicant.name) for number, (_list, applicant) in places.items())
            for direction, places in self.places.items()
        }

    def assign(self, marks: Iterable[Mark]) -> Assigned:
        tables = defaultdict(list)
        for mark in marks:
            tables[mark.origin, mark.direction].append(mark)
        for (_origin, stated), table in tables.items():
            if direction := stated or self._infer_direction(table):
                self._assign_table(table, direction)
        return self.assigned

    def _infer_direction(self, table: list[Mark]) -> Direction | None:
        origin = table[0].origin
        titled = self.majors.named_in(origin.title) or self.majors.named_in(origin.sheet)
        fits: Counter[Direction] = Counter()
        for direction, places in self.places.items():
            for mark in table:
                for number in self.students[direction].candidates(mark.number):
                    named = self.majors.candidates(mark.major) or titled
                    fits[direction] += 1 + (places[number][1].major(direction) in named)
        possible = [direction for direction in Direction if self.places[direction]]
        if len(possible) == 2 and fits[Direction.OUT] == fits[Direction.IN] > 0:
            sides = {"from_major": Direction.OUT, "to_major": Direction.IN}
            possible = [direction for field, direction in sides.items() if field in origin.columns]
            if len(possible) != 1:
                text = _(
                    "It is not clear whether this list is for transfer out or in. Put 转出 (out) or 转入 "
                    "(in) in the sheet's name."
                )
                self.messages.error(text, table[0])
                return None
        return max(possible or Direction, key=lambda direction: fits[direction])

    def _assign_table(self, table: list[Mark], direction: Direction) -> None:
        unknown = _("This student is not an applicant on this list. Check the number, or delete the row.")
        matched = []
        for mark in table:
            if number := self.students[direction].find(mark, self.messages, unknown):
                each, applicant = self.places[direction][number]
                mark.direction = direction
                matched.append(Standing(applicant, mark))
                first = self.assigned[each].setdefault(number, matched[-1]).mark
                if first is not mark:
                    same = all(
                        getattr(mark, name) == getattr(first, name)
                        for name in ("rank", "score", "gpa", "parts", "excluded")
                    )
                    report_repeat(mark, first, "number", self.messages, same)
        if direction == Direction.IN:
            self._drop_ranks_at_home(table)
        self._check_majors(matched, direction)
        self._check_not_swapped(matched, direction)

    def _drop_ranks_at_home(self, table: list[Mark]) -> None:
        _letter, header = table[0].origin.columns.get("rank", ("", ""))
        if "rank" in table[0].origin.doubtful and re.search("[原现](专业|学院)", header):
            text = _("This is the rank in the current major, and is not used for transfer in.")
            self.messages.warning(text, table[0], "rank", "")
            table[0].origin.dropped.add("rank")
            for mark in table:
                mark.rank = mark.rank_among = None

    def _check_majors(self, table: list[Standing], direction: Direction) -> None:
        sides = {"from_major": Direction.OUT, "to_major": Direction.IN, "major": direction}
        # A column headed just 专业 may as well give each applicant's other major.
        if all(
            each.applicant.major(_opposite(direction)) in self.majors.candidates(each.mark.major)
            for each in table
            if each.mark.major
        ):
            sides["major"] = _opposite(direction)
        for each in table:
            mark, applicant = each.mark, each.applicant
            given = {field: side for field, side in sides.items() if getattr(mark, field)}
            for field, side in given.items():
                found = self.majors.candidates(getattr(mark, field))
                if applicant.major(side) not in found:
                    self._report_major(each, side, field, getattr(mark, field))
                elif len(found) == 1:
                    self.majors.find(mark, field, self.messages)
            if direction not in given.values():
                for title in (mark.origin.title, mark.origin.sheet):
                    if named := self.majors.named_in(title):
                        if applicant.major(direction) not in named:
                            self._report_major(each, direction, "number", title)
                        break

    def _report_major(self, standing: Standing, side: Direction, field: str, given: str) -> None:
        if side == Direction.OUT:
            text = _(
                "The student's current major is %(major)s, not %(given)s. Correct the row, or move it to "
                "that list."
            )
        else:
            text = _(
                "The student applied to %(major)s, not %(given)s. Correct the row, or move it to that list."
            )
        names = {"major": self.majors.name(standing.applicant.major(side)), "given": given}
        self.messages.error(text % names, standing.mark, field, standing.applicant.number)

    def _check_not_swapped(self, table: list[Standing], direction: Direction) -> None:
        """Ranks that run 1, 2, 3 within each of the other majors would otherwise pass as ties."""
        ranked = [each for each in table if each.mark.rank is not None]

        def list_of(applicant: Applicant, side: Direction) -> str:
            return (
                self.places[side][applicant.number][0].major if side == direction else applicant.major(side)
            )

        def clashes(side: Direction) -> int:
            return len(ranked) - len({(list_of(each.applicant, side), each.mark.rank) for each in ranked})

        if clashes(direction) >= max(4, len(ranked) / 8) and not clashes(_opposite(direction)):
            text = _(
                "These ranks seem to be those of the other direction (transfer-out or transfer-in). Check "
                "that this is the right file."
            )
            self.messages.error(text, ranked[0].mark, "rank", "")
