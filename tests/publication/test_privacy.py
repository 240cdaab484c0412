"""What the public can reach, found by following every link as a visitor would."""

from decimal import Decimal

import pytest
from django.urls import reverse

from tests.publication.onlooker import crawl
from tests.publication.steps import (
    announce_correction,
    change_settings,
    days_later,
    rerank,
    rows,
    text_of,
    url,
    visitor,
)
from tests.rankings.sample import exclude
from transfer_portal.applications.models import Application
from transfer_portal.catalog.models import Student
from transfer_portal.publication import objections
from transfer_portal.publication.masking import public_name, public_number
from transfer_portal.rounds.models import Round

PRIVATE = ["87.6543", "内部评语", "面试缺考", "异议的内容", "答复的内容", "浓厚兴趣", "@example.edu", "3.94"]


def everything_public(world, language):
    starts = [reverse("desks:public_round", args=[world.round.pk]), url(world, "latest") + "?q=*"]
    starts += [
        url(world, route, version) for route in ("notice", "workbook", "everything") for version in (1, 2)
    ]
    responses = crawl(*starts, language=language)
    found = {address: text_of(response) + str(response.headers) for address, response in responses.items()}
    assert url(world, "problem", 1) in found
    assert url(world, "major", 2, world.history.pk) in found
    return found


def places_of(secrets, pages):
    return [(secret, address) for address, text in pages.items() for secret in secrets if secret in text]


@pytest.fixture
def corrected(world):
    """Two versions, with a score, a note, an exclusion, an objection and its answer behind them."""
    Student.objects.update(email="someone@example.edu")
    world.reach("ranking")
    exclude(world, world.applications[6], "面试缺考")
    world.reach("announced")
    objection = objections.raise_objection(world.other_student, world.round, "异议的内容")
    objections.answer(world.officer, objection, upheld=True, text="答复的内容")
    order = [world.applications[4], world.applications[0]]
    rerank(world, world.finance, "out", order, score=Decimal("87.6543"), note="内部评语")
    announce_correction(world, reason="金融学的排名有误")
    return world


@pytest.mark.parametrize("language", ["en", "zh-hans"])
def test_nothing_public_holds_a_score_a_reason_or_what_masking_hides(corrected, language):
    students = [one.student for one in corrected.applications]
    pages = everything_public(corrected, language)
    reasons = ["would bring", "would leave", "would then have", "超过人数上限", "低于人数下限"]
    assert not places_of(PRIVATE + reasons + [student.number for student in students], pages)
    winner = students[1]
    shown_in = {address for _name, address in places_of([winner.name], pages)}
    assert {
        url(corrected, "notice", 1),
        url(corrected, "workbook", 1),
        url(corrected, "version", 1),
    } <= shown_in

    change_settings(corrected, name_masking="masked")
    pages = everything_public(corrected, language)
    assert not places_of([student.name for student in students], pages)
    assert "张*然" in pages[url(corrected, "notice", 1)]


def test_where_everybody_is_named_codes_are_only_in_the_audit_files_and_names_never_are(corrected):
    change_settings(corrected, by=corrected.administrator, unsuccessful_shown_by="name")
    pages = everything_public(corrected, "en")
    codes = Application.objects.values_list("code", flat=True)
    assert {address.rsplit("/")[-1] for _code, address in places_of(codes, pages)} == {
        "problem.json",
        "outcome.json",
    }
    files = {address: text for address, text in pages.items() if address.endswith(".json")}
    assert not places_of([one.student.name for one in corrected.applications] + ["0251"], files)


@pytest.mark.parametrize("how", ["by hand", "by the clock alone"])
def test_names_leave_everything_public_with_archiving(corrected, how):
    names = [one.student.name for one in corrected.applications] + ["0251*", "金融学的排名有误"]
    corrected.reach("final")
    assert places_of(names, everything_public(corrected, "en"))
    if how == "by hand":
        corrected.reach("archived")
    with days_later(0 if how == "by hand" else 96):
        assert not places_of(names, everything_public(corrected, "en"))
        assert not rows(visitor().get(url(corrected, "latest"), {"q": names[1]}).text, "transfers")
        assert names[1] in visitor(corrected.officer).get(url(corrected, "record", 1)).text


def test_a_right_guess_at_hidden_characters_gets_the_same_answer_as_a_wrong_one(world):
    change_settings(world, name_masking="masked")
    student = world.reach("announced").application.student
    assert (student.number, student.name) == ("0251007919", "李雨桐")

    def found(words):
        page = visitor().get(url(world, "latest"), {"q": words}).text
        return rows(page, "transfers") + rows(page, "eligible")

    for guess in (
        "0251007919",
        "02510",
        "7919",
        "0079",
        "李雨桐",
        "雨",
        "李雨",
        "0251%19",
        "0251____19",
        "0251.*",
    ):
        assert found(guess) == []
    for shown in ("0251****19", "０２５１＊＊＊＊１９", " 李*桐 "):
        assert [row[:2] for row in found(shown)] == [["0251****19", "李*桐"]] * 3
    assert len(found("software")) == 2


def test_the_order_of_a_list_gives_away_neither_ranks_nor_hidden_digits(world):
    first, second = world.applications[0], world.applications[3]
    Student.objects.filter(pk=first.student_id).update(number="0251000099")
    Student.objects.filter(pk=second.student_id).update(number="0251999911")
    world.reach("announced")
    address = url(world, "major", 1, world.computing.pk)
    for query in ({}, {"sort": "number"}, {"sort": "in_rank"}, {"export": "csv"}):
        page = visitor().get(address, query).text
        assert [row[0] for row in rows(page, "in-080901")] == ["0251****11", "0251****99"]


@pytest.mark.parametrize(
    ("text", "as_name", "as_number"),
    [
        ("王", "*", "*"),
        ("王芳", "王*", "**"),
        ("欧阳娜娜", "欧**娜", "欧***"),
        ("20250107", "2******7", "202****7"),
        ("2025010203045", "2***********5", "2025*******45"),
    ],
)
def test_masking_always_hides_something(text, as_name, as_number):
    round = Round(name_masking="masked", number_masking="masked")
    assert (public_name(round, text), public_number(round, text)) == (as_name, as_number)
