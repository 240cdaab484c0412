"""The steps that treat all students at once, done with NumPy.

To find a student on the other side, sorting hashes is about three times faster than a dictionary at a million
students, which otherwise spends most of a solve waiting for memory.
"""

from array import array
from collections.abc import Mapping, MutableSequence, Sequence
from itertools import chain

import numpy as np

from mechanisms.market import IN, OUT, Cuts, Links, Market


def link(
    major_ids: list[str],
    students: Sequence[list[str]],
    sizes: Sequence[list[int]],
    choices: Mapping[str, Sequence[str]],
) -> Links | None:
    """Link the out side, the in side and the choices, or None if they do not fit together."""
    found = _find(students[0], [*students[1], *choices])
    if found is None:
        return None
    student, chooser = np.split(found, [len(students[1])])
    home_of, target = (np.arange(len(side), dtype=np.intc).repeat(side) for side in sizes)
    home = home_of[student]
    lengths = np.ones(len(home_of), np.intc)
    try:
        chosen, lengths[chooser] = _numbered(major_ids, choices)
    except (KeyError, TypeError):
        return None
    if (home == target).any() or (np.bincount(student, minlength=len(lengths)) != lengths).any():
        return None

    first = np.zeros(len(lengths) + 1, np.intc)
    np.cumsum(lengths + 1, out=first[1:])
    option = first[student]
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


def moves(market: Market, cuts: Cuts) -> tuple[bytes, Sequence[int]]:
    """By student, whether they transfer; and the options that those take, in order of their in positions."""
    leaving, links = market.leaving, market.links
    offer = _first_admitting(links, cuts[IN])
    out_cut = np.array(cuts[OUT], np.intc).repeat(np.diff([0, *leaving.end]))
    is_moving = (np.arange(len(offer)) < out_cut) & (offer + 1 < np.asarray(links.first)[1:])
    is_taken = np.zeros(len(links.option), bool)
    is_taken[np.asarray(links.position)[offer[is_moving]]] = True
    return is_moving.tobytes(), _plain(np.asarray(links.option)[is_taken])


def _first_admitting(links: Links, in_cut: list[int]) -> np.ndarray:
    admits = np.asarray(links.position) < np.array(in_cut, np.intc)[np.asarray(links.major)]
    admitting = np.flatnonzero(admits)
    # Staying admits everyone, so a student's first follows the student before's staying.
    is_staying = np.asarray(links.position)[admitting] < 0
    return admitting[np.roll(is_staying, 1)]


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
    if not known:
        return None if sought else np.empty(0, np.intc)
    ids = [np.fromiter(side, object, len(side)) for side in (known, sought)]
    hashes = [np.fromiter(map(hash, side), np.int64, len(side)) for side in (known, sought)]
    found = _match(ids, hashes)
    # Two ids may share a hash, so only sorting the ids themselves can show that they do not match.
    return _match(ids, ids) if found is None else found


def _match(ids: list[np.ndarray], keys: list[np.ndarray]) -> np.ndarray | None:
    known_order, sought_order = (side.argsort() for side in keys)
    ordered = keys[0][known_order]
    if (ordered[1:] == ordered[:-1]).any():
        return None
    found = np.empty(len(sought_order), np.intc)
    found[sought_order] = known_order.take(ordered.searchsorted(keys[1][sought_order]), mode="clip")
    return found if (ids[0][found] == ids[1]).all() else None


def _plain(values: np.ndarray) -> MutableSequence[int]:
    """Python's own arrays are faster to index one item at a time."""
    return array("i", values.astype(np.intc, copy=False).tobytes())
