from django.urls import include, path

from transfer_portal.transfers import college_views, office_views

office = [
    path("announcement/final-list/", office_views.final_list, name="final_list"),
    path("announcement/final-list/columns/", office_views.columns, name="columns"),
    path("announcement/slips/", office_views.slips, name="slips"),
    path("transfers/<int:transfer_id>/revocation/", office_views.revoke, name="revoke"),
]
college = [
    path("arrivals/", college_views.arrivals, name="list"),
    path("arrivals/ticked/", college_views.ticked, name="ticked"),
    path("arrivals/classes/", college_views.classes, name="classes"),
    path("leavers/", college_views.leavers, name="leavers"),
]

app_name = "transfers"
urlpatterns = [
    path("office/rounds/<int:round_id>/", include(office)),
    path("college/rounds/<int:round_id>/", include(college)),
]
