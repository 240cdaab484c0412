"""Announcing the applicants."""

from datetime import date, timedelta

import pytest
import time_machine
from django.db import DatabaseError, transaction
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from tests.reviews.steps import ACCEPT, REFUSE, cases, rule_on, set_reviewer
from tests.support.sign_in import signed_in
from transfer_portal.applications.services import withdraw_late
from transfer_portal.publication.applicants import weekday_after
from transfer_portal.publication.masking import public_number
from transfer_portal.publication.models import ListedApplicant


def preview(world, **terms):
    today = timezone.localdate()
    query = {"scope": "all", "layout": "names", "starts_on": today, "ends_on": today + timedelta(3)} | terms
    url = reverse("publication:announce_applicants", args=[world.round.pk], query=query)
    return signed_in(world.officer).get(url)


def confirm(shown):
    url = shown.wsgi_request.get_full_path()
    return shown.client.post(url, {"previewed": shown.context["draft"].fingerprint})


def public(world, **query):
    return Client().get(reverse("publication:applicants", args=[world.round.pk], query=query))


def listed(response):
    return [row.record for row in response.context["table"].rows]


def test_the_list_is_previewed_frozen_masked_replaced_and_archived(world):
    student = world.application.student
    assert "once applications have closed" in preview(world).text
    shown = preview(world.reach("ranking"), layout="plans")
    assert public(world).status_code == 404
    assert [confirm(shown).status_code for _ in range(2)] == [302, 302]
    assert world.round.applicant_lists.count() == 1
    with pytest.raises(DatabaseError, match="append-only"), transaction.atomic():
        ListedApplicant.objects.update(name="")

    shown = preview(world)
    withdraw_late(world.officer, world.applications[6], "本人申请")
    assert "changed since the preview" in confirm(shown).text
    assert "Announce again" in preview(world, edit=1).text
    assert len(listed(public(world))) == 7
    assert student.number not in public(world).text
    assert listed(public(world, q=student.number)) == []
    [row] = listed(public(world, q=student.name))
    assert (row.number, row.plan) == (public_number(world.round, student.number), "Computer Science")

    confirm(preview(world, starts_on=timezone.localdate() + timedelta(1)))
    assert len(listed(public(world))) == 7
    with time_machine.travel(timezone.now() + timedelta(5)):
        assert [row.plan for row in listed(public(world))] == [""] * 6
        assert "The period has ended" in public(world).text
    page = public(world.reach("archived"), q=student.name[0]).text
    assert "Names have left" in page
    assert student.name not in page


def test_examinees_are_those_who_passed_and_choices_are_shown_only_after_a_warning(choice_world):
    w = set_reviewer(choice_world, "receiving").reach("ranking")
    assert "Nobody would be on this list" in preview(w, scope="passed").text
    for case, ruling in zip(cases(w, 0) + cases(w, 1), [ACCEPT, ACCEPT, REFUSE, ACCEPT], strict=True):
        rule_on(w, w.officer, case, ruling)
    shown = preview(w, scope="passed", layout="plans")
    assert "tells every college" in shown.text
    assert "not decided yet: 7" in shown.text
    first, second = (one.student.name for one in w.applications[:2])
    assert [row.name for row in listed(shown)] == [first, first, second]
    confirm(preview(w, scope="passed"))
    assert {row.name for row in listed(public(w))} == {first, second}
    assert "Computer Science" not in public(w).text
    assert listed(public(w, q="Computer")) == []


def test_bad_terms_are_named(world):
    today = timezone.localdate()
    world.reach("ranking")
    for terms, message in [
        ({"starts_on": today - timedelta(1)}, "cannot begin in the past"),
        ({"ends_on": today - timedelta(1)}, "cannot be before the first"),
        ({"ends_on": today + timedelta(365)}, "Check the year"),
        ({"ends_on": "soon"}, "valid date"),
        ({"note": f"{world.application.student.number} 除外"}, "is hidden on the lists"),
    ]:
        assert message in preview(world, **terms).text


def test_the_suggested_end_skips_the_weekend():
    assert weekday_after(date(2026, 12, 17), 3) == date(2026, 12, 22)
