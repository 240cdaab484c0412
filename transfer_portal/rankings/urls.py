from django.urls import path

from transfer_portal.rankings import desk_views, list_views

DESK = "college/rounds/<int:round_id>"
LIST = f"{DESK}/majors/<int:major_id>/<slug:direction>"
PLAN = f"{DESK}/plans/<int:plan_id>"
OFFICE = "office/rounds/<int:round_id>/rankings"

app_name = "rankings"
urlpatterns = [
    path(f"{DESK}/", desk_views.desk, name="desk"),
    path(f"{DESK}/sign-off/", desk_views.sign_off, name="sign_off"),
    path(f"{DESK}/majors/<int:major_id>/out/from-gpa/", list_views.fill, name="fill"),
    path(f"{DESK}/majors/<int:major_id>/out/approve-all/", list_views.approve_all, name="approve_all"),
    path(f"{LIST}/", list_views.one_list, name="list"),
    path(f"{LIST}/marks/", list_views.edit, name="edit"),
    path(f"{LIST}/check/", list_views.check, name="check"),
    path(f"{LIST}/scoring/", list_views.scoring, name="scoring"),
    path(f"{PLAN}/", list_views.one_list, name="plan_list"),
    path(f"{PLAN}/marks/", list_views.edit, name="plan_edit"),
    path(f"{PLAN}/check/", list_views.check, name="plan_check"),
    path(f"{PLAN}/scoring/", list_views.scoring, name="plan_scoring"),
    path(f"{PLAN}/assess/", list_views.assess, name="plan_assess"),
    path(f"{OFFICE}/", desk_views.progress, name="progress"),
    path(f"{OFFICE}/remind/", desk_views.remind, name="remind"),
    path(f"{OFFICE}/colleges/<int:college_id>/", desk_views.college, name="college"),
    path(f"{OFFICE}/colleges/<int:college_id>/reopen/", desk_views.reopen, name="reopen_college"),
    path(f"{OFFICE}/majors/<int:major_id>/<slug:direction>/reopen/", list_views.reopen, name="reopen"),
    path(f"{OFFICE}/plans/<int:plan_id>/reopen/", list_views.reopen, name="plan_reopen"),
]
