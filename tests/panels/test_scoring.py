import re
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from tests.support.sign_in import signed_in
from transfer_portal.accounts.models import User
from transfer_portal.applications.models import Application
from transfer_portal.assessments.models import Mark
from transfer_portal.assessments.results import assess_scheme
from transfer_portal.audit.models import Entry as AuditEntry
from transfer_portal.marking.services import Entry, save_marks
from transfer_portal.panels.duties import duties_of
from transfer_portal.panels.scoring import save_score


@pytest.fixture
def world(assessed_world):
    return assessed_world.reach("interviewing")


def list_url(world, sitting=None):
    return reverse("panels:score", args=[world.round.pk, (sitting or world.interview_sitting).pk])


def url_of(world, index, sitting=None):
    sitting = sitting or world.interview_sitting
    return reverse("panels:candidate", args=[world.round.pk, sitting.pk, world.applications[index].pk])


def send(client, url, **data):
    """Open the page, and send its form."""
    return client.post(url, {"seen": client.get(url).context["turn"].seen, **data})


def entries(world):
    return list(world.interview.marks.filter(is_latest=True).values_list("seat", "kind", "value"))


def enter(world, index, seat=0, **fields):
    save_marks(world.college, world.interview, [Entry(world.applications[index].pk, seat, **fields)])


def test_an_assessor_goes_through_the_sitting_and_corrects_a_score(world):
    client = signed_in(world.assessor)
    assert "0 of 3 candidates done" in client.get(reverse("panels:mine")).text
    assert send(client, url_of(world, 1), score=" ８７。５ ").url == url_of(world, 4)
    # The one who was passed over comes last.
    assert send(client, url_of(world, 4), aside="", score="typed first").url == url_of(world, 0)
    assert [len(duty.due) for duty in duties_of(world.assessor)] == [1]
    assert send(client, url_of(world, 0), score="0").url == list_url(world)
    assert 'value="87.5"' in client.get(url_of(world, 1)).text
    send(client, url_of(world, 1), score="100")
    assert [turn.label for turn in duties_of(world.assessor)[0].turns] == ["0", "100", "Stood aside"]
    history = world.interview.marks.filter(application=world.applications[1])
    assert [(row.value, row.author) for row in history] == [(87.5, world.assessor), (100, world.assessor)]
    assert duties_of(world.other_assessor) == []


def test_a_bad_score_is_explained_and_kept(world):
    client = signed_in(world.assessor)
    for typed, advice in {
        "100.5": "100.5 is above the full mark of 100.",
        "-1": "from 0 to 100",
        "8 5": "not a number",
        "85%": "a percentage",
        "NaN": "not a number",
        "85.12345": "at most 4 decimal places",
    }.items():
        page = send(client, url_of(world, 0), score=typed).text
        assert advice in page and f'value="{typed}"' in page
    assert "Enter a score, or stand aside." in send(client, url_of(world, 0), score="").text
    assert client.post(url_of(world, 0), {"score": "80"}).status_code == 200
    assert entries(world) == []


def test_a_double_tap_saves_once_and_a_stale_page_saves_only_when_sent_again(world):
    client, url = signed_in(world.assessor), url_of(world, 0)
    assert [client.post(url, {"seen": 0, "score": "80"}).url for _ in range(2)] == [url_of(world, 1)] * 2
    assert world.interview.marks.count() == AuditEntry.objects.filter(actor_login="teacher").count() == 1
    page = client.post(url, {"seen": 0, "score": "70"}).text
    assert "changed after you opened" in page and 'value="70"' in page and ">80<" in page
    assert entries(world) == [(1, "score", 80)]
    client.post(url, {"seen": re.search(r'name="seen" value="(\d+)"', page)[1], "score": "70"})
    assert entries(world) == [(1, "score", 70)]


def test_no_other_score_reaches_an_assessor(world):
    first, second = (one.pk for one in world.applications[:2])
    save_marks(world.college, world.exam, [Entry(first, value=Decimal("91.2731"))])
    for assessor, value in zip(world.panel, ("61.1117", "72.3419", "83.5623"), strict=True):
        save_score(assessor, world.interview_sitting, first, Decimal(value), seen=0)
    save_score(world.panel[1], world.interview_sitting, second, Decimal("77.4343"), seen=0)
    enter(world, 1, 1, value=Decimal("66.7879"))
    enter(world, 4, kind=Mark.Kind.EXCLUDED, reason="携带手机")
    assert any(one.total for one in assess_scheme(world.scheme)[0].candidates)

    client = signed_in(world.assessor)
    urls = ["/", reverse("panels:mine"), reverse("notices:inbox"), list_url(world)]
    pages = [client.get(url).text for url in [*urls, *(url_of(world, index) for index in (0, 1, 4))]]
    # A right guess at the college's entry is answered like a wrong one.
    guesses = [send(client, url_of(world, 1), score=typed) for typed in ("66.7879", "50")]
    assert all("made an entry in your place" in guess.text for guess in guesses)
    pages += [guesses[1].text, client.post(url_of(world, 0), {"seen": 0, "score": "101"}).text]
    everything = "".join(pages)
    assert set(re.findall(r"\d+\.\d{2,}", everything)) == {"61.1117"}
    assert "Entered by the college" in everything and "No score needed" in everything
    hidden = [
        "携带手机",
        world.computing,
        world.software,
        *world.panel[1:],
        world.applications[2].student.number,
    ]
    assert [str(one) for one in hidden if str(one) in everything] == []


