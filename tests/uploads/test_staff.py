import pytest
from django.contrib.auth import hashers

from tests.uploads.sheets import ROSTER_HEADER, errors, load, newcomers, preview, warnings
from transfer_portal.accounts.models import User
from transfer_portal.core.refusals import Refusal
from transfer_portal.uploads.services import confirm

HEADER = "登录名,姓名,角色,学院"


def test_a_person_gets_the_roles_of_all_their_rows(world):
    rows = ["wu,吴刚,学院教务员,信息学院", "WU,吴刚,学院教务员,School of Economics", "wu,吴刚,教务处,教务处"]
    upload = load(world.administrator, "staff", HEADER, *rows)
    user = User.objects.get(username="wu")
    assert (user.is_officer, user.is_administrator) == (True, False)
    assert user.college_ids == {world.informatics.pk, world.business.pk}
    assert "becomes an officer" in warnings(upload)


def test_no_password_is_hashed(world, monkeypatch):
    monkeypatch.setattr(hashers, "get_hasher", lambda *args: pytest.fail("A password was hashed."))
    load(world.administrator, "staff", HEADER, "wu,吴刚,学院教务员,信息学院")
    load(world.officer, "roster", ROSTER_HEADER, *newcomers(2))
    assert not User.objects.get(username="wu").has_usable_password()


def test_absent_columns_leave_colleges_and_address_alone(world):
    User.objects.filter(pk=world.college.pk).update(email="sun@example.edu")
    load(world.administrator, "staff", "登录名,姓名,角色", "informatics,孙丽,学院教务员、教务处")
    user = User.objects.get(pk=world.college.pk)
    assert (user.is_officer, user.email, user.college_ids) == (
        True,
        "sun@example.edu",
        {world.informatics.pk},
    )


def test_a_staff_number_that_lost_its_zeros_finds_its_account(world):
    world.add_staff("00123", "马骏", world.arts)
    upload = load(world.administrator, "staff", HEADER, "123,马骏,学院教务员,信息学院")
    assert User.objects.get(name="马骏").college_ids == {world.informatics.pk}
    assert "123 → 00123" in warnings(upload)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (["wu,吴刚,学院教务员,理学院"], "“理学院”: There is no such college"),
        (["wu,吴刚,学院教务员,"], "need a college"),
        (["wu,吴刚,教务处,", "wu,吴强,教务处,"], "earlier row says otherwise"),
        (["admin,郑华,教务处,"], "This is you"),
        (["0251007919,吴刚,教务处,"], "is a student's number"),
    ],
)
def test_a_bad_row_is_refused_with_the_cause(world, rows, cause):
    assert cause in errors(preview(world.administrator, "staff", HEADER, *rows))


def test_an_account_changed_since_the_preview_is_not_overwritten(world):
    upload = preview(world.administrator, "staff", HEADER, "arts,何静,学院教务员,信息学院")
    world.other_college.colleges.add(world.business)
    with pytest.raises(Refusal, match="changed after this preview"):
        confirm(world.administrator, upload)


def test_a_clerk_is_a_colleges_and_never_guessed_to_be_an_officer(world):
    college = world.arts.name
    load(world.administrator, "staff", HEADER, f"t1,甲,教务员,{college}", f"t2,乙,学院教学秘书,{college}")
    for user in User.objects.filter(username__in=["t1", "t2"]):
        assert (user.college_ids, user.is_office) == ({world.arts.pk}, False)
    assert User.objects.filter(username__in=["t1", "t2"]).count() == 2
    for unit in ("", "教务处"):
        upload = preview(world.administrator, "staff", HEADER, f"t3,丙,教务员,{unit}")
        assert "for a college or for the office" in errors(upload)
