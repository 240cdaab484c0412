from transfer_portal.accounts.activation import issue_codes, new_token
from transfer_portal.accounts.models import User
from transfer_portal.catalog.models import College, Major, Student
from transfer_portal.desks.first_run import checklist
from transfer_portal.desks.university import set_university


def to_do():
    return {task.text: task.hint for task in checklist() if not task.is_done}


def test_each_task_is_ticked_by_doing_it(db):
    first = User.objects.create(username="first", password="hash", is_administrator=True, is_officer=True)
    arts, law = (College.objects.create(name=name) for name in ("文学院", "法学院"))
    for college in (arts, law):
        major = Major.objects.create(code=college.pk, name=college.name[:2], college=college)
    Student.objects.create(number="1", name="王芳", major=major, cohort="2025")
    clerk = User.objects.create(username="clerk")

    assert "Set the university's name and logo" in to_do()
    set_university(first, name="某某大学", name_en="", revision=0)
    clerk.colleges.add(arts)
    assert to_do()["Add each college's staff"] == "No staff yet: 法学院."
    clerk.colleges.add(law)
    issue_codes(first, Student.objects.all(), new_token())
    assert list(to_do()) == ["Create a round", "Hand out activation codes to staff"]
    issue_codes(first, User.objects.filter(pk=clerk.pk), new_token())
    assert list(to_do()) == ["Create a round"]
