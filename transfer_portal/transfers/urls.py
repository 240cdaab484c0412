from django.urls import include, path

from transfer_portal.transfers import office_views

office = [
    path("announcement/final-list/", office_views.final_list, name="final_list"),
    path("announcement/slips/", office_views.slips, name="slips"),
]

app_name = "transfers"
urlpatterns = [path("office/rounds/<int:round_id>/", include(office))]
