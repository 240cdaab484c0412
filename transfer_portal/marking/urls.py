from django.urls import path

from transfer_portal.marking.views import marks, reading, shortlists

MARKS = "college/rounds/<int:round_id>/schemes/<int:scheme_id>/marks"
STEP = f"{MARKS}/steps/<int:step_id>"

app_name = "marking"
urlpatterns = [
    path(f"{MARKS}/", reading.overview, name="overview"),
    path(f"{MARKS}/plans/<int:plan_id>/", reading.candidates, name="candidates"),
    path(f"{MARKS}/candidates/<int:application_id>/", reading.history, name="history"),
    path(f"{STEP}/", marks.enter, name="enter"),
    path(f"{STEP}/release/", marks.release, name="release"),
    path(f"{STEP}/shortlists/<int:plan_id>/", shortlists.shortlist, name="shortlist"),
    path(f"{STEP}/shortlists/<int:plan_id>/draw/", shortlists.draw, name="draw"),
    path(f"{STEP}/shortlists/<int:plan_id>/release/", shortlists.release, name="release_shortlist"),
]
