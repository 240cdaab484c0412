"""The site after an erasure: its pages, its announcements and its audit log."""

from datetime import timedelta

import pytest
import time_machine
from django.test import Client
from django.urls import reverse

from mechanisms import Outcome, Problem, verify
from tests.privacy.life import OF_THE_ROUND, OTHERS
from tests.privacy.pages import shown, visit
from tests.support.sign_in import signed_in
from transfer_portal.audit.models import Entry
from transfer_portal.core.append_only import ERASED
from transfer_portal.core.files import fingerprint
from transfer_portal.privacy.erasure.services import erase_due_rounds, erase_student
from transfer_portal.privacy.policy import set_period
from transfer_portal.rankings.standings import standings


def erase_the_student(life):
    erase_student(life.administrator, life.person, reason="本人书面申请")


def erase_the_round(life):
    set_period(life.administrator, 1, revision=0, confirmed=True)
    with time_machine.travel(life.round.finalised_at + timedelta(days=2)):
        erase_due_rounds()


either_way = pytest.mark.parametrize("erase", [erase_the_student, erase_the_round])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("erase", "roles"),
    [
        (erase_the_student, ["student", "college", "assessor", "administrator", "auditor"]),
        (erase_the_round, ["student", "assessor", "officer"]),
    ],
)
def test_no_page_fails_or_shows_what_was_erased(life, erase, roles):
    erase(life)
    opened = set()
    for role in roles:
        pages = visit(life, role)
        assert shown(OF_THE_ROUND, pages) == {}
        opened |= {page.resolver_match.view_name for page in pages.values()}
    assert {"reviews:case", "marking:candidates", "rankings:plan_list", "panels:candidate"} <= opened
    assert {"publication:objection", "publication:record", "audit:entry", "sittings:score_sheets"} <= opened
    assert opened.isdisjoint({"applications:evidence", "publication:evidence", "uploads:file"})


@either_way
def test_pages_say_what_was_erased(life, erase):
    erase(life)
    round, application = life.round.pk, life.application.pk
    for user, route, args, words in [
        (life.student, "applications:receipt", [round], "Erased on"),
        (life.student, "applications:print", [round], ERASED),
        (life.student, "desks:timeline", [round], "Personal data erased"),
        (life.student, "publication:my_result", [round], ERASED),
        (life.student, "publication:object", [round], ERASED),
        (life.student, "notices:inbox", [], ERASED),
        (life.college, "applications:detail", [round, application], "Erased on"),
        (life.college, "marking:overview", [round, life.scheme.pk], "personal data has been erased"),
        (life.college, "marking:history", [round, life.scheme.pk, application], ERASED),
        (life.officer, "rankings:list", [round, life.finance.pk, "out"], ERASED),
        (life.officer, "applications:list", [round], "personal data has been erased"),
        (life.officer, "uploads:preview", [life.ranking_upload.pk], "were erased on"),
        (life.officer, "uploads:preview", [life.faulty_upload.pk], "were erased on"),
        (life.officer, "uploads:start", ["roster"], "Imported, file erased"),
    ]:
        assert words in signed_in(user).get(reverse(route, args=args)).text, route
    again = signed_in(life.officer).post(reverse("uploads:again", args=[life.roster_upload.pk]), follow=True)
    assert "This file was erased" in again.text


@either_way
def test_announcements_verify_and_the_signed_lists_keep_their_order(life, erase):
    def published():
        found = {}
        for version, name in [(1, "problem"), (1, "outcome"), (2, "problem"), (2, "outcome")]:
            response = signed_in(life.officer).get(
                reverse(f"publication:{name}", args=[life.round.pk, version])
            )
            found[version, name] = response.getvalue()
        page = Client().get(reverse("publication:version", args=[life.round.pk, 2])).text
        lists = {key: (one.ranked, one.excluded) for key, one in standings(life.round).lists.items()}
        return found, page, lists

    before = published()
    erase(life)
    assert published() == before
    for announcement in life.round.announcements.all():
        problem, outcome = (before[0][announcement.version, name] for name in ("problem", "outcome"))
        assert verify(Problem.from_json(problem), Outcome.from_json(outcome)) == []
        assert fingerprint(outcome) == announcement.run.outcome_fingerprint


@either_way
def test_the_log_still_shows_who_did_what_when_and_to_which_record(life, erase):
    kept = ["id", "at", "actor_login", "actor_name", "action", "subject_type", "subject_id", "round_id"]
    before = list(Entry.objects.order_by("pk").values(*kept))
    erase(life)
    assert list(Entry.objects.order_by("pk").values(*kept))[: len(before)] == before
    changed = Entry.objects.filter(action="application.change").first()
    assert (changed.subject, changed.after["statement"]) == (str(life.person), ERASED)
    assert changed.after["version"] > changed.before["version"]
    assert Entry.objects.first().action.startswith("privacy.erase_")


def test_erasing_one_student_leaves_what_is_about_others(life):
    erase_the_student(life)
    own, other = str(life.person), str(life.classmate.student)
    marked = [entry for entry in Entry.objects.filter(action="assessment.mark") if other in entry.before]
    assert [(entry.after[own], entry.after[other]) for entry in marked] == [(ERASED, [OTHERS["score"]])]
    assert set(Entry.objects.filter(action="objection.answer").values_list("reason", flat=True)) == {
        ERASED,
        "情况不属实",
    }
    life.others_objection.refresh_from_db()
    assert life.others_objection.text == f"请联系{ERASED}或{ERASED}核实"
    assert (
        signed_in(life.officer).get(reverse("uploads:file", args=[life.other_upload.pk])).status_code == 200
    )
    assert not life.classmate.student.notices.filter(body_zh=ERASED).exists()


@either_way
def test_no_page_asks_for_the_erased_marks(life, erase):
    erase(life)
    client, scheme = signed_in(life.college), [life.round.pk, life.scheme.pk]
    overview = client.get(reverse("marking:overview", args=scheme))
    shortlist = client.get(
        reverse("marking:shortlist", args=[*scheme, life.interview.pk, life.computing_plan.pk])
    )
    assert "Enter one" not in overview.text + shortlist.text
    assert "To be drawn up again" not in overview.text
    assert str(life.person) in shortlist.text
