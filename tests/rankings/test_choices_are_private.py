"""Fetches every page and file that a college can reach, and looks for what it must not know."""

import html
import io
import re
import zipfile

import openpyxl
import pytest

from tests.rankings.conftest import Clerk, fill_in, saved, workbook_of
from tests.rankings.sample import Preview, client_of
from tests.support.choice_world import ChoiceWorld
from transfer_portal.rankings.marks import Marks
from transfer_portal.rankings.reminders import remind
from transfer_portal.rankings.services import reopen, save_marks

POSITIONS = re.compile(r"First choice|Second choice|第[一二]志愿")
OTHER_REASON = "面试表现不佳"
# The same for every reader, and about no applicant.
PUBLIC = re.compile(r"/(rounds/(\d+/)?|how-it-works/|sign-out/|static/.*)(\?.*)?$")


@pytest.fixture
def business(db, request):
    """A college whose applicants and leavers all come from history or its own finance.

    So computing and software can appear on its pages only as somebody's other choice.
    """
    w = ChoiceWorld(*request.param)
    w.round.applications.filter(home_major=w.software).update(home_major=w.history)
    w.add_application(w.history, w.finance, w.software)
    w.reach("ranking")
    w.clerk = w.add_staff("business", "钱芳", w.business)
    w.scope = f"college-{w.business.pk}"
    for major, chosen in ((w.computing, (0, 1)), (w.software, (0,))):
        marks = {w.applications[index].pk: Marks(exclusion=OTHER_REASON) for index in chosen}
        save_marks(w.college, w.round, major, "in", marks)
    return w


def text_of(response):
    content = response.getvalue()
    if "zip" in response["Content-Type"]:
        archive = zipfile.ZipFile(io.BytesIO(content))
        content = archive.read(next(name for name in archive.namelist() if name.endswith(".xlsx")))
    elif "spreadsheetml" not in response["Content-Type"]:
        return html.unescape(content.decode())
    book = openpyxl.load_workbook(io.BytesIO(content))
    return repr([(sheet.title, list(sheet.values)) for sheet in book])


def everything_reachable(user, language):
    client, waiting, found = client_of(user), ["/"], {}
    while waiting:
        if (url := waiting.pop()) not in found and not PUBLIC.match(url):
            response = client.get(url, headers={"accept-language": language}, follow=True)
            assert response.status_code == 200, url
            found[url] = text_of(response)
            for link in re.findall(r'href="([/?][^"#]*)"', found[url]):
                if "next=" not in link and "sort=" not in link:
                    waiting.append(url.partition("?")[0] + link if link[0] == "?" else link)
    return found


def work(w):
    """Leaves a failed upload, an imported one, a reminder and a notice of reopening to be found."""
    student = w.applications[1].student
    wrong = (
        f"学号,拟转入专业,志愿,排名\n{student.number},历史学,,1\n{w.applications[0].student.number},历史学,,2"
    )
    pages = {"failed upload": Preview(w.clerk, w.round, w.scope, wrong, "转入排名.csv").text}
    book = workbook_of(w.clerk, w.round, w.scope)
    for sheet in book:
        fill_in(sheet, "排名", range(1, 10))
    preview = Preview(w.clerk, w.round, w.scope, saved(book), "排名.xlsx")
    pages |= {"preview": preview.text, "imported": preview.confirm()}
    assert preview.upload.status == "done"
    remind(w.officer, w.round)
    reopen(w.officer, w.round, w.finance, "in", "请复核")
    return pages


@pytest.mark.parametrize("language", ["en", "zh-CN"])
@pytest.mark.parametrize(
    "business", [("parallel", "ranked"), ("in-turn", "approval")], indirect=True, ids=str
)
def test_a_college_learns_nothing_of_other_choices(business, language):
    w = business
    found = work(w) | everything_reachable(w.clerk, language)
    for part in ("/marks/", "/out/", "export=xlsx", "export=csv", "template=xlsx", "applications", "notices"):
        assert any(part in url for url in found), part
    secrets = [OTHER_REASON]
    secrets += [name for one in (w.computing, w.software) for name in (one.name, one.name_en, one.code)]
    assert {(url, secret) for url, text in found.items() for secret in secrets if secret in text} == set()

    with_positions = {url for url, text in found.items() if POSITIONS.search(text)}
    if w.round.takes_choices_in_turn:
        own = Clerk(w, w.finance).state
        assert {
            own.get_absolute_url(),
            own.url("edit"),
            f"{own.get_absolute_url()}?export=csv",
        } <= with_positions
        assert not any("/out/" in url for url in with_positions)
    else:
        assert with_positions == set()


@pytest.mark.parametrize("business", [("parallel", "ranked")], indirect=True, ids=str)
@pytest.mark.parametrize(("name", "index"), [("转入排名.csv", 1), ("转出排名.csv", 2)])
def test_a_guess_in_an_upload_gets_the_same_answer_right_or_wrong(business, name, index):
    w = business

    def answer(guess):
        rows = f"学号,拟转入专业,排名\n{w.applications[index].student.number},{guess.name},1"
        messages = Preview(w.clerk, w.round, w.scope, rows, name).upload.load_plan().messages
        return [str(each).replace(guess.name, "…") for each in (*messages.errors, *messages.warnings)]

    assert w.computing in w.applications[index].majors
    assert answer(w.computing) == answer(w.add_major("030101", "法学", "Law", w.arts))
