from django.urls import path

from transfer_portal.privacy import export_views, notice_views, views
from transfer_portal.privacy.erasure import views as erasure_views

app_name = "privacy"
urlpatterns = [
    path("privacy/", notice_views.notice, name="notice"),
    path("office/privacy/students/<int:pk>/export/", export_views.export, name="export"),
    path("office/privacy/", views.policy, name="policy"),
    path("office/privacy/students/", views.students, name="students"),
    path("office/privacy/students/<int:pk>/", views.student, name="student"),
    path("office/privacy/period/", erasure_views.period, name="period"),
    path("office/privacy/students/<int:pk>/erase/", erasure_views.erase, name="erase"),
]
