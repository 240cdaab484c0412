"""Keeps changes to one round from overlapping."""

from transfer_portal.core.locks import lock
from transfer_portal.rounds.models import Round


def lock_round(round_id: int, *, shared: bool = False) -> Round:
    """Wait for the round's lock, and read the round afresh.

    Students' submissions share the lock, so they run side by side but never across a change of stage.
    """
    lock(f"round {round_id}", shared=shared)
    return Round.objects.get(pk=round_id)
