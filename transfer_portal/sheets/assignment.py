"""Puts each mark on the list that it belongs to."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from django.utils.translation import gettext as _

from transfer_portal.intake.labels import choice_label

from .across_rows import report_repeat
from .lists import Applicant, RankingList, Standing
from .matching import Majors, Students
from .messages import Messages
from .rows import Direction, Mark

Assigned = dict[RankingList, dict[str, Standing]]
Place = tuple[RankingList, Applicant]


def _opposite(direction: Direction) -> Direction:
    return Direction.IN if direction == Direction.OUT else Direction.OUT


class Assigner:
    def __init__(self, lists: Sequence[RankingList], majors: Majors, messages: Messages) -> None:
        self.majors, self.messages = majors, messages
        self.assigned: Assigned = {each: {} for each in lists}
        self.places: dict[Direction, dict[str, list[Place]]] = {direction: {} for direction in Direction}
        for each in lists:
            for one in each.applicants:
                self.places[each.direction].setdefault(one.number, []).append((each, one))
        self.students = {
            direction: Students((number, found[0][1].name) for number, found in places.items())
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
                    fits[direction] += 1 + any(one.major(direction) in named for _list, one in places[number])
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
        matched: list[tuple[RankingList, Standing]] = []
        for mark in table:
            number = self.students[direction].find(mark, self.messages, unknown)
            if number and (place := self._place(mark, self.places[direction][number])):
                each, standing = place[0], Standing(place[1], mark)
                mark.direction = direction
                matched.append((each, standing))
                first = self.assigned[each].setdefault(number, standing).mark
                if first is not mark:
                    same = all(
                        getattr(mark, name) == getattr(first, name)
                        for name in ("rank", "score", "gpa", "parts", "excluded")
                    )
                    report_repeat(mark, first, "number", self.messages, same)
        if direction == Direction.IN:
            self._drop_ranks_at_home(table)
        self._check_majors([standing for _list, standing in matched], direction)
        self._check_not_swapped(matched, direction)

    def _place(self, mark: Mark, places: Sequence[Place]) -> Place | None:
        """Which of a student's lists a row is for: by its major, its heading or the number of its choice."""
        listed, applicant = places[0]
        if listed.direction == Direction.OUT or not listed.choice_rule:
            return places[0]
        is_home = applicant.from_major in self.majors.candidates(mark.major)
        field, given = "to_major", mark.to_major
        if not given and not is_home:
            field, given = "major", mark.major
        named = self.majors.candidates(given)
        for title in () if given else (mark.origin.title, mark.sheet):
            if named := self.majors.named_in(title):
                field, given = "number", title
                break
        fitting = [place for place in places if not given or place[1].to_major in named]
        numbered = [place for place in fitting if mark.position in (None, place[1].position)]
        if len(numbered) == 1:
            return numbered[0]
        if len(fitting) == 1:
            if fitting[0][1].position:
                text = _(
                    "On the student's application this is “%(choice)s”. Correct this cell, or the major."
                )
                self.messages.error(text % {"choice": choice_label(fitting[0][1].position)}, mark, "position")
            return fitting[0]
        if fitting:
            text = _(
                "This student is on several lists, and the row does not say which it is for. Give the major "
                "in a column 拟转入专业 (Applied major)."
            )
            self.messages.error(text, mark, "number")
        else:
            # The same words whether or not the student chose that major, which may be another college's.
            text = _(
                "The student is on none of these lists for %(given)s. Correct the major, or delete the row."
            )
            self.messages.error(text % {"given": given}, mark, field, applicant.number)
        return None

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
            given = {
                field: side for field, side in sides.items() if getattr(mark, field) and applicant.major(side)
            }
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

    def _check_not_swapped(self, table: list[tuple[RankingList, Standing]], direction: Direction) -> None:
        """Ranks that run 1, 2, 3 within each of the other majors would otherwise pass as ties."""
        ranked = [(listed, each) for listed, each in table if each.mark.rank is not None]
        here = {
            (listed, listed.is_in_turn and each.applicant.position, each.mark.rank) for listed, each in ranked
        }
        there = {(each.applicant.major(_opposite(direction)), each.mark.rank) for _list, each in ranked}
        if len(ranked) - len(here) >= max(4, len(ranked) / 8) and len(there) == len(ranked):
            text = _(
                "These ranks seem to be those of the other direction (transfer-out or transfer-in). Check "
                "that this is the right file."
            )
            self.messages.error(text, ranked[0][1].mark, "rank", "")
