"""The steps that treat all students at once, done with NumPy.

To find a student on the other side, sorting hashes is about three times faster than a dictionary at a million
students, which otherwise spends most of a solve waiting for memory.
"""

from array import array
from collections.abc import Iterator, Mapping, MutableSequence, Sequence
from itertools import chain, count, repeat

import numpy as np

from mechanisms.market import IN, OUT, Cuts, Links, Market

# So many ids stay in the processor's cache between being fetched and being compared.
_PIECE = 1024


def link(
    major_ids: list[str],
    students: Sequence[list[str]],
    sizes: Sequence[list[int]],
    choices: Mapping[str, Sequence[str]],
) -> Links | None:
    """Link the out side, the in side and the choices, or None if they do not fit together."""
    found = _find(students[0], [*students[1], *choices] if choices else students[1])
    if found is None:
        return None
    student, chooser = np.split(found, [len(students[1])])
    home_of, target = (np.arange(len(side), dtype=np.intc).repeat(side) for side in sizes)
    home = home_of.take(student)
    lengths = np.ones(len(home_of), np.intc)
    try:
        chosen, lengths[chooser] = _numbered(major_ids, choices)
    except (KeyError, TypeError):
        return None
    if (home == target).any() or (np.bincount(student, minlength=len(lengths)) != lengths).any():
        return None

    first = np.zeros(len(lengths) + 1, np.intc)
    np.cumsum(lengths + 1, out=first[1:])
    option = first.take(student)
    # Those who have a list stand in its majors' rankings, so both sort into one order by student and major.
    listed = np.flatnonzero(np.isin(student, chooser, kind="table"))
    own = lengths[chooser]
    ranked_keys = student[listed].astype(np.int64) * len(major_ids) + target[listed]
    chosen_keys = chooser.repeat(own).astype(np.int64) * len(major_ids) + chosen
    ranked_order, chosen_order = ranked_keys.argsort(), chosen_keys.argsort()
    keys = ranked_keys[ranked_order]
    if not lengths.all() or (keys != chosen_keys[chosen_order]).any() or (keys[1:] == keys[:-1]).any():
        return None
    chosen_options = np.arange(len(chosen)) + (first[chooser] - (own.cumsum() - own)).repeat(own)
    option[listed[ranked_order]] = chosen_options[chosen_order]

    major, position = home_of.repeat(lengths + 1), np.full(first[-1], -1, np.intc)
    major[option], position[option] = target, np.arange(len(option))
    return Links(*map(_plain, (student, home, option, first, major, position)))


def first_admitting(links: Links, in_cut: list[int]) -> MutableSequence[int]:
    return _plain(_first_admitting(links, in_cut))


def heights(links: Links) -> list[int]:
    """By in position: by how many places the option is better than staying."""
    staying = np.asarray(links.first)[1:] - 1
    found: list[int] = (staying.take(links.student) - np.asarray(links.option)).tolist()
    return found


def moves(market: Market, cuts: Cuts) -> tuple[bytes, np.ndarray]:
    """By student, whether they transfer; and the options that those take."""
    offer = _first_admitting(market.links, cuts[IN])
    out_cut = np.array(cuts[OUT], np.intc).repeat(np.diff([0, *market.leaving.end]))
    is_moving = (np.arange(len(offer)) < out_cut) & (offer + 1 < np.asarray(market.links.first)[1:])
    return is_moving.tobytes(), offer[is_moving]


def arrivals(links: Links, options: np.ndarray) -> Iterator[tuple[int, int]]:
    """The in position and the major of each of these options, in order of position."""
    positions, majors = (np.asarray(values).take(options) for values in (links.position, links.major))
    # Majors' rankings lie end to end, so both sort into the same order.
    return zip(np.sort(positions).tolist(), np.sort(majors).tolist(), strict=True)


def _first_admitting(links: Links, in_cut: list[int]) -> np.ndarray:
    position = np.asarray(links.position)
    admitting = np.flatnonzero(position < np.array(in_cut, np.intc).take(links.major))
    # Staying admits everyone, so a student's first follows the student before's staying.
    return admitting.compress(np.roll(position.take(admitting) < 0, 1))


def _numbered(major_ids: list[str], choices: Mapping[str, Sequence[str]]) -> tuple[np.ndarray, np.ndarray]:
    """All the lists end to end, as majors' numbers, and each list's length."""
    lists = choices.values()
    if not all(issubclass(kind, list | tuple) for kind in set(map(type, lists))):
        raise TypeError
    number = {major: index for index, major in enumerate(major_ids)} if choices else {}
    chosen = np.fromiter(map(number.__getitem__, chain.from_iterable(lists)), np.intc)
    return chosen, np.fromiter(map(len, lists), np.intc)


def _find(known: list[str], sought: list[str]) -> np.ndarray | None:
    """Where in `known` each of `sought` stands, or None if one is missing or `known` has a repeat."""
    if known and (found := _find_by_hash(known, sought)) is not None:
        return found
    # Two ids may share a hash, so only the ids themselves can show that they do not match.
    index = dict(zip(known, count()))
    found = np.fromiter(map(index.get, sought, repeat(-1)), np.intc, len(sought))
    return found if len(index) == len(known) and (found >= 0).all() else None


def _find_by_hash(known: list[str], sought: list[str]) -> np.ndarray | None:
    bits = max(len(known), len(sought)).bit_length()
    (known_hashes, known_order), (sought_hashes, sought_order) = _by_hash(known, bits), _by_hash(sought, bits)
    if (known_hashes[1:] == known_hashes[:-1]).any():
        return None
    found = np.empty(len(sought), np.intc)
    found[sought_order] = known_order.take(known_hashes.searchsorted(sought_hashes), mode="clip")
    ids = np.fromiter(known, object, len(known))
    pieces = (slice(start, start + _PIECE) for start in range(0, len(sought), _PIECE))
    return found if all(ids.take(found[piece]).tolist() == sought[piece] for piece in pieces) else None


def _by_hash(ids: list[str], bits: int) -> tuple[np.ndarray, np.ndarray]:
    """The ids' hashes in order, and whose each is. An index in the low bits spares a slow `argsort`."""
    keys = np.fromiter(map(hash, ids), np.int64, len(ids)) << bits | np.arange(len(ids))
    keys.sort()
    return keys >> bits, keys & ((1 << bits) - 1)


def _plain(values: np.ndarray) -> MutableSequence[int]:
    """Python's own arrays are faster to index one item at a time."""
    return array("i", values.astype(np.intc, copy=False).tobytes())
