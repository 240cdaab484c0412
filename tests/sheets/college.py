"""Four applicants to two majors, and short ways to read and rank sheets about them."""

from decimal import Decimal

from tests.sheets.files import Page, xlsx
from transfer_portal import sheets
from transfer_portal.sheets import Applicant, Direction, RankingList

MAJORS = sheets.Majors([("080902", "软件工程", "Software"), ("020101", "经济学"), ("081001", "土木工程")])
WANG = Applicant("0251001", "王芳", "020101", "080902", Decimal("3.1"))
LI = Applicant("2251002", "李明轩", "081001", "080902", Decimal("3.9"))
ZHAO = Applicant("2251003", "赵磊", "020101", "080902", Decimal("3.1"))
SUN = Applicant("2251004", "孙悦", "080902", "020101")
SOFTWARE = RankingList(Direction.IN, "080902", [WANG, LI, ZHAO])
ECONOMICS = RankingList(Direction.IN, "020101", [SUN])

HEADER = ["学号", "姓名", "排名"]
BODY = [[WANG.number, "王芳", 2], [LI.number, "李明轩", 3], [ZHAO.number, "赵磊", 1]]
ORDER = (ZHAO.number, WANG.number, LI.number)
ASKS_ORDER = "It is not clear whether this column decides the order"


def table(header, *marks):
    """The header's columns after 学号, and their cells for Wang, Li and Zhao."""
    cells = [mark if isinstance(mark, list) else [mark] for mark in marks]
    return [["学号", *header], *([a.number, *row] for a, row in zip(SOFTWARE.applicants, cells, strict=True))]


def ranked(content, lists=(SOFTWARE,), kind=sheets.IN_RANKING, overrides=None, **options):
    data = content if isinstance(content, bytes) else xlsx(Page(content))
    reading = sheets.read(data, kind, overrides)
    rankings = (
        sheets.rank(reading.rows, lists, MAJORS, reading.messages, **options) if reading.understood else []
    )
    return rankings, reading.messages


def said(messages):
    return "\n".join(map(str, messages))


def order_of(content, warning=None, **options):
    """The one list's order, which must come with no error, and with no warning but the one named."""
    rankings, messages = ranked(content, **options)
    assert not messages.has_errors, said(messages)
    assert (warning in said(messages)) if warning else not messages, said(messages)
    return rankings[0].order


def refusal_of(content, **options):
    errors = ranked(content, **options)[1].errors
    assert errors
    return said(errors)
