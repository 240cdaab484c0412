"""The draw, and sharing candidates out among sittings. Plain values, with no database."""

import hashlib
from collections import deque
from collections.abc import Collection, Mapping, Sequence


def draw_key(seed: str, step_id: int, student_number: str) -> str:
    """The lower key goes first: printf '%s' 'order:STEP:SEED:NUMBER' | sha256sum

    It is not the tie lottery's ticket, or the order of an interview would show who wins a tie.
    """
    return hashlib.sha256(f"order:{step_id}:{seed}:{student_number}".encode()).hexdigest()


def share_out(
    queue: Sequence[int], room: Mapping[int, int], clashing: Mapping[int, Collection[int]]
) -> dict[int, list[int]]:
    """Fill the sittings one after another from the queue, with as few clashes as there can be.

    `room` gives each sitting's free places, which must be enough, and `clashing` the sittings that each
    candidate should avoid. Each sitting's candidates come back in the queue's order.
    """
    seated: dict[int, list[int]] = {sitting: [] for sitting in room}
    left = [one for one in queue if not _seat(one, seated, room, clashing)]
    for one in left:
        next(held for sitting, held in seated.items() if len(held) < room[sitting]).append(one)
    position = {one: index for index, one in enumerate(queue)}
    return {sitting: sorted(held, key=position.__getitem__) for sitting, held in seated.items()}


def _seat(
    candidate: int,
    seated: dict[int, list[int]],
    room: Mapping[int, int],
    clashing: Mapping[int, Collection[int]],
) -> bool:
    """Seat one without a clash, by the shortest chain of moves that frees a place: an augmenting path."""
    # For each sitting reached, who would come to it, and from where.
    arrivals: dict[int, tuple[int, int | None]] = {}
    movers: deque[tuple[int, int | None]] = deque([(candidate, None)])
    while movers and len(arrivals) < len(room):
        mover, source = movers.popleft()
        for sitting in room:
            if sitting in arrivals or sitting in clashing.get(mover, ()):
                continue
            arrivals[sitting] = mover, source
            if len(seated[sitting]) < room[sitting]:
                _shift(sitting, arrivals, seated)
                return True
            movers.extend((one, sitting) for one in reversed(seated[sitting]))
    return False


def _shift(
    target: int | None, arrivals: Mapping[int, tuple[int, int | None]], seated: dict[int, list[int]]
) -> None:
    while target is not None:
        mover, source = arrivals[target]
        seated[target].append(mover)
        if source is not None:
            seated[source].remove(mover)
        target = source
