"""Unsuccessful applicants stand on public lists by receipt code, and typed text is masked like the lists."""

import pytest
from django.urls import reverse

from tests.publication.onlooker import crawl, mentions, table_rows, turned_away
from tests.publication.steps import (
    announce_correction,
    announce_list_of_applicants,
    both_runs,
    change_settings,
    correct_by_withdrawal,
    edit,
    rows,
    text_of,
    url,
    visitor,
)
from transfer_portal.applications.services import withdraw_late
from transfer_portal.assessments.models import Scheme
from transfer_portal.catalog.models import Student
from transfer_portal.core.refusals import Refusal
from transfer_portal.publication.free_text import TextMask
from transfer_portal.publication.services import announce
from transfer_portal.rounds.rule_services import set_rule


def everything(world):
    return crawl(reverse("desks:public_round", args=[world.round.pk]), url(world, "latest") + "?q=*")


def test_they_come_last_in_order_of_code_and_are_found_by_it_alone(world):
    for _ in range(5):
        world.add_application(world.history, world.finance)
    # Under fixed caps, all may leave and few get in.
    change_settings(world, mechanism="cmt-ec")
    world.round.quotas.update(floor=0)
    results = world.reach("announced").announcement.results
    lost = results.filter(home_major=world.history, to_major=None, out_eligible=True)
    lost = sorted(lost, key=lambda one: one.code)
    assert len(lost) >= 5
    page = visitor().get(url(world, "major", 1, world.history.pk)).text
    assert rows(page, "out-060101")[-len(lost) :] == [[one.code, "(receipt code)", ""] for one in lost]

    def found(words):
        return rows(visitor().get(url(world, "latest"), {"q": words}).text, "eligible")

    assert [row[0] for row in found(lost[0].code.lower())] == [lost[0].code]
    assert found(lost[0].name) == found("receipt") == []


@pytest.mark.parametrize("fixture", ["world", "plan_world", "choice_world"])
def test_a_winner_who_withdraws_leaves_the_older_version_and_is_not_named_in_the_changes(request, fixture):
    world = request.getfixturevalue(fixture).reach("announced")
    name, code = world.application.student.name, world.application.code
    assert url(world, "notice", 1) in mentions([name], everything(world))
    correct_by_withdrawal(world, 0)
    found = everything(world)
    assert (mentions([name], found), turned_away(world.round, found)) == (set(), {})
    lines = rows(found[url(world, "version", 1)].text, "transfers")
    [line] = [line for line in lines if line[0] == code]
    assert (len(line), line[2], set(line[5:]) - {""}) == (len(lines[0]), "", set())
    changed = rows(found[url(world, "latest")].text, "changed-transfers")
    assert [code, "(receipt code)", "", "Removed"] in [line[:4] for line in changed]
    assert any(code in line for line in table_rows(found[url(world, "notice", 2)]))


def test_the_list_of_applicants_stops_naming_when_results_are_announced(world):
    loser = world.other_application.student.name
    announce_list_of_applicants(world.reach("allocating"), note=f"{loser}的材料后补")
    assert visitor().get(url(world, "applicants")).text.count(loser) == 2
    page = visitor().get(url(world.reach("announced"), "applicants")).text
    assert "no longer names anybody" in page
    assert not any(one.student.name in page for one in world.applications)
    with pytest.raises(Refusal, match="does not name unsuccessful applicants"):
        announce_list_of_applicants(world)
    assert "No longer public" in visitor(world.officer).get(url(world, "announce_applicants")).text
    change_settings(world, by=world.administrator, unsuccessful_shown_by="name")
    assert loser in visitor().get(url(world, "applicants")).text


def test_tighter_masking_reaches_reasons_and_notes_that_are_already_public(world):
    change_settings(world, unsuccessful_shown_by="name", number_masking="shown")
    student = world.application.student
    text = f"关于{student.name}（{student.number}）"
    change_settings(world, reason=text, objection_days=4, notice=text)
    set_rule(
        world.officer,
        world.round,
        world.finance,
        {"note": text},
        revision=world.round.revision,
        reason="补充",
    )
    announce_list_of_applicants(world.reach("ranking"), note=text)
    withdraw_late(world.officer, world.reach("announced").applications[3], "放弃")
    announce_correction(world, reason=f"{text}的更正")
    places = mentions([text], everything(world))
    assert places >= {url(world, "applicants"), url(world, "latest"), url(world, "notice", 1)}

    change_settings(world, name_masking="masked", number_masking="masked")
    found = everything(world)
    assert mentions([student.name, student.number], found) == set()
    assert mentions(["关于李*桐（0251****19）"], found) == places
    assert "关于李*桐（0251****19）的更正" in text_of(found[url(world, "notice", 2)])

    world.reach("archived")
    found = everything(world)
    assert mentions(["李*桐", "0251****19"], found) == set()
    assert mentions(["关于***（***）"], found)


def test_a_schemes_note_is_masked_too(assessed_world):
    world = assessed_world
    Scheme.objects.update(note=f"{world.application.student.number} 免试")
    page = visitor().get(reverse("assessments:public", args=[world.round.pk])).text
    assert "0251****19 免试" in page


def test_an_old_reason_does_not_name_a_winner_who_has_since_lost_even_under_an_old_name(world):
    student = world.reach("announced").application.student
    correct_by_withdrawal(world, 6)
    withdraw_late(world.officer, world.applications[5], "放弃")
    announce_correction(world, reason=f"{student.name}（李*桐，0251****19）仍可转入")
    edit(world, world.application, name="李新")
    withdraw_late(world.officer, world.application, "放弃")
    run = both_runs(world)[0]
    with pytest.raises(Refusal, match="“李新” is hidden on the lists"):
        announce(world.administrator, world.round, run, reason="李新放弃")
    announce(world.administrator, world.round, run, reason="有人放弃")
    assert "***（***，***）仍可转入" in visitor().get(url(world, "version", 3)).text


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        ("李 雨　桐，０２５１００７９１９。", "李 雨　桐，0251****19。"),
        ("李雨桐和李雨", "李雨桐和***"),
        ("㈱ … 李雨 李雨", "㈱ … *** ***"),
        ("Li Na (a+b) lina", "*** (a+b) lina"),
        ("王牌专业", "王牌专业"),
    ],
)
def test_names_are_found_however_they_are_spaced_and_the_longest_first(world, typed, shown):
    for application, name in zip(world.applications[4:], ["李雨", "Li Na", "王"], strict=True):
        Student.objects.filter(pk=application.student_id).update(name=name)
    assert TextMask(world.round, {world.application.code}).apply(typed) == shown


@pytest.mark.parametrize("name", ["problem", "outcome"])
def test_audit_files_can_be_kept_for_people_who_are_signed_in(world, name):
    address = url(world.reach("announced"), name, 1)
    public = visitor().get(address)
    change_settings(world, audit_files_open_to="signed-in")
    own = visitor(world.other_student).get(address)
    assert own.content == public.content
    assert {"private", "no-store"} <= set(own["Cache-Control"].split(", "))
    for headers in ({}, {"If-None-Match": public["ETag"]}):
        for ask in (visitor().get, visitor().head):
            answer = ask(address, headers=headers)
            assert (answer.status_code, answer.url) == (302, f"/sign-in/?next={address}")
    for page in (url(world, "latest"), url(world, "notice", 1)):
        assert "Sign in to download the audit files" in text_of(visitor().get(page))
    change_settings(world, by=world.administrator, audit_files_open_to="anyone")
    assert visitor().get(address)["Cache-Control"] == "no-cache"
