from django.urls import path

from transfer_portal.sittings import change_views, student_views, views

LIST = "college/rounds/<int:round_id>/schemes/<int:scheme_id>/sittings"
STEP = f"{LIST}/steps/<int:step_id>"
SITTING = "college/rounds/<int:round_id>/sittings/<int:sitting_id>"
MINE = "my/rounds/<int:round_id>/sittings/<int:placement_id>"

app_name = "sittings"
urlpatterns = [
    path(f"{LIST}/", views.sitting_list, name="list"),
    path(f"{STEP}/add/", change_views.add, name="add"),
    path(f"{STEP}/place-all/", change_views.place_all, name="place_all"),
    path(f"{STEP}/clear/", change_views.clear, name="clear"),
    path(f"{STEP}/candidates/<int:application_id>/", change_views.place, name="place"),
    path(f"{STEP}/release/", change_views.release, name="release"),
    path(f"{SITTING}/", views.one_sitting, name="sitting"),
    path(f"{SITTING}/edit/", change_views.edit, name="edit"),
    path(f"{SITTING}/delete/", change_views.delete, name="delete"),
    path(f"{SITTING}/sign-in-sheet/", views.sign_in_sheet, name="sign_in_sheet"),
    path(f"{SITTING}/score-sheets/", views.score_sheets, name="score_sheets"),
    path(f"{MINE}/ticket/", student_views.ticket, name="ticket"),
    path(f"{MINE}/calendar.ics", student_views.calendar, name="calendar"),
]
