from django.urls import path

from transfer_portal.applications import material_views, print_views, staff_views, student_views

ONE = "office/rounds/<int:round_id>/applications/<int:application_id>"

app_name = "applications"
urlpatterns = [
    path("my/rounds/<int:round_id>/majors/", student_views.choose, name="choose"),
    path("my/rounds/<int:round_id>/majors/<int:major_id>/", student_views.apply, name="apply"),
    path("my/rounds/<int:round_id>/apply/", student_views.apply, name="form"),
    path("my/rounds/<int:round_id>/receipt/", student_views.receipt, name="receipt"),
    path("my/rounds/<int:round_id>/withdraw/", student_views.withdraw, name="withdraw"),
    path("my/rounds/<int:round_id>/print/", print_views.print_form, name="print"),
    path("college/rounds/<int:round_id>/materials/", material_views.materials, name="materials"),
    path("office/rounds/<int:round_id>/applications/", staff_views.application_list, name="list"),
    path(f"{ONE}/", staff_views.detail, name="detail"),
    path(f"{ONE}/withdraw/", staff_views.withdraw, name="withdraw_late"),
    path(f"{ONE}/evidence/<int:version>/<int:index>/", staff_views.evidence, name="evidence"),
]
