from django.urls import path

from transfer_portal.assessments import copy_views, views

SCHEMES = "college/rounds/<int:round_id>/schemes"
SCHEME = f"{SCHEMES}/<int:scheme_id>/scheme"

app_name = "assessments"
urlpatterns = [
    path("rounds/<int:round_id>/schemes/", views.public, name="public"),
    path(f"{SCHEMES}/", views.schemes, name="schemes"),
    path(f"{SCHEMES}/new/<int:college_id>/", views.create, name="create"),
    path(f"{SCHEME}/", views.scheme, name="scheme"),
    path(f"{SCHEME}/edit/", views.edit, name="edit"),
    path(f"{SCHEME}/delete/", views.delete, name="delete"),
    path("office/rounds/<int:round_id>/copy/", copy_views.copy_round, name="copy_round"),
    path("office/rounds/<int:round_id>/copied-from/<int:source_id>/", copy_views.copied, name="copied"),
]
