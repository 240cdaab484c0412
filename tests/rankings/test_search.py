"""Searching lists."""

from django.urls import reverse

from tests.rankings.sample import client_of
from tests.rounds.drafts import as_posted


def test_a_search_finds_an_applicant_at_their_own_rank(clerk):
    clerk.save(3, 2, 1)
    student, client = clerk.applications[0].student, client_of(clerk.world.college)
    wide = "".join(chr(ord(digit) + 0xFEE0) for digit in student.number)
    for words in (student.name, f" {wide} "):
        rows = client.get(clerk.state.get_absolute_url(), {"q": words}).context["table"].data
        assert [(row["number"], row["place"]) for row in rows] == [(student.number, 3)]
    assert "Nothing matches" in client.get(clerk.state.get_absolute_url(), {"q": "无此人"}).text


def test_searching_while_entering_marks_saves_them(clerk, monkeypatch):
    monkeypatch.setattr("transfer_portal.rankings.list_views.ROWS_PER_FORM", 2)
    client, url = client_of(clerk.world.college), clerk.state.url("edit")
    form = client.get(url).context["form"]
    typed = form.lines[0].application
    (wanted,) = set(clerk.applications) - {line.application for line in form.lines}
    posted = as_posted(form) | {f"rank-{line.application.pk}": "" for line in form.lines}
    page = client.post(url, posted | {f"rank-{typed.pk}": "1", "q": wanted.student.number}, follow=True)
    assert [line.application for line in page.context["form"].lines] == [wanted]
    assert clerk.full.marks[typed.pk].rank == 1


def test_a_search_of_the_colleges_claims_nothing_of_the_whole_round(clerk):
    url, client = reverse("rankings:progress", args=[clerk.world.round.pk]), client_of(clerk.world.officer)
    page = client.get(url, {"q": "文学"})
    assert [row["college"] for row in page.context["table"].data] == ["School of Humanities"]
    assert "Lists signed off:" not in page.text
    assert "Every list is signed off" not in client.get(url, {"q": "无此学院"}).text
