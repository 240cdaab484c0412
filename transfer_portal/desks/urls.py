from django.urls import path

from transfer_portal.desks import public_views, student_views, university_views, views

app_name = "desks"
urlpatterns = [
    path("", views.home, name="home"),
    path("how-it-works/", public_views.how_it_works, name="how_it_works"),
    path("rounds/", public_views.round_list, name="public_rounds"),
    path("rounds/<int:round_id>/", public_views.round_page, name="public_round"),
    path("my/rounds/<int:round_id>/progress/", student_views.timeline, name="timeline"),
    path("office/university/", university_views.name_and_logo, name="university"),
    path("office/rounds/<int:round_id>/", views.overview, name="overview"),
    path("office/rounds/<int:round_id>/demo-rankings/", views.demo_rank, name="demo_rank"),
]
