from django.urls import reverse

from tests.permissions.table import ADMINISTRATOR, AUDITOR, EVERYONE, SIGNED_IN, Row
from transfer_portal.accounts import unsent

DOORS = ["setup", "sign_in", "second_step", "campus", "sign_out", "signed_out", "activate", "request_code"]
LISTS = ["add", "staff_codes", "students", "student_codes"]
OF_STAFF = ["staff", "edit", "staff_code", "staff_unlock", "clear_two_step"]
OF_STUDENT = ["student", "student_code", "student_unlock", "deactivate_student", "reactivate_student"]


def with_passwords(world):
    for name in SIGNED_IN:
        user = getattr(world, name)
        user.set_password("a long enough phrase")
        user.save()
    return []


def unsent_form(world):
    fields = [("statement", "我对该专业有浓厚兴趣。\n已自学两门课程。"), ("version", "0"), ("step", "check")]
    url = reverse("applications:apply", args=[world.round.pk, world.finance.pk])
    unsent.keep(world.student, unsent.Form(url, url, fields, ["成绩单.pdf"], was_sent=True))
    return [world.student.unsent_forms.get().pk]


ROWS = [
    *(Row(f"accounts:{name}", EVERYONE) for name in DOORS),
    Row("accounts:campus_return", EVERYONE, lambda world: ["state"]),
    *(Row(f"accounts:{name}", ADMINISTRATOR) for name in ("connections", "test_campus")),
    *(Row(f"accounts:{name}", SIGNED_IN, with_passwords) for name in ("profile", "change_password")),
    Row("accounts:two_step", SIGNED_IN - {"student", "other_student"}),
    Row("accounts:two_step_off", SIGNED_IN),
    Row("accounts:time_left", EVERYONE),
    Row("accounts:keep_unsent", SIGNED_IN),
    Row("accounts:unsent", SIGNED_IN, lambda world: unsent_form(world)[:0]),
    Row("accounts:discard_unsent", {"student"}, unsent_form),
    Row("accounts:list", ADMINISTRATOR | AUDITOR),
    *(Row(f"accounts:{name}", ADMINISTRATOR) for name in LISTS),
    *(Row(f"accounts:{name}", ADMINISTRATOR, lambda world: [world.college.pk]) for name in OF_STAFF),
    *(
        Row(f"accounts:{name}", ADMINISTRATOR, lambda world: [world.student.student_id])
        for name in OF_STUDENT
    ),
]
