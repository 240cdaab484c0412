from django.urls import path

from transfer_portal.audit import views

app_name = "audit"
urlpatterns = [
    path("office/log/", views.log, name="log"),
    path("office/log/access/", views.access_log, name="access"),
    path("office/log/<int:entry_id>/", views.entry, name="entry"),
]
