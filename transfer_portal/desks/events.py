"""One point on a student's timeline."""

from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum


class State(StrEnum):
    DONE = "done"
    NOW = "now"
    STOPPED = "stopped"
    LATER = "later"


@dataclass
class Event:
    """Each link is a label and an address. It `is_task` if the student has to send something or to come."""

    title: str
    state: State
    lines: list[str] = field(default_factory=list)
    at: datetime | None = None
    links: list[tuple[str, str]] = field(default_factory=list)
    is_task: bool = False
