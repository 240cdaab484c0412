from django.urls import path

from transfer_portal.reports import views

app_name = "reports"
urlpatterns = [path("office/reports/yearly/", views.yearly, name="yearly")]
