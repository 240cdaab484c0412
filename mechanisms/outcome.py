"""A round's result: who is eligible to leave, who is eligible to arrive, and who is both."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import compress
from operator import sub
from typing import Any

from mechanisms.documents import dump_document, is_id, load_document, repr_without, required, student_ids
from mechanisms.errors import InputError, quote
from mechanisms.market import IN, OUT, Cuts, Side
from mechanisms.problem import Problem

LISTS = ("out_eligible", "in_eligible", "transferred")
CUTOFFS = ("out_cutoffs", "in_cutoffs")
_FORMAT_2_KEYS = (*CUTOFFS, "placed")


@dataclass(frozen=True)
class Outcome:
    """Only `max-transfers` sets `bound` and `optimal`. Only format 2 has the last three fields."""

    mechanism: str
    out_eligible: tuple[str, ...]
    in_eligible: tuple[str, ...]
    transferred: tuple[str, ...]
    bound: int | None = None
    optimal: bool | None = None
    # By major: how many from the top of that ranking are eligible.
    out_cutoffs: dict[str, int] | None = field(default=None, hash=False)
    in_cutoffs: dict[str, int] | None = field(default=None, hash=False)
    # By student who transfers: the major joined.
    placed: dict[str, str] | None = field(default=None, hash=False)

    def __post_init__(self) -> None:
        if len({getattr(self, key) is None for key in _FORMAT_2_KEYS}) > 1:
            raise InputError('an outcome has all of "out_cutoffs", "in_cutoffs" and "placed", or none')

    def __repr__(self) -> str:
        return repr_without(self) if self._format > 1 else repr_without(self, *_FORMAT_2_KEYS)

    @classmethod
    def from_json(cls, data: str | bytes) -> "Outcome":
        document = load_document(data, "outcome")
        mechanism, *lists = required(document, "the outcome", "mechanism", *LISTS)
        bound, optimal = document.get("bound"), document.get("optimal")
        if not is_id(mechanism):
            raise InputError(f'"mechanism" must be a name in quotes, not {quote(mechanism)}')
        if bound is not None and type(bound) is not int:
            raise InputError(f'"bound" must be a whole number, not {quote(bound)}')
        if optimal is not None and type(optimal) is not bool:
            raise InputError(f'"optimal" must be true or false, not {quote(optimal)}')
        out_eligible, in_eligible, transferred = map(student_ids, lists, LISTS)
        added = _read_format_2(document) if document["format"] > 1 else {}
        return cls(mechanism, out_eligible, in_eligible, transferred, bound, optimal, **added)

    def to_json(self) -> str:
        content: dict[str, Any] = {key: value for key, value in vars(self).items() if value is not None}
        return dump_document(self._format, content)

    @property
    def _format(self) -> int:
        return 1 if self.placed is None else 2


def _read_format_2(document: dict[str, Any]) -> dict[str, Any]:
    added = dict(zip(_FORMAT_2_KEYS, required(document, "the outcome", *_FORMAT_2_KEYS), strict=True))
    for key, entries in added.items():
        if not isinstance(entries, dict):
            raise InputError(f'"{key}" must be a JSON object, not {quote(entries)}')
        for name, value in entries.items():
            if not is_id(name):
                raise InputError(f'"{key}" holds {quote(name)}, but an id must be non-empty text')
            if key in CUTOFFS and (type(value) is not int or value < 0):
                raise InputError(
                    f'"{key}" must give major {quote(name)} a whole number, 0 or more, not {quote(value)}'
                )
            if key == "placed" and not is_id(value):
                raise InputError(f'"placed" must give student {quote(name)} a major id, not {quote(value)}')
    return added


def outcome_at(problem: Problem, cuts: Cuts, mechanism: str) -> Outcome:
    from mechanisms.arrays import arrivals, moves

    market = problem._market
    out_eligible, in_eligible = (_above(market[side], cuts[side]) for side in (OUT, IN))
    if problem.choices:
        in_eligible = tuple(dict.fromkeys(in_eligible))
    is_moving, options = moves(market, cuts)
    transferred = tuple(compress(market.leaving.students, is_moving))
    added = _format_2_at(problem, cuts, arrivals(market.links, options)) if problem._format > 1 else {}
    return Outcome(mechanism, out_eligible, in_eligible, transferred, **added)


def _above(side: Side, cut: list[int]) -> tuple[str, ...]:
    students: list[str] = []
    for start, stop in zip(side.start, cut, strict=True):
        students += side.students[start:stop]
    return tuple(students)


def _format_2_at(problem: Problem, cuts: Cuts, arrived: Iterable[tuple[int, int]]) -> dict[str, Any]:
    market, ids = problem._market, [major.id for major in problem.majors]
    added: dict[str, Any] = {
        key: dict(zip(ids, map(sub, cut, side.start), strict=True))
        for key, side, cut in zip(CUTOFFS, market, cuts, strict=True)
    }
    added["placed"] = {market.arriving.students[position]: ids[major] for position, major in arrived}
    return added


def cuts_of(problem: Problem, outcome: Outcome) -> Cuts:
    """The cut-offs of an outcome that is known to be permissible."""
    cuts: Cuts = ([], [])
    for index, side in enumerate(problem._market):
        eligible = set(getattr(outcome, LISTS[index]))
        cutoffs = getattr(outcome, CUTOFFS[index])
        for major, start, end in zip(problem.majors, side.start, side.end, strict=True):
            count = (
                cutoffs[major.id] if cutoffs else sum(map(eligible.__contains__, side.students[start:end]))
            )
            cuts[index].append(start + count)
    return cuts
