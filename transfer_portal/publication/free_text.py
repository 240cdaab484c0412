"""Keeps what the lists hide of an applicant out of the reasons and notes that the public reads."""

import re
import unicodedata
from collections.abc import Container, Iterator
from functools import cached_property

from transfer_portal.publication.masking import masked_name, masked_number, public_name, public_number
from transfer_portal.publication.models import ListedApplicant, Result
from transfer_portal.rounds.models import Round

WITHHELD = "***"
# One Chinese character, or three letters or digits, turn up in any sentence by chance.
MIN_BYTES = 4


class TextMask:
    """Puts in place of each applicant's name and number what the round's lists show.

    `named` holds the receipt codes of those whom the lists name, or is None if they name everybody.
    """

    def __init__(self, round: Round, named: Container[str] | None) -> None:
        self.round, self.named = round, named

    def apply(self, text: str) -> str:
        for start, end, shown in reversed(list(self._matches(text))):
            text = text[:start] + shown + text[end:]
        return text

    def first_hidden_in(self, text: str) -> str:
        """The first name or number that `apply` would change, or nothing."""
        return next((text[start:end] for start, end, _shown in self._matches(text)), "")

    def _matches(self, text: str) -> Iterator[tuple[int, int, str]]:
        """Where each piece to hide starts and ends, and what replaces it."""
        places = [place for place, character in enumerate(text) for _part in folded(character)]
        plain = folded(text)
        found = [piece for piece in self._replacements if piece in plain] if plain else []
        if not found:
            return
        # Longest first, since one student's name can begin with another's.
        pattern = "|".join(map(re.escape, sorted(found, key=len, reverse=True)))
        for match in re.finditer(pattern, plain):
            if shown := self._replacements[match[0]]:
                yield places[match.start()], places[match.end() - 1] + 1, shown

    @cached_property
    def _replacements(self) -> dict[str, str]:
        """By folded name or number. A replacement is empty where the text may stay."""
        in_full: dict[str, str] = {}
        masked: dict[str, str] = {}
        for code, name, number in self._applicants():
            is_named = self.named is None or code in self.named
            for full, public, partial in (
                (name, public_name(self.round, name), masked_name(name)),
                (number, public_number(self.round, number), masked_number(number)),
            ):
                # Of namesakes, one who is not named hides the full name, and one who is keeps the masked one.
                if is_named:
                    in_full.setdefault(full, "" if public == full else public)
                    masked[partial] = ""
                else:
                    in_full[full] = WITHHELD
                    masked.setdefault(partial, WITHHELD)
        pieces = ((folded(piece), shown) for piece, shown in (masked | in_full).items())
        return {piece: shown for piece, shown in pieces if len(piece.encode()) >= MIN_BYTES}

    def _applicants(self) -> set[tuple[str, str, str]]:
        """Each code with its name and number, as the roster has them now and as any list had them."""
        round = self.round
        known = {
            *round.applications.values_list("code", "student__name", "student__number"),
            *Result.objects.filter(announcement__round=round).values_list("code", "name", "number"),
        }
        codes = {number: code for code, _name, number in known}
        listed = ListedApplicant.objects.filter(applicant_list__round=round).values_list("name", "number")
        return known | {(codes.get(number, ""), name, number) for name, number in listed}


def folded(text: str) -> str:
    """Drop spaces and full-width forms, as in “张 三” and “２０２５”, one character at a time."""
    if not unicodedata.is_normalized("NFKC", text):
        text = "".join(unicodedata.normalize("NFKC", character) for character in text)
    return "".join(text.split())
