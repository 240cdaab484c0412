from django.urls import path

from transfer_portal.reviews import views

app_name = "reviews"
urlpatterns = [
    path("college/rounds/<int:round_id>/review/", views.queue, name="queue"),
    # The plan is 0 for a whole application.
    path("college/rounds/<int:round_id>/review/<int:application_id>/<int:plan_id>/", views.case, name="case"),
    path("my/rounds/<int:round_id>/material/", views.supply, name="supply"),
]
