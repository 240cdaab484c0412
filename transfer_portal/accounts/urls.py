from django.urls import path

from transfer_portal.accounts import (
    campus_views,
    code_views,
    connection_views,
    idle_views,
    office_views,
    profile_views,
    sign_in_views,
)

STAFF, STUDENT = {"kind": "staff"}, {"kind": "student"}

app_name = "accounts"
urlpatterns = [
    path("setup/", sign_in_views.setup, name="setup"),
    path("sign-in/", sign_in_views.sign_in, name="sign_in"),
    path("sign-in/code/", sign_in_views.second_step, name="second_step"),
    path("sign-in/campus/", campus_views.campus_sign_in, name="campus"),
    path("sign-in/campus/<slug:state>/", campus_views.campus_sign_in, name="campus_return"),
    path("sign-out/", sign_in_views.sign_out, name="sign_out"),
    path("signed-out/", sign_in_views.signed_out, name="signed_out"),
    path("activate/", sign_in_views.activate, name="activate"),
    path("activate/request/", sign_in_views.request_code, name="request_code"),
    path("my/session/", idle_views.time_left, name="time_left"),
    path("my/unsent/", idle_views.unsent_forms, name="unsent"),
    path("my/unsent/keep/", idle_views.keep, name="keep_unsent"),
    path("my/unsent/<int:pk>/discard/", idle_views.discard, name="discard_unsent"),
    path("my/account/", profile_views.profile, name="profile"),
    path("my/account/password/", profile_views.change_password, name="change_password"),
    path("my/account/two-step/", profile_views.two_step, name="two_step"),
    path("my/account/two-step/off/", profile_views.two_step_off, name="two_step_off"),
    path("office/connections/", connection_views.connections, name="connections"),
    path("office/connections/campus/", connection_views.start_campus_test, name="test_campus"),
    path("office/accounts/", office_views.staff_list, name="list"),
    path("office/accounts/add/", office_views.add_staff, name="add"),
    path("office/accounts/codes/", code_views.code_sheet, STAFF, name="staff_codes"),
    path("office/accounts/<int:pk>/", office_views.person, STAFF, name="staff"),
    path("office/accounts/<int:pk>/edit/", office_views.edit_staff, name="edit"),
    path("office/accounts/<int:pk>/code/", code_views.one_code, STAFF, name="staff_code"),
    path("office/accounts/<int:pk>/unlock/", office_views.unlock, STAFF, name="staff_unlock"),
    path("office/accounts/<int:pk>/two-step/off/", office_views.clear_two_step, name="clear_two_step"),
    path("office/accounts/students/", office_views.student_list, name="students"),
    path("office/accounts/students/codes/", code_views.code_sheet, STUDENT, name="student_codes"),
    path("office/accounts/students/<int:pk>/", office_views.person, STUDENT, name="student"),
    path("office/accounts/students/<int:pk>/code/", code_views.one_code, STUDENT, name="student_code"),
    path("office/accounts/students/<int:pk>/unlock/", office_views.unlock, STUDENT, name="student_unlock"),
    path(
        "office/accounts/students/<int:pk>/deactivate/",
        office_views.student_access,
        {"is_active": False},
        name="deactivate_student",
    ),
    path(
        "office/accounts/students/<int:pk>/reactivate/",
        office_views.student_access,
        {"is_active": True},
        name="reactivate_student",
    ),
]
