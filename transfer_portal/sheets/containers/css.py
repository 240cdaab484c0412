"""As much of a page's style sheets as says what is struck through, raised or hidden."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ..grid import Book
from .runs import SUBSCRIPT, SUPERSCRIPT

# Any of "struck", "shift" and "hidden", each empty where it is turned off.
Effects = dict[str, str]

SIMPLE = re.compile(r"(\*|[\w-]+)?([.#][\w-]+)*")
SHIFTS = {"super": SUPERSCRIPT, "sub": SUBSCRIPT}


class Rule(NamedTuple):
    """`steps` are the names that an element and its ancestors must have, from the inside out."""

    weight: tuple[int, int, int, int]
    steps: list[frozenset[str]]
    effects: Effects


def effects_of(declarations: str) -> Effects:
    effects = {}
    for declaration in declarations.lower().split(";"):
        name, _colon, value = (part.strip() for part in declaration.partition(":"))
        value = value.partition("!")[0].strip()
        if name in ("text-decoration", "text-decoration-line"):
            effects["struck"] = "yes" * ("line-through" in value)
        elif name == "text-line-through":
            effects["struck"] = "yes" * (value != "none")
        elif name == "vertical-align" and value in SHIFTS:
            effects["shift"] = SHIFTS[value]
        elif name == "display":
            effects["hidden"] = "yes" * (value == "none")
        elif name == "visibility" and value in ("hidden", "collapse"):
            effects["hidden"] = "yes"
    return effects


def names_of(tag: str, attributes: Mapping[str, str]) -> frozenset[str]:
    """How selectors may name an element: td, .out and #first."""
    classes = (f".{name}" for name in attributes.get("class", "").lower().split()[:50])
    return frozenset([tag, "*", f"#{attributes.get('id', '').lower()}", *classes])


class StyleSheet:
    """Follows selectors made of tags, classes and ids. `strikes_unseen` says that another one strikes."""

    def __init__(self, text: str, book: Book) -> None:
        self.book = book
        self.rules: dict[str, list[Rule]] = defaultdict(list)
        self.strikes_unseen = False
        book.count_elements(10 * sum(map(text.count, "{},;")))
        heads: list[str] = []
        text = re.sub(r"(?s)/\*.*?(\*/|\Z)|<!--|-->", " ", text.lower())
        for position, piece in enumerate(re.finditer(r"([^{}]*)([{}]|\Z)", text)):
            if piece[2] == "{":
                heads.append(piece[1].rpartition(";")[2].strip())
            elif heads:
                head, effects = heads.pop(), effects_of(piece[1])
                if effects and not head.startswith("@"):
                    for selector in head.split(","):
                        self._add(selector, effects, position, conditional=bool(heads))

    def _add(self, selector: str, effects: Effects, position: int, conditional: bool) -> None:
        steps = selector.replace(">", " ").split()[::-1]
        if conditional or not steps or not all(map(SIMPLE.fullmatch, steps)):
            self.strikes_unseen |= bool(effects.get("struck"))
            return
        names = [frozenset(re.findall(r"[.#]?[\w*-]+", step)) for step in steps]
        weight = (selector.count("#"), selector.count("."), len(steps), position)
        self.rules[min(names[0])].append(Rule(weight, names, effects))

    def effects(self, path: Sequence[frozenset[str]]) -> Effects:
        """For the last element of a path from the root."""
        rules = [rule for name in path[-1] for rule in self.rules.get(name, ())]
        self.book.count_elements(len(rules) * (1 + len(path) // 10))
        effects: Effects = {}
        for rule in sorted(rules, key=lambda rule: rule.weight):
            ancestors = reversed(path[:-1])
            if rule.steps[0] <= path[-1] and all(
                any(step <= names for names in ancestors) for step in rule.steps[1:]
            ):
                effects |= rule.effects
        return effects
