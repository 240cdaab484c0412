from django.urls import path

from transfer_portal.panels import assessor_views, college_views

PANEL = "college/rounds/<int:round_id>/sittings/<int:sitting_id>/panel/"
SITTING = "assessor/rounds/<int:round_id>/sittings/<int:sitting_id>/"

app_name = "panels"
urlpatterns = [
    path(PANEL, college_views.panel, name="panel"),
    path(f"{PANEL}seat/", college_views.seat, name="seat"),
    path("assessor/", assessor_views.mine, name="mine"),
    path(SITTING, assessor_views.score, name="score"),
    path(f"{SITTING}candidates/<int:application_id>/", assessor_views.candidate, name="candidate"),
]
