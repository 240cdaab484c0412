"""Answers that are not submitted yet. The session keeps them while the student changes their choices."""

from typing import TypedDict

from django.contrib.sessions.backends.base import SessionBase

from transfer_portal.applications.models import Application
from transfer_portal.core.evidence import Evidence
from transfer_portal.rounds.models import Round


class Draft(TypedDict):
    # Of the application when the form was opened: 0 for none.
    version: int
    # As in the address.
    choices: str
    # What the form's fields held, by their names.
    typed: dict[str, str]
    evidence: list[Evidence]


def _key(round: Round) -> str:
    return f"application draft {round.pk}"


def keep(session: SessionBase, round: Round, draft: Draft) -> None:
    """Answers to questions that the present choices do not ask stay, in case the student goes back."""
    earlier: Draft | None = session.get(_key(round))
    if earlier and earlier["version"] == draft["version"]:
        draft = {**draft, "typed": earlier["typed"] | draft["typed"]}
    session[_key(round)] = draft


def exists(session: SessionBase, round: Round) -> bool:
    return _key(round) in session


def kept(session: SessionBase, round: Round, current: Application | None) -> Draft | None:
    """The draft, unless the application has changed since it was begun."""
    draft: Draft | None = session.get(_key(round))
    return draft if draft and draft["version"] == (current.version if current else 0) else None


def discard(session: SessionBase, round: Round) -> None:
    session.pop(_key(round), None)
