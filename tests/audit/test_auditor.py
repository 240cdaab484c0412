import pytest
from django.core.exceptions import PermissionDenied
from django.urls import reverse

from tests.support.sign_in import signed_in
from transfer_portal.applications.services import WITHDRAWN
from transfer_portal.audit.models import Entry
from transfer_portal.audit.visibility import entries_for
from transfer_portal.catalog.services import CHANGED
from transfer_portal.privacy.erasure.services import STUDENT_ERASED
from transfer_portal.publication import objections
from transfer_portal.rounds import rule_services
from transfer_portal.rounds.quotas import Limits, set_quotas

SECRET = "illness2024"


def everything_in_the_log(user):
    client, url = signed_in(user), reverse("audit:log")
    pages = [client.get(reverse("audit:entry", args=[entry.pk])).text for entry in Entry.objects.all()[:6]]
    return [client.get(url).text, client.get(url, {"export": "csv"}).getvalue().decode(), "".join(pages)]


def found_by(user, words):
    return len(signed_in(user).get(reverse("audit:log"), {"q": words}).context["table"].rows)


def give_up(world):
    request = objections.request_withdrawal(world.reach("announced").student, world.round, SECRET)
    objections.answer(world.officer, request, upheld=True, text=SECRET)


def exempt(world):
    rule_services.exempt(world.officer, world.round, world.student.student, SECRET)


def withdraw(world):
    WITHDRAWN.record(world.student, world.application, before={"statement": SECRET}, reason=SECRET)


def change_the_roster(world):
    CHANGED.record(world.officer, world.student.student, after={"email": f"{SECRET}@example.edu"})


def erase(world):
    STUDENT_ERASED.record(world.administrator, world.student.student, reason=SECRET)


def do_something_new(world):
    Entry.objects.create(action="accounting.new", subject_type="rounds.round", after={"name": SECRET})


@pytest.mark.parametrize("act", [give_up, exempt, withdraw, change_the_roster, erase, do_something_new])
def test_what_may_be_personal_is_neither_shown_to_an_auditor_nor_found_by_a_search(world, act):
    act(world)
    assert all(SECRET in text for text in everything_in_the_log(world.officer))
    assert not any(SECRET in text for text in everything_in_the_log(world.auditor))
    assert found_by(world.officer, SECRET)
    assert not found_by(world.auditor, SECRET)
    assert entries_for(world.auditor).count() == Entry.objects.count()


def test_an_auditor_reads_the_values_and_reasons_of_a_rounds_changes(world):
    limits = {world.finance.pk: Limits(20, 20, 27)}
    set_quotas(world.officer, world.round, limits, revision=0, reason="新增师资")
    assert all("新增师资" in text and "27" in text for text in everything_in_the_log(world.auditor))
    assert found_by(world.auditor, "师资") == 1


def test_an_exemptions_reason_is_not_on_the_auditors_page_of_rules(world):
    exempt(world)
    url = reverse("rounds:rules", args=[world.round.pk])
    assert SECRET in signed_in(world.officer).get(url).text
    assert SECRET not in signed_in(world.auditor).get(url).text


def test_an_auditor_cannot_object(world):
    with pytest.raises(PermissionDenied):
        objections.raise_objection(world.reach("announced").auditor, world.round, "名单有误。")


def test_an_auditor_who_is_also_an_officer_can_still_save(world):
    url = reverse("rounds:settings", args=[world.round.pk])
    assert signed_in(world.auditor).post(url).status_code == 405
    world.auditor.is_officer = True
    world.auditor.save()
    assert signed_in(world.auditor).post(url).context["form"].errors
