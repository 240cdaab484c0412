"""What a file's course marks do to one student's stored marks."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple


class Attempt(NamedTuple):
    """The values of a `CourseMark`."""

    course: str
    code: str
    term: str
    attempt: str
    mark: str

    def __str__(self) -> str:
        return " ".join(filter(None, (self.course, self.term, self.attempt, self.mark)))

    def is_same_exam(self, other: "Attempt") -> bool:
        """A code or a term that either leaves out tells nothing apart."""
        codes, terms = (self.code.lstrip("0"), other.code.lstrip("0")), (self.term, other.term)
        is_alike = (self.course, self.attempt) == (other.course, other.attempt)
        return is_alike and all(not (one and another) or one == another for one, another in (codes, terms))


class Merge(NamedTuple):
    added: list[Attempt]
    # By the id of the stored mark.
    removed: dict[int, Attempt]


def merge(
    stored: dict[int, Attempt], given: Sequence[Attempt], void: Sequence[Attempt], whole: bool
) -> Merge:
    """A row replaces its exam's marks, a void row removes its own, and a whole transcript replaces all."""
    by_course = defaultdict(list)
    for row in given if stored else ():
        by_course[row.course].append(row)
    new, removed = dict.fromkeys(given), {}
    for pk, old in stored.items():
        if old in new:
            del new[old]
        elif (
            whole
            or any(map(old.is_same_exam, by_course[old.course]))
            or any(old.is_same_exam(row) and row.mark == old.mark for row in void)
        ):
            removed[pk] = old
    return Merge(list(new), removed)
