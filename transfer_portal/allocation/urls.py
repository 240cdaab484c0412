from django.urls import path

from transfer_portal.allocation import views

app_name = "allocation"
urlpatterns = [
    path("office/rounds/<int:round_id>/runs/", views.runs, name="runs"),
    path("office/rounds/<int:round_id>/runs/start/", views.start, name="start"),
    path("office/rounds/<int:round_id>/runs/<int:number>/", views.run, name="run"),
    path("office/rounds/<int:round_id>/runs/<int:number>/repeat/", views.repeat, name="repeat"),
    path("office/rounds/<int:round_id>/runs/<int:number>/<slug:name>.json", views.run_file, name="file"),
]
