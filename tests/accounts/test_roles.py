"""The auditor's role, and who may grant roles to whom."""

import pytest
from django.urls import reverse

from tests.accounts.test_administration import opened, save
from tests.support.sign_in import signed_in
from tests.uploads.sheets import errors, load, preview, warnings
from transfer_portal.accounts import services
from transfer_portal.accounts.models import User

HEADER = "工号,姓名,角色,学院"
NOT_YOURSELF = "cannot give yourself a role or a college. Ask another administrator: 钱敏"


@pytest.fixture
def second(world):
    return services.create_staff(world.administrator, "second", "钱敏", is_administrator=True)


def held(user):
    return services.staff_values(User.objects.get(pk=user.pk))


def test_an_auditor_is_added_listed_and_filtered(world):
    administrator = signed_in(world.administrator)
    administrator.post(reverse("accounts:add"), {"username": "T7", "name": "钱敏", "is_auditor": "on"})
    user = User.objects.get(username="T7")
    assert (user.is_auditor, user.is_office) == (True, False)
    listed = administrator.get(reverse("accounts:list"), {"role": "auditor"})
    assert set(listed.context["table"].data) == {user, world.auditor}
    profile = signed_in(user).get(reverse("accounts:profile")).text
    assert "<dd>Auditor</dd>" in profile and reverse("accounts:two_step") in profile
    save(administrator, user, {**opened(administrator, user), "is_auditor": "", "is_assessor": "on"})
    assert not held(user)["is_auditor"]


def test_a_list_names_auditors_and_warns_before_it_takes_the_role(world):
    load(world.administrator, "staff", HEADER, "t1,钱敏,审计员,", "t2,钱华,Auditor、评委,")
    assert User.objects.filter(username__in=["t1", "t2"], is_auditor=True).count() == 2
    upload = preview(world.administrator, "staff", HEADER, "t1,钱敏,学院教务员,文学院")
    assert "loses a role" in warnings(upload) and "钱敏: Auditor" in warnings(upload)


@pytest.mark.parametrize("field", ["is_officer", "is_assessor", "is_auditor", "colleges"])
def test_only_another_administrator_grants_an_administrator_more(world, second, field):
    own, before = signed_in(world.administrator), held(world.administrator)
    form = {**opened(own, world.administrator), field: world.arts.pk}
    assert NOT_YOURSELF in save(own, world.administrator, form).text
    assert held(world.administrator) == before
    save(signed_in(second), world.administrator, form)
    assert held(world.administrator)[field]

    # What they hold they may keep or give up.
    save(own, world.administrator, {**opened(own, world.administrator), "name": "郑桦"})
    assert held(world.administrator)["name"] == "郑桦"
    form = opened(own, world.administrator)
    del form[field]
    save(own, world.administrator, form)
    assert not held(world.administrator)[field]


def test_the_only_active_administrator_grants_their_own_roles(world, second):
    User.objects.filter(pk=second.pk).update(is_active=False)
    own = signed_in(world.administrator)
    save(own, world.administrator, {**opened(own, world.administrator), "is_officer": "on"})
    assert held(world.administrator)["is_officer"]


@pytest.mark.parametrize("roles", ["管理员、教务处,", "管理员、学院教务员,文学院"])
def test_a_list_grants_its_uploader_nothing(world, second, roles):
    row = f"admin,{world.administrator.name},{roles}"
    assert NOT_YOURSELF in errors(preview(world.administrator, "staff", HEADER, row))


def test_a_sole_administrators_list_may_add_a_second_above_their_own_row(world):
    rows = ["a2,钱敏,管理员,", f"admin,{world.administrator.name},管理员、教务处,"]
    load(world.administrator, "staff", HEADER, *rows)
    assert held(world.administrator)["is_officer"] and User.objects.get(username="a2").is_administrator


def test_a_list_cannot_remove_the_second_administrator_to_grant_its_uploader_more(world, second):
    rows = ["second,钱敏,评委,", f"admin,{world.administrator.name},管理员、教务处,"]
    assert NOT_YOURSELF in errors(preview(world.administrator, "staff", HEADER, *rows))