def test_they_read_the_statement_and_only_the_answers_to_this_scheme(world):
    application = world.applications[0]
    application.choices.create(position=2, plan=world.history_plan, major=world.history)
    for plan, question in ((world.computing_plan, "写过什么程序？"), (world.history_plan, "读过什么史书？")):
        plan.questions = [{"name": question, "required": True}]
        plan.save()
    application.versions.update(replies={"写过什么程序？": "一个课表", "读过什么史书？": "史记"})
    Application.objects.filter(pk=application.pk).update(statement="我喜欢编程", phone="13800000000")
    page = signed_in(world.assessor).get(url_of(world, 0)).text
    assert all(words in page for words in ("我喜欢编程", "写过什么程序？", "一个课表", str(world.finance)))
    assert not any(words in page for words in ("史书", "史记", "13800000000"))


def test_an_absent_candidate_is_shown_passed_over_and_not_scored(world):
    client = signed_in(world.assessor)
    enter(world, 1, kind=Mark.Kind.ABSENT)
    assert ">Absent<" in client.get(list_url(world)).text
    assert "recorded this candidate as absent" in send(client, url_of(world, 1), score="80").text
    assert send(client, url_of(world, 0), score="80").url == url_of(world, 4)
    enter(world, 1, kind=Mark.Kind.CLEARED)
    enter(world, 0, 1, kind=Mark.Kind.CLEARED, reason="评错了人")
    assert [send(client, url_of(world, index), score="75").status_code for index in (0, 1)] == [302, 302]


def test_whatever_is_not_theirs_is_not_found(world):
    client, sitting = signed_in(world.assessor), world.interview_sitting

    def assert_hidden(index, where=sitting):
        url = url_of(world, index, where)
        assert (client.get(url).status_code, client.post(url, {"seen": 0, "score": 1}).status_code) == (
            404,
            404,
        )
        with pytest.raises(PermissionDenied):
            save_score(world.assessor, where, world.applications[index].pk, Decimal(1), seen=0)

    sitting.placements.filter(application=world.applications[4]).delete()
    another = world.add_sitting(world.interview, "信息楼306", [4])
    assert_hidden(4)
    assert_hidden(4, another)
    # Placed, but not shortlisted.
    sitting.placements.create(step=world.interview, application=world.applications[2], number=9)
    assert_hidden(2)
    Application.objects.filter(pk=world.applications[1].pk).update(status="withdrawn")
    assert_hidden(1)
    assert client.get(reverse("panels:score", args=[world.round.pk + 1, sitting.pk])).status_code == 404

    world.interview.sittings.update(released_at=None)
    assert_hidden(0)
    mine = client.get(reverse("panels:mine")).text
    assert "信息楼305" in mine and "once the college has released" in mine and "信息楼306" not in mine
    assert client.get(list_url(world)).status_code == 404
    world.interview.sittings.update(released_at=timezone.now())

    User.objects.filter(pk=world.assessor.pk).update(is_assessor=False)
    assert_hidden(0)
    User.objects.filter(pk=world.assessor.pk).update(is_assessor=True, is_active=False)
    assert client.post(url_of(world, 0), {"seen": 0, "score": 1}).url.startswith(reverse("accounts:sign_in"))
    with pytest.raises(PermissionDenied):
        save_score(world.assessor, sitting, world.application.pk, Decimal(1), seen=0)
    assert entries(world) == []


def test_scores_are_fixed_once_released_or_signed_off(world):
    client = signed_in(world.reach("interviewed").assessor)
    before = entries(world)

    def assert_closed(reason):
        assert reason in client.get(list_url(world)).text
        page = client.get(url_of(world, 0)).text
        assert reason in page and ">90<" in page and 'name="score"' not in page
        assert reason in send(client, url_of(world, 0), score="10").text
        assert reason in send(client, url_of(world, 0), aside="").text
        assert entries(world) == before

    world.scheme.steps.update(released_at=timezone.now())
    assert_closed("has released these marks")
    world.scheme.steps.update(released_at=None)
    world.reach("allocating")
    assert_closed("This list is signed off.")
    world.reach("final")
    assert duties_of(world.assessor) == []


def test_the_list_makes_no_query_for_each_candidate(world):
    client = signed_in(world.reach("interviewed").assessor)

    def count():
        with CaptureQueriesContext(connection) as made:
            client.get(list_url(world))
        return len(made)

    of_three = count()
    world.interview_sitting.placements.filter(number__gt=1).delete()
    assert count() == of_three
