import random
import string
from contextlib import suppress

import pytest
from django.urls import reverse

from tests.support.sign_in import PASSWORD, activate, code_for, give_password, sign_in, signed_in, who
from transfer_portal.accounts.models import User
from transfer_portal.accounts.strength import check_strength
from transfer_portal.core.refusals import Refusal

NAMES = ["2025310427", "王晓芳", "wangxiaofang"]
WEAK = {
    "repeats": [
        "aaaaaaaaaaab",
        "a" * 200,
        "abababababab",
        "Xk9#pXk9#pXk9#p",
        "aaabbbccc111",
        " " * 12,
        "哈" * 12,
    ],
    "runs": ["Aa12345678", "Aa123456789!", "abcdefghijk", "Zz987654321", "aabbccddee", "Abcd@123456"],
    "runs in turn": ["a1b2c3d4e5", "A1a2a3a4a5a6"],
    "full width": ["Ａａ１２３４５６７８"],
    "walks": [
        "1qaz2wsx3edc",
        "1qaz@WSX3edc$RFV",
        "Qwer!@#$asdf",
        "zxcvbnm,./1",
        "poiuytrewq0",
        "Aa147258369",
    ],
    "common": ["Password123!", "P@ssw0rd2024", "Admin@123456", "Woaini1314520", "Aa20070315!"],
    "own": ["Wf2025310427", "wangxiaofang2007", "王晓芳12345678abc", "Xiaofang@310427"],
}


@pytest.mark.parametrize("kind", WEAK)
def test_each_kind_of_weak_password_is_refused(kind):
    accepted = []
    for password in WEAK[kind]:
        with suppress(Refusal):
            check_strength(password, NAMES)
            accepted.append(password)
    assert accepted == []


@pytest.mark.parametrize(
    "password",
    [
        "correcthorsebatterystaple",
        "春天的图书馆有三只橘猫",
        "Tushuguan7lou!",
        "k7#Vq2mXp9",
        "chi fan le ma 88",
    ],
)
def test_phrases_and_random_passwords_pass(password):
    check_strength(password, NAMES)


def test_what_a_password_manager_makes_is_hardly_ever_refused():
    draw, passed = random.Random(0), 0
    for _ in range(1000):
        with suppress(Refusal):
            check_strength("".join(draw.choices(string.ascii_letters + string.digits, k=12)), NAMES)
            passed += 1
    assert passed >= 995


@pytest.mark.parametrize(
    "password, advice",
    [
        ("aaaaaaaaaaab", "too easy to guess"),
        ("Aa12345678", "too easy to guess"),
        ("孙丽的口令 k7#Vq", "too much like"),
        (PASSWORD, "This is your current password"),
    ],
)
def test_changing_and_resetting_refuse_alike(world, password, advice):
    clerk, code = give_password(world.college), code_for(world, world.college)
    form = {"old": PASSWORD, "password": password, "again": password}
    assert advice in signed_in(clerk).post(reverse("accounts:change_password"), form).text
    # More often than wrong codes may be tried.
    assert all(advice in activate("informatics", code, password).text for _ in range(11))
    assert User.objects.get(pk=clerk.pk).password == clerk.password
    assert who(activate("informatics", code, "a brand new phrase").client) == clerk.pk


@pytest.mark.parametrize("password", ["aaaaaaaaaaab", "Aa12345678", "郑华 likes 茶"])
def test_the_first_administrator_needs_a_strong_one_too(db, client, password):
    form = {"username": "admin", "name": "郑华", "password": password, "again": password}
    page = client.post(reverse("accounts:setup"), form, SERVER_NAME="localhost")
    assert list(page.context["form"].errors) == ["password"] and not User.objects.exists()


@pytest.mark.parametrize("password", [PASSWORD, "孙丽的口令 k7#Vq"])
def test_without_a_working_code_nothing_is_learnt_of_the_password_or_the_name(world, password):
    spent = code_for(world, give_password(world.college))
    code_for(world, world.college)
    for code in (spent, "AAAA-AAAA-AAAA"):
        assert list(activate("informatics", code, password).context["form"].errors) == ["code"]


def test_a_weak_password_from_before_still_signs_in(world):
    assert who(sign_in(give_password(world.officer, "Aa12345678").username, "Aa12345678").client)
