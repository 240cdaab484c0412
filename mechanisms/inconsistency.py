"""Why a problem's rankings and choices do not fit together."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from mechanisms.errors import InputError, quote

if TYPE_CHECKING:
    from mechanisms.problem import Major


def inconsistency(majors: Sequence["Major"], choices: Mapping[str, object]) -> InputError:
    """Go over a problem known to be wrong, slowly, to name the student and majors at fault."""
    return InputError(next(_causes(majors, choices)))


def _causes(majors: Sequence["Major"], choices: Mapping[str, object]) -> Iterator[str]:
    homes: dict[str, str] = {}
    targets: dict[str, list[str]] = {}
    for major in majors:
        for student in major.out_ranking:
            if student in homes:
                yield _twice(student, "out", homes[student], major.id)
            homes[student] = major.id
        for student in major.in_ranking:
            earlier = targets.setdefault(student, [])
            if major.id in earlier[-1:]:
                yield _twice(student, "in", major.id)
            if earlier and student not in choices:
                rule = 'several choices need their order in "choices", which format 2 has'
                yield f"{_twice(student, 'in', earlier[0], major.id)}: {rule}"
            earlier.append(major.id)
    for student, home in homes.items():
        if student not in targets:
            yield _unpaired(student, "out", home, "in")
    for student, listing in targets.items():
        if student not in homes:
            yield _unpaired(student, "in", listing[0], "out")
    for student, home in homes.items():
        if home in targets[student]:
            yield f"student {quote(student)} applies to their own major {quote(home)}"
    for student, chosen in choices.items():
        if cause := _wrong_choices(chosen, targets.get(student, [])):
            yield f'"choices" gives student {quote(student)} {quote(chosen)}, but {cause}'


def _twice(student: str, side: str, *majors: str) -> str:
    where = " and ".join(map(quote, dict.fromkeys(majors)))
    return f'student {quote(student)} is listed twice in "{side}", at major {where}'


def _unpaired(student: str, side: str, major: str, other_side: str) -> str:
    return (
        f'student {quote(student)} is in the "{side}" list of major {quote(major)} '
        f'but in no "{other_side}" list'
    )


def _wrong_choices(chosen: object, listing: list[str]) -> str:
    """`listing` holds the majors in whose "in" lists the student stands."""
    if not isinstance(chosen, list | tuple) or not all(isinstance(major, str) for major in chosen):
        return "it must be a list of major ids"
    if not listing:
        return 'the student is in no "in" list'
    if len(set(chosen)) < len(chosen):
        return "it names a major twice"
    if set(chosen) != set(listing):
        return f'the student is in the "in" list of major {" and ".join(map(quote, listing))}'
    return ""
