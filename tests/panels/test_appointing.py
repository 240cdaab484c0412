from datetime import timedelta
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied
from django.urls import reverse
from django.utils import timezone

from tests.support.sign_in import signed_in
from transfer_portal.accounts.models import User
from transfer_portal.assessments.models import Mark
from transfer_portal.audit.models import Entry as AuditEntry
from transfer_portal.core.refusals import Refusal
from transfer_portal.marking.services import Entry, save_marks
from transfer_portal.notices.services import notices_of
from transfer_portal.panels.appointments import set_seat
from transfer_portal.panels.duties import duties_of
from transfer_portal.panels.scoring import save_score


@pytest.fixture
def world(assessed_world):
    return assessed_world.reach("interviewing")


def url_of(world, route="panels:panel", sitting=None):
    return reverse(route, args=[world.round.pk, (sitting or world.interview_sitting).pk])


def seated(world):
    return dict(world.interview_sitting.panel.values_list("seat", "assessor__username"))


def put(world, seat, assessor, actor=None):
    world.interview_sitting.refresh_from_db()
    sitting = world.interview_sitting
    set_seat(actor or world.college, sitting, seat, assessor, revision=sitting.revision)


def test_a_clerk_removes_and_appoints_and_each_assessor_is_told_once(world):
    client, action = signed_in(world.college), url_of(world, "panels:seat")
    page = client.post(action, {"seat": 2, "revision": 0}, follow=True)
    assert "at least 3 assessors, and this panel has 2" in page.text and page.context["target"] == 2
    form = {"seat": 2, "assessor": world.other_assessor.pk, "revision": 1, "q": "冯"}
    for _ in range(2):
        page = client.post(action, form, follow=True)
        assert "The panel is saved" in page.text and 'value="冯"' in page.text
    stale = client.post(action, {**form, "assessor": world.panel[1].pk}, follow=True)
    assert "changed after you opened" in stale.text
    assert "incomplete" in client.post(action, {**form, "assessor": "x"}, follow=True).text
    assert seated(world) == {1: "teacher", 2: "other-teacher", 3: "third"}

    assert notices_of(world.panel[1]).get().title_en == "You are no longer on a panel"
    notice = notices_of(world.other_assessor).get()
    assert "信息楼305" in notice.body_zh and notice.link == reverse("panels:mine")
    assert f"{timezone.localtime(world.interview_sitting.starts_at):%H:%M}" in notice.body_en
    logged = AuditEntry.objects.filter(action="assessment.panel").order_by("pk")
    assert [one.after for one in logged] == [{"Assessor": ""}, {"Assessor": "2. 冯雪 (other-teacher)"}]


def test_a_seat_with_scores_changes_hands_only_once_they_are_cleared(world):
    pk = world.application.pk
    save_score(world.assessor, world.interview_sitting, pk, Decimal("71.25"), seen=0)
    save_score(world.panel[1], world.interview_sitting, pk, None, seen=0)
    assert f"Appoint one more: {world.application}" in signed_in(world.college).get(url_of(world)).text
    # From a column that was uploaded before the panel was appointed.
    world.interview.marks.create(application_id=pk, seat=4, value=60, author=world.college)
    for seat, assessor in ((1, None), (1, world.other_assessor), (2, None), (4, world.other_assessor)):
        with pytest.raises(Refusal, match=f"Assessor {seat} holds scores"):
            put(world, seat, assessor)
    assert signed_in(world.college).get(url_of(world), {"replace": 1}).context["target"] == 5

    save_marks(world.college, world.interview, [Entry(pk, 1, Mark.Kind.CLEARED)], reason="更换评委")
    assert signed_in(world.college).get(url_of(world), {"replace": 1}).context["target"] == 1
    put(world, 1, world.other_assessor, world.officer)
    assert [turn.label for turn in duties_of(world.other_assessor)[0].turns] == ["To be scored"] * 3
    assert duties_of(world.assessor) == []


def test_who_cannot_be_appointed_and_when(world):
    gone = User.objects.create(username="gone", name="钱敏", is_assessor=True, is_active=False)
    for seat, assessor, cause in (
        (4, world.college, "does not have the assessor's role"),
        (4, gone, "deactivated"),
        (4, world.assessor, "on this panel already"),
        (16, world.other_assessor, "at most 15"),
    ):
        with pytest.raises(Refusal, match=cause):
            put(world, seat, assessor)
    with pytest.raises(Refusal, match="has no panel"):
        set_seat(world.college, world.exam_sitting, 1, world.assessor, revision=0)
    assert signed_in(world.college).get(url_of(world, sitting=world.exam_sitting)).status_code == 404
    for actor in (world.other_college, world.administrator, world.assessor):
        with pytest.raises(PermissionDenied):
            put(world, 4, world.other_assessor, actor)

    world.scheme.steps.update(released_at=timezone.now())
    with pytest.raises(Refusal, match="marks are released"):
        put(world, 4, world.other_assessor)
    world.rank_everyone()
    with pytest.raises(Refusal, match="signed off"):
        put(world, 4, world.other_assessor)
    assert len(seated(world)) == 3


def test_the_page_searches_hundreds_and_warns(world):
    client = signed_in(world.college)
    User.objects.bulk_create(User(username=f"T{n:03}", name=f"钱{n}", is_assessor=True) for n in range(300))

    def found(words):
        return [
            person.username for person, _clashes in client.get(url_of(world), {"q": words}).context["found"]
        ]

    assert "the first 20 of 301" in client.get(url_of(world)).text
    assert set(found("冯雪，ｔ２９９、吴刚")) == {"T299", "other-teacher"}

    other = world.add_sitting(world.interview, "信息楼306", [], days=4)
    other.panel.create(seat=1, assessor=world.assessor)
    other.panel.create(seat=2, assessor=world.other_assessor)
    assert found("")[0] == "other-teacher"
    assert client.get(url_of(world)).text.count("Also on another panel") == 2
    other.starts_at = world.interview_sitting.ends_at
    other.ends_at = other.starts_at + timedelta(hours=1)
    other.save()
    assert "Also on another panel" not in client.get(url_of(world)).text

    world.assessor.colleges.add(world.informatics)
    User.objects.update(is_assessor=False)
    page = client.get(url_of(world)).text
    assert "administrator adds assessors" in page and "吴刚 also has a staff role" in page
    assert page.count("This account is deactivated, or") == 3
