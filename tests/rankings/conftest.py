import io
from datetime import timedelta

import openpyxl
import pytest
import time_machine

from tests.rankings.sample import client_of
from transfer_portal.rankings.lines import full_list
from transfer_portal.rankings.marks import Marks
from transfer_portal.rankings.scopes import upload_url
from transfer_portal.rankings.services import save_marks
from transfer_portal.rankings.states import list_state


class Clerk:
    """Works on one list: by default Computer Science's transfer-in list, which has three applicants."""

    def __init__(self, world, major=None, direction="in"):
        self.world, self.major, self.direction = world, major or world.computing, direction
        self.applications = [
            each
            for each in world.applications
            if self.major in (each.majors if direction == "in" else [each.home_major])
        ]
        self.ids = [application.pk for application in self.applications]
        self.key = (world.round, self.major, direction)

    @property
    def state(self):
        self.world.round.refresh_from_db()
        return list_state(*self.key)

    @property
    def full(self):
        return full_list(self.state)

    @property
    def order(self):
        """Those who are ranked, as indexes into `applications`."""
        return [self.ids.index(pk) for pk in self.state.standing.ranked]

    def save(self, *marks, actor=None, **options):
        """A whole number stands for a rank."""
        given = [Marks(rank=each) if isinstance(each, int) else each for each in marks]
        actor = actor or self.world.officer
        return save_marks(actor, *self.key, dict(zip(self.ids, given, strict=False)), **options)


@pytest.fixture
def clerk(world):
    return Clerk(world.reach("ranking"))


@pytest.fixture
def past_deadline(world):
    with time_machine.travel(world.round.ranking_deadline + timedelta(seconds=1)):
        yield


def read(user, url):
    """A page in Chinese, below the site's header."""
    response = client_of(user).get(url, headers={"accept-language": "zh-CN"}, follow=True)
    assert response.status_code == 200
    return response.text.partition("<main")[2]


def workbook_of(user, round, scope="", language="zh-CN"):
    url = upload_url(round, scope) + "?template=xlsx"
    response = client_of(user).get(url, headers={"accept-language": language})
    return openpyxl.load_workbook(io.BytesIO(response.getvalue()))


def fill_in(sheet, heading, values):
    """Writes down one column of a downloaded sheet, and returns the student numbers of those rows."""
    header, *rows = sheet.iter_rows(min_row=3)
    column = [cell.value for cell in header].index(heading)
    for row, value in zip(rows, values, strict=False):
        row[column].value = value
    return [row[0].value for row in rows]


def saved(book):
    book.save(file := io.BytesIO())
    return file.getvalue()
