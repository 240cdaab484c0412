from django.urls import path

from transfer_portal.privacy import views

app_name = "privacy"
urlpatterns = [
    path("office/privacy/", views.policy, name="policy"),
    path("office/privacy/students/", views.students, name="students"),
    path("office/privacy/students/<int:pk>/", views.student, name="student"),
]
