from django.urls import reverse

from tests.accounts.test_administration import opened, save
from tests.support.sign_in import signed_in
from tests.uploads.sheets import errors, load, preview, warnings
from transfer_portal.accounts import campus
from transfer_portal.accounts.activation import new_token
from transfer_portal.accounts.importers import StaffImporter
from transfer_portal.accounts.models import ActivationCode, User
from transfer_portal.audit.models import Entry
from transfer_portal.sheets import read

HEADER = "工号,姓名,角色,学院"


def test_the_role_alone_makes_an_account_and_a_clerk_can_hold_it_too(world):
    administrator = signed_in(world.administrator)
    administrator.post(reverse("accounts:add"), {"username": "T7", "name": "钱敏", "is_assessor": "on"})
    user = campus.user_for(campus.Identity("t7"))
    assert (user.is_assessor, user.is_college, user.is_office) == (True, False, False)
    profile = signed_in(user).get(reverse("accounts:profile")).text
    assert "<dd>Assessor</dd>" in profile and reverse("accounts:two_step") in profile

    save(administrator, world.college, {**opened(administrator, world.college), "is_assessor": "on"})
    entry = Entry.objects.get(action="account.change")
    assert (entry.before, entry.after) == ({"is_assessor": False}, {"is_assessor": True})
    assert "Assessor, College staff (" in administrator.get(reverse("accounts:list")).text


def test_staff_are_listed_and_given_codes_by_role(world):
    administrator = signed_in(world.administrator)

    def listed(**query):
        return set(administrator.get(reverse("accounts:list"), query).context["table"].data)

    assert listed(role="assessor") == {world.assessor, world.other_assessor}
    assert listed(role="college", q="文学") == {world.other_college}
    url, form = reverse("accounts:staff_codes"), {"role": "assessor", "token": new_token()}
    assert "belong to no college" in administrator.post(url, {**form, "college": world.arts.pk}).text
    administrator.post(url, form)
    assert {code.user for code in ActivationCode.objects.all()} == {world.assessor, world.other_assessor}


def test_a_list_names_assessors_in_several_ways_and_the_template_reads_back(world):
    rows = [
        "t1,钱敏,评委,文学院",
        "t2,钱华,面试教师,",
        "t3,钱进,考 官,",
        "arts,何静,学院教务员、Assessor,文学院",
    ]
    assert not warnings(load(world.administrator, "staff", HEADER, *rows))
    held = {user.username: user.college_ids for user in User.objects.filter(is_assessor=True)}
    assert [held[name] for name in ("t1", "t2", "t3", "arts")] == [set(), set(), set(), {world.arts.pk}]

    importer = StaffImporter(world.administrator)
    plan = importer.plan(read(importer.template(), importer.sheet_kind), {})
    assert (plan.changes, plan.unchanged) == ([], User.objects.filter(student=None).count())
    assert "评委 (assessor)" in errors(preview(world.administrator, "staff", HEADER, "t4,钱多,评委、司机,"))


def test_a_list_of_assessors_warns_before_it_takes_a_clerks_college(world):
    upload = preview(world.administrator, "staff", HEADER, "arts,何静,评委,文学院")
    assert "loses a role" in warnings(upload) and "何静: College staff" in warnings(upload)
