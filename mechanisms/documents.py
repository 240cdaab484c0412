"""What problem and outcome files share: the JSON envelope, its limits, and lists of ids."""

import json
from collections import Counter
from dataclasses import fields
from typing import Any

from mechanisms.errors import InputError, quote

FORMATS = (1, 2)
MAX_BYTES = 128 * 2**20
# An empty list takes twenty times its text in memory, so the size limit alone is not enough.
MAX_CONTAINERS = 4_000_000


def load_document(data: str | bytes, kind: str) -> dict[str, Any]:
    if len(data) > MAX_BYTES:
        raise InputError(f"the {kind} is too large: the limit is {MAX_BYTES // 2**20} MiB")
    text = _decode(data, kind)
    if not text or text.isspace():
        raise InputError(f"the {kind} is empty")
    if len(text) > MAX_CONTAINERS and text.count("[") + text.count("{") > MAX_CONTAINERS:
        raise InputError(f"the {kind} is too large: it has over {MAX_CONTAINERS:,} lists and objects")
    try:
        document = json.loads(text, object_pairs_hook=_object_without_repeats, parse_float=_number)
    except json.JSONDecodeError as error:
        raise InputError(f"the {kind} is not valid JSON: {error}") from None
    except RecursionError:
        raise InputError(f"the {kind} is nested too deeply") from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"the {kind} holds a number with too many digits") from None
    (version,) = required(document, f"the {kind}", "format")
    if type(version) is not int or version not in FORMATS:
        known = " and ".join(map(str, FORMATS))
        raise InputError(f'the {kind} has "format" {quote(version)}, but only formats {known} are known')
    return document


def dump_document(version: int, content: dict[str, Any]) -> str:
    return json.dumps({"format": version, **content}, ensure_ascii=False, separators=(",", ":"))


def repr_without(value: Any, *hidden: str) -> str:
    """A dataclass's usual repr, less the fields that its format does not have."""
    shown = (f"{f.name}={getattr(value, f.name)!r}" for f in fields(value) if f.name not in hidden)
    return f"{type(value).__qualname__}({', '.join(shown)})"


def required(item: Any, owner: str, *keys: str) -> list[Any]:
    """The values of `keys` in a JSON object that must have them all."""
    if not isinstance(item, dict):
        raise InputError(f"{owner} must be a JSON object, not {quote(item)}")
    try:
        return [item[key] for key in keys]
    except KeyError as error:
        raise InputError(f'{owner} has no "{error.args[0]}"') from None


def is_id(value: object) -> bool:
    return isinstance(value, str) and value != "" and _is_text((value,))


def student_ids(values: Any, name: str) -> tuple[str, ...]:
    if not isinstance(values, list | tuple):
        raise InputError(f'"{name}" must be a list of student ids, not {quote(values)}')
    if not (_is_text(values) and all(values)):
        wrong = next(value for value in values if not is_id(value))
        raise InputError(f'"{name}" holds {quote(wrong)}, but a student id must be non-empty text in quotes')
    return tuple(values)


def _is_text(values: Any) -> bool:
    """Whether all values are strings that UTF-8 can hold; JSON lets half a surrogate pair through."""
    try:
        "".join(values).encode()
    except (TypeError, UnicodeEncodeError):
        return False
    return True


def _decode(data: str | bytes, kind: str) -> str:
    if isinstance(data, str):
        return data.removeprefix("\ufeff")
    try:
        return data.decode(json.detect_encoding(data))
    except UnicodeDecodeError as error:
        raise InputError(f"the {kind} is not UTF-8 text (byte {error.start}): save it as UTF-8") from None


def _number(text: str) -> int | float:
    """Data tools often write the count 10 as 10.0."""
    whole, _, fraction = text.partition(".")
    return int(whole) if fraction and not fraction.strip("0") else float(text)


def _object_without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    if len(result) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f"the key {quote(key)} stands twice in one JSON object")
    return result
