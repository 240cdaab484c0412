from django.urls import URLPattern, path

from transfer_portal.catalog import fact_views, views


def _editing(prefix: str, editor: views.Editor) -> list[URLPattern]:
    given = {"editor": editor}
    return [
        path(f"{prefix}/new/", views.edit, given, name=f"add_{editor.name}"),
        path(f"{prefix}/<int:pk>/", views.edit, given, name=editor.name),
        path(f"{prefix}/<int:pk>/delete/", views.delete, given, name=f"delete_{editor.name}"),
    ]


app_name = "catalog"
urlpatterns = [
    path("office/majors/", views.majors, name="majors"),
    path("office/majors/colleges/", views.colleges, name="colleges"),
    path("office/roster/", views.roster, name="roster"),
    path("office/roster/columns/", fact_views.columns, name="columns"),
    path("office/roster/columns/<int:pk>/", fact_views.column, name="column"),
    path("office/roster/columns/<int:pk>/drop/", fact_views.drop_column, name="drop_column"),
    path("office/roster/facts/<int:pk>/", fact_views.student_facts, name="facts"),
    *_editing("office/majors", views.MAJOR),
    *_editing("office/majors/colleges", views.COLLEGE),
    *_editing("office/roster", views.STUDENT),
]
