import pytest
from django.core.exceptions import PermissionDenied
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from tests.support.sign_in import activate, at_once, code_for, signed_in, who
from transfer_portal.accounts import services
from transfer_portal.accounts.models import User
from transfer_portal.audit.models import Entry


@pytest.fixture
def administrator(world):
    return signed_in(world.administrator)


def opened(client, user):
    """The edit form's values, as a browser would send them back."""
    initial = client.get(reverse("accounts:edit", args=[user.pk])).context["form"].initial
    return {name: value for name, value in initial.items() if value is not False}


def save(client, user, form):
    return client.post(reverse("accounts:edit", args=[user.pk]), form)


def test_added_account_has_its_roles_no_password_and_an_audit_entry(world, administrator):
    form = {"username": "Ｔ0042", "name": "钱敏", "is_officer": "on", "colleges": [world.arts.pk]}
    administrator.post(reverse("accounts:add"), form)
    user = User.objects.get(username="T0042")
    assert (user.is_officer, user.college_ids, user.has_password) == (True, {world.arts.pk}, False)
    assert Entry.objects.get(action="account.create").after["colleges"] == ["文学院"]


@pytest.mark.parametrize(
    "change, advice",
    [
        ({"username": "OFFICER"}, "already in use"),
        ({"username": "s001"}, "number or login name"),
        ({"username": "wangfang"}, "number or login name"),
        ({"username": "student:1"}, "only letters, digits"),
        ({"is_officer": ""}, "at least one role"),
    ],
)
def test_bad_account_is_refused_and_keeps_what_was_typed(world, administrator, change, advice):
    world.add_student(world.history, number="S001", login_name="wangfang")
    form = {"username": "qian", "name": "钱敏", "is_officer": "on", **change}
    page = administrator.post(reverse("accounts:add"), form).text
    assert advice in page and 'value="钱敏"' in page
    assert not User.objects.filter(name="钱敏").exists()


def test_a_stale_form_changes_nothing_and_a_repeat_is_harmless(world, administrator):
    form = opened(administrator, world.college)
    moved = {**form, "colleges": [world.arts.pk]}
    assert [save(administrator, world.college, moved).status_code for _ in range(2)] == [302, 302]
    assert "changed after you opened" in save(administrator, world.college, {**form, "name": "孙莉"}).text
    user = User.objects.get(pk=world.college.pk)
    assert (user.name, user.college_ids) == ("孙丽", {world.arts.pk})
    entry = Entry.objects.get(action="account.change")
    assert (entry.before, entry.after) == ({"colleges": ["信息学院"]}, {"colleges": ["文学院"]})


@pytest.mark.parametrize("unticked", ["is_administrator", "is_active"])
def test_the_last_administrator_stays(world, administrator, unticked):
    User.objects.filter(pk=world.administrator.pk).update(is_officer=True)
    form = {**opened(administrator, world.administrator), unticked: ""}
    assert "last administrator" in save(administrator, world.administrator, form).text
    services.create_staff(world.administrator, "second", "钱敏", is_administrator=True)
    assert save(administrator, world.administrator, form).url == "/"


def test_two_administrators_removing_each_other_leave_one(transactional_db, world):
    first = world.administrator
    second = services.create_staff(first, "second", "钱敏", is_administrator=True)

    def removal(actor, user):
        revision = services.revision_of(user)
        return lambda: services.update_staff(actor, user, revision=revision, colleges=[], is_active=False)

    at_once(removal(first, second), removal(second, first))
    assert User.objects.filter(is_administrator=True, is_active=True).count() == 1


def test_deactivation_takes_effect_at_once(world, administrator):
    clerk, student, code = signed_in(world.college), signed_in(world.student), code_for(world, world.college)
    save(administrator, world.college, {**opened(administrator, world.college), "is_active": ""})
    administrator.post(reverse("accounts:deactivate_student", args=[world.student.student_id]))
    assert (who(clerk), who(student)) == (None, None)
    assert activate("informatics", code).status_code == 200


def test_a_student_account_cannot_be_given_a_role(world, administrator):
    assert administrator.get(reverse("accounts:edit", args=[world.student.pk])).status_code == 404


def test_services_refuse_anybody_but_an_administrator(world):
    with pytest.raises(PermissionDenied):
        services.create_staff(world.officer, "qian", "钱敏", is_administrator=True)


def test_account_follows_a_name_corrected_in_the_roster(world):
    world.student.student.name = "王芳"
    assert services.account_for_student(world.student.student).pk == world.student.pk
    assert User.objects.get(pk=world.student.pk).name == "王芳"


@pytest.mark.parametrize("route", ["accounts:list", "accounts:students"])
@pytest.mark.parametrize("query", [{}, {"export": "csv"}])
def test_lists_make_as_many_queries_for_many_rows_as_for_few(world, administrator, route, query):
    def count():
        with CaptureQueriesContext(connection) as made:
            assert administrator.get(reverse(route), query).status_code == 200
        return len(made)

    few = count()
    for n in range(15):
        code_for(world, world.add_staff(f"clerk{n}", "钱敏", world.business))
        code_for(world, world.account_of(world.add_student(world.history)).student)
    assert count() == few


def test_search_finds_staff_by_college_and_shows_their_state(world, administrator):
    code_for(world, world.other_college)
    page = administrator.get(reverse("accounts:list"), {"q": "文学"}).text
    assert "何静" in page and "Code issued" in page and "孙丽" not in page
