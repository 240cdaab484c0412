"""What a user has said that columns are. Answers are a flat dict of text, so that a form can post them.

The value is a field's name, or empty for a column that is not to be read. Of these keys the first counts:

    Column.key            one column of one file, such as "1:C"
    by_letter("C")        that column of every table
    by_header("排名")     every column with that header
    Column.lasting_key    that column of any table with the same headers, in any order
"""

import hashlib
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from .cells import squeezed
from .headers import Column
from .kinds import Kind
from .spelling import CHOSEN


def by_letter(letter: str) -> str:
    return f"*:{letter.upper()}"


def by_header(header: str) -> str:
    return f"*={squeezed(header).lower()}"


def keys_of(column: Column) -> list[str]:
    return [column.key, by_letter(column.letter), by_header(column.header), column.lasting_key]


def apply_answers(kind: Kind[Any], columns: Sequence[Column], answers: Mapping[str, str]) -> None:
    """Give each column its lasting key, and read it as it was answered. Nonsense is passed over."""
    headed = [column for column in columns if column.header]
    names = [by_header(column.header) for column in headed]
    # A header that stands twice is known only by its neighbours.
    ordered = names if len(set(names)) < len(names) else sorted(names)
    signature = hashlib.sha256("\n".join(ordered).encode(errors="replace")).hexdigest()[:16]
    seen: Counter[str] = Counter()
    for column, name in zip(headed, names, strict=True):
        seen[name] += 1
        column.lasting_key = f"{signature}{name}#{seen[name]}"
    fields = {name: field for field in kind.fields for name in (field.name, field.alias)} | {"": None}
    for column in columns:
        if key := next((key for key in keys_of(column) if key and answers.get(key, "?") in fields), ""):
            column.read_as(fields[answers[key]], CHOSEN)
            column.is_remembered = key == column.lasting_key
