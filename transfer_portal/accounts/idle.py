"""A session's clock. One that has timed out stays stored, for the same person to sign in to again."""

import time
from contextlib import suppress

from django.conf import settings
from django.contrib.sessions.backends.base import SessionBase, UpdateError

BEGAN_AT, ACTIVE_AT, TIMED_OUT = "began_at", "active_at", "timed_out"
# However busy a session is.
MAX_SECONDS = 12 * 3600


def limit_seconds() -> int:
    """How long a session may be idle."""
    return min(settings.PORTAL_IDLE_MINUTES * 60, MAX_SECONDS) or MAX_SECONDS


def step_seconds() -> int:
    """Activity is written down at most this often."""
    return min(60, limit_seconds() // 10)


def start(session: SessionBase) -> None:
    session[BEGAN_AT] = session[ACTIVE_AT] = time.time()
    session.pop(TIMED_OUT, None)


def is_timed_out(session: SessionBase) -> bool:
    return TIMED_OUT in session


def seconds_left(session: SessionBase) -> float:
    if is_timed_out(session):
        return 0
    if BEGAN_AT not in session:
        # An earlier release began it.
        start(session)
    ends_at = min(session[ACTIVE_AT] + limit_seconds(), session[BEGAN_AT] + MAX_SECONDS)
    return max(0, ends_at - time.time())


def note_activity(session: SessionBase) -> None:
    if time.time() - session[ACTIVE_AT] >= step_seconds():
        _store(session, ACTIVE_AT, time.time())


def time_out(session: SessionBase) -> None:
    _store(session, TIMED_OUT, True)


def _store(session: SessionBase, key: str, value: object) -> None:
    """Save now: at the end of a slow request it would undo what another tab has stored since."""
    was_modified = session.modified
    session[key] = value
    # Another tab may just have signed out.
    with suppress(UpdateError):
        session.save()
    session.modified = was_modified
