from django.urls import path

from transfer_portal.jobs import views

app_name = "jobs"
urlpatterns = [
    path("jobs/requests/<uuid:key>/", views.deferred, name="deferred"),
    path("jobs/<int:job_id>/progress/", views.progress, name="progress"),
    path("jobs/<int:job_id>/cancel/", views.cancel, name="cancel"),
    path("jobs/<int:job_id>/retry/", views.retry, name="retry"),
]
