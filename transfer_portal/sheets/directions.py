"""Which of a major's two lists a sheet says that it is."""

import re

from .cells import squeezed
from .rows import Direction

_LIST = "(学院|院系)?(排名|排序|名次)|名单|考核|学生|成绩|汇总|资格"
IN_NAME = {
    Direction.OUT: re.compile(r"转出|(?<![a-z])out(going)?(?![a-z])"),
    Direction.IN: re.compile(
        r"转入|接收|(?<![a-z])(transfer.?in|incoming)(?![a-z])|^in(?![a-z])|(?<![a-z])in\W*$"
    ),
}
IN_TITLE = {
    Direction.OUT: re.compile(f"转出\\)?({_LIST})|out-?rank"),
    Direction.IN: re.compile(f"(转入|接收)\\)?({_LIST})|in-?rank"),
}


def stated_direction(sheet: str, title: str, rank_header: str) -> Direction | None:
    for patterns, text in ((IN_TITLE, squeezed(rank_header)), (IN_NAME, sheet), (IN_TITLE, squeezed(title))):
        found = [direction for direction, pattern in patterns.items() if pattern.search(text.lower())]
        if len(found) == 1 and not ("转出" in text and "转入" in text):
            return found[0]
    return None
