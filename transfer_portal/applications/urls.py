from django.urls import path

from transfer_portal.applications import material_views, paper_views, print_views, staff_views, student_views

ALL = "office/rounds/<int:round_id>/applications"
ONE = f"{ALL}/<int:application_id>"

app_name = "applications"
urlpatterns = [
    path("my/rounds/<int:round_id>/majors/", student_views.choose, name="choose"),
    path("my/rounds/<int:round_id>/majors/<int:major_id>/", student_views.apply, name="apply"),
    path("my/rounds/<int:round_id>/apply/", student_views.apply, name="form"),
    path("my/rounds/<int:round_id>/receipt/", student_views.receipt, name="receipt"),
    path("my/rounds/<int:round_id>/withdraw/", student_views.withdraw, name="withdraw"),
    path("my/rounds/<int:round_id>/print/", print_views.print_form, name="print"),
    path("college/rounds/<int:round_id>/materials/", material_views.materials, name="materials"),
    path(
        "college/rounds/<int:round_id>/plans/<int:plan_id>/materials.zip", staff_views.archive, name="archive"
    ),
    path(f"{ALL}/", staff_views.application_list, name="list"),
    path(f"{ALL}/paper/", paper_views.find_student, name="paper"),
    path(f"{ALL}/paper/<int:student_id>/", paper_views.paper_form, name="paper_form"),
    path(f"{ALL}/left-out/<int:upload_id>/", paper_views.rows_left_out, name="left_out"),
    path(f"{ONE}/", staff_views.detail, name="detail"),
    path(f"{ONE}/withdraw/", staff_views.withdraw, name="withdraw_late"),
    path(f"{ONE}/evidence/<int:version>/<int:index>/", staff_views.evidence, name="evidence"),
]
