from django.urls import path

from transfer_portal.privacy import export_views, notice_views, views

app_name = "privacy"
urlpatterns = [
    path("privacy/", notice_views.notice, name="notice"),
    path("office/privacy/students/<int:pk>/export/", export_views.export, name="export"),
    path("office/privacy/", views.policy, name="policy"),
    path("office/privacy/students/", views.students, name="students"),
    path("office/privacy/students/<int:pk>/", views.student, name="student"),
]
