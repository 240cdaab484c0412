"""The majors of a round with plans, gathered from its files."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress

from transfer_portal.sheets import ApplicationRow, Majors, PlanRow, QuotaRow
from transfer_portal.sheets.cells import BadCell, listed
from transfer_portal.sheets.major_lists import split_majors
from transfer_portal.sheets.matching import number_key
from transfer_portal.sheets.plan_cells import unwrapped

FROM_TWO_COLUMNS = re.compile(r"(?P<code>[A-Za-z_.-]*\d[A-Za-z\d_.-]*|[A-Z]+) (?P<name>.+)")
IN_ONE_CELL = (
    re.compile(r"[(（]?(?P<code>\d{5,}[A-Z]{0,3})[-_:：)）\s]*(?P<name>[^\dA-Z.].+)"),
    re.compile(r"(?P<name>.+?)[-_(（\s]+(?P<code>\d{5,}[A-Z]{0,3})[)）]?"),
)


def gather_majors(
    quotas: Sequence[QuotaRow], applications: Sequence[ApplicationRow], plans: Sequence[PlanRow]
) -> Majors:
    """A major that no file gives a code goes by its name, in the commonest spelling."""
    pairs = [(row.code, row.name) for row in quotas] + [*_in_applications(applications)]
    in_plans = ((row.code, unwrapped(row.majors)) for row in plans)
    pairs += [pair for pair in in_plans if all(len(listed(text)) == 1 for text in pair)]
    by_frequency = [pair for pair, _count in Counter(pairs).most_common()]
    coded: dict[str, tuple[str, str]] = {}
    for code, name in by_frequency:
        if code and name:
            known_code, known_name = coded.get(number_key(code), (code, name))
            coded[number_key(code)] = max(known_code, code, key=len), known_name
    majors = Majors(coded.values())

    def learn(text: str) -> None:
        if text and not majors.candidates(text):
            majors.add(text, text, text.removesuffix("专业"))

    for code, name in by_frequency:
        learn("" if code and name else code or name)
    for row in plans:
        # `check_plans` reports a cell that can be parted in two ways.
        with suppress(BadCell):
            for name in split_majors(row.majors, majors):
                learn(name)
    return majors


def _in_applications(rows: Sequence[ApplicationRow]) -> Iterator[tuple[str, str]]:
    for row in rows:
        cells = [(choice.at, choice.field, choice.major) for choice in row.choices]
        for at, field, text in ((row, "from_major", row.from_major), *cells):
            patterns = (FROM_TWO_COLUMNS,) if f"{field}_code" in at.origin.columns else IN_ONE_CELL
            match = next(filter(None, (pattern.fullmatch(text) for pattern in patterns)), None)
            yield (match["code"], match["name"]) if match else ("", text)
