from django.urls import URLPattern, URLResolver, include, path, re_path

from transfer_portal.rounds import condition_views, plan_views, quota_views, rule_views, views

of_rule = [
    path("new/", condition_views.edit, name="add_condition"),
    path("<slug:key>/", condition_views.edit, name="edit_condition"),
    path("<slug:key>/remove/", condition_views.remove, name="remove_condition"),
]
of_round: list[URLPattern | URLResolver] = [
    path("settings/", views.settings, name="settings"),
    path("announcement/disclosure/", views.disclosure, name="disclosure"),
    path("open/", views.open_round, name="open"),
    path("close/", views.close, name="close"),
    path("step-back/", views.step_back, name="step_back"),
    path("delete/", views.delete, name="delete"),
    path("plans/", plan_views.plans, name="plans"),
    path("plans/edit/", plan_views.edit, name="edit_plans"),
    path("plans/copy/", plan_views.copy, name="copy_plans"),
    path("quotas/", quota_views.quotas, name="quotas"),
    path("rules/", rule_views.rules, name="rules"),
    path("rules/all/", rule_views.edit_rule, name="general_rule"),
    path("rules/majors/<int:major_id>/", rule_views.edit_rule, name="major_rule"),
    re_path(r"^rules/(?P<scope>all|[0-9]{1,9})/conditions/", include(of_rule)),
    path("rules/exemptions/new/", rule_views.exempt, name="exempt"),
    path("rules/exemptions/<int:exemption_id>/end/", rule_views.end_exemption, name="end_exemption"),
]

app_name = "rounds"
urlpatterns = [
    path("office/rounds/", views.round_list, name="list"),
    path("office/rounds/new/", views.create, name="create"),
    path("office/rounds/<int:round_id>/", include(of_round)),
]
