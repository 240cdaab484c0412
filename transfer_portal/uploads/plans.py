"""What an upload would change. The preview shows a stored plan, and confirming writes that same plan."""

import json
import zlib
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from django.core.serializers.json import DjangoJSONEncoder
from django.utils.translation import gettext as _

from transfer_portal.core import files
from transfer_portal.core.refusals import Refusal
from transfer_portal.sheets import Messages


class StalePreview(Refusal):
    def __init__(self) -> None:
        super().__init__(_("The data changed after this preview was made, so nothing was imported."))


class Change(NamedTuple):
    """One line of the preview. `before` is None for something new, and `after` empty for something deleted.

    Equal values are shown as context.
    """

    key: str | int
    subject: str
    before: dict[str, Any] | None
    after: dict[str, Any]

    @property
    def is_deletion(self) -> bool:
        return bool(self.before) and not self.after


@dataclass
class Plan:
    """It is stored as JSON, so a Decimal comes back as text and a tuple as a list."""

    messages: Messages
    changes: list[Change] = field(default_factory=list)
    unchanged: int = 0
    # Whatever else the importer needs in order to write, or to draw its own section of the preview.
    data: dict[str, Any] = field(default_factory=dict)
    needs_reason: bool = False
    # For a field whose values are keys: the words that stand for each, by the key as text.
    wording: dict[str, dict[str, str]] = field(default_factory=dict)
    # How each sheet's headers were understood.
    layouts: list[dict[str, Any]] = field(default_factory=list)

    @property
    def added(self) -> int:
        return sum(change.before is None for change in self.changes)

    @property
    def deleted(self) -> int:
        return sum(change.is_deletion for change in self.changes)

    @property
    def changed(self) -> int:
        return len(self.changes) - self.added - self.deleted

    def to_bytes(self) -> bytes:
        return zlib.compress(to_json({**vars(self), "messages": self.messages.to_json()}), 1)

    @classmethod
    def load(cls, digest: str) -> "Plan":
        stored = json.loads(zlib.decompress(files.load(digest)))
        stored["messages"] = Messages.from_json(stored["messages"])
        stored["changes"] = [*map(Change._make, stored["changes"])]
        return cls(**stored)


def to_json(value: object) -> bytes:
    return json.dumps(value, cls=DjangoJSONEncoder, separators=(",", ":")).encode()
