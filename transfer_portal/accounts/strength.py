"""Which passwords are too easy to guess."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import cache
from itertools import pairwise

from django.contrib.auth.password_validation import CommonPasswordValidator
from django.utils.translation import gettext as _

from transfer_portal.core.refusals import Refusal

MIN_LENGTH = 10
# A part is a character, or a whole pattern such as 12345678.
MIN_PARTS = 7
PARTS_IN_A_COMMON_PASSWORD = 3

UNSHIFTED = str.maketrans('~!@#$%^&*()_+{}|:"<>?', "`1234567890-=[]\\;',./")
KEYBOARD = ["1234567890-=", "qwertyuiop[]", "asdfghjkl;'", "zxcvbnm,./"]
KEYPAD = ["789", "456", "123", "0"]
DATE = re.compile(r"(19|20)\d\d((0[1-9]|1[0-2])([0-3]\d)?)?")


def check_strength(password: str, names: Iterable[str]) -> None:
    """Refuse a weak password. `names` are the person's own: login name, number, name or mailbox."""
    text = _folded(password)
    own = [name for name in map(_folded, names) if len(name) >= (3 if name.isascii() else 2)]
    too_personal = _("This password is too much like your login name or your name. Choose another.")
    if len(password) < MIN_LENGTH:
        fault = _("Use at least %(least)s characters.") % {"least": MIN_LENGTH}
    elif password.isdigit():
        fault = _("Use more than digits alone.")
    elif any(name in text and len(text.replace(name, "")) < MIN_LENGTH for name in own):
        fault = too_personal
    elif text.strip() in _common_passwords():
        fault = _("This password is too common. Choose another.")
    elif _is_simple(text, []):
        fault = _(
            "This password is too easy to guess: it is mostly repeats, runs such as 1234, neighbouring keys "
            "or a common password. Try several unrelated words."
        )
    elif _is_simple(text, own):
        fault = too_personal
    else:
        return
    raise Refusal(fault, field="password")


def _folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text).lower()


def _is_simple(text: str, names: list[str]) -> bool:
    # Two patterns may also take turns, as in a1b2c3d4e5.
    in_turn = _parts(text[::2], names) + _parts(text[1::2], names)
    return _parts(text, names) < MIN_PARTS or in_turn <= MIN_PARTS // 2


def _parts(text: str, names: list[str]) -> int:
    """Count the parts from the left, taking the longest pattern each time, and stop when there are enough."""
    parts = start = 0
    while start < len(text) and parts < MIN_PARTS:
        start, count = _next_part(text, start, names)
        parts += count
    return parts


def _next_part(text: str, start: int, names: list[str]) -> tuple[int, int]:
    """Where the part that begins at `start` ends, and how many it counts for."""
    for end in range(len(text), start + 2, -1):
        piece = text[start:end]
        if piece in text[: end - 1]:
            return end, 0
        is_own = piece in names or (len(piece) > 3 and any(piece in name for name in names))
        if is_own or _is_run(piece) or _is_walk(piece) or DATE.fullmatch(piece):
            return end, 1
        if len(piece) > 4 and piece in _common_passwords():
            return end, PARTS_IN_A_COMMON_PASSWORD
    return start + 1, 1


def _is_run(piece: str) -> bool:
    """As in aaaa, abcd, 9876, aabbcc or 2468."""
    steps = {ord(second) - ord(first) for first, second in pairwise(piece)}
    return any(steps <= allowed for allowed in ({0, 1}, {0, -1}, {2}, {-2}))


def _is_walk(piece: str) -> bool:
    keys = piece.translate(UNSHIFTED)
    on_keyboard, on_keypad = _neighbours()
    return set(pairwise(keys)) <= on_keyboard or set(pairwise(piece)) <= on_keypad


@cache
def _neighbours() -> tuple[set[tuple[str, str]], set[tuple[str, str]]]:
    def pairs(rows: list[str], touch: Callable[[int, int], bool]) -> set[tuple[str, str]]:
        places = {key: (y, x) for y, row in enumerate(rows) for x, key in enumerate(row)}
        return {
            (one, other)
            for one, (y, x) in places.items()
            for other, (other_y, other_x) in places.items()
            if touch(other_y - y, other_x - x)
        }

    return (
        # Each row lies half a key to the right of the one above.
        pairs(KEYBOARD, lambda down, right: max(abs(down), abs(right), abs(down + right)) <= 1),
        pairs(KEYPAD, lambda down, right: abs(down) + abs(right) <= 1),
    )


@cache
def _common_passwords() -> set[str]:
    return CommonPasswordValidator().passwords
