from django.urls import URLPattern, URLResolver, include, path

from transfer_portal.planning import (
    overview_views,
    report_views,
    reuse_views,
    scenario_views,
    study_views,
    what_if_views,
)

of_desk = [
    path("", scenario_views.desk, name="desk"),
    path("reuse/", reuse_views.reuse, name="reuse"),
    path("borrow/", scenario_views.borrow, name="borrow"),
    path("reuse/start/", study_views.start, {"kind": "reuse"}, name="start_reuse"),
    path("reuse/adopt/", reuse_views.adopt, name="adopt_reuse"),
    path("what-if/", what_if_views.what_if, name="what_if"),
    path("what-if/<int:scenario_id>/", what_if_views.what_if, name="vary"),
    path("compare/", study_views.comparison, name="comparison"),
    path("compare/start/", study_views.start, {"kind": "comparison"}, name="start_comparison"),
    path("choices/", study_views.choice_rules, name="choice_rules"),
    path("choices/start/", study_views.start, {"kind": "choice_rules"}, name="start_choice_rules"),
    path("seats/", study_views.seats, name="seats"),
    path("seats/start/", study_views.start, {"kind": "seats"}, name="start_seats"),
    path("seats/<int:study_id>/follow/<int:place>/", study_views.follow, name="follow"),
    path("scenarios/<int:scenario_id>/", scenario_views.scenario, name="scenario"),
    path("scenarios/<int:scenario_id>/start/", study_views.start, {"kind": "effect"}, name="start_effect"),
    path("scenarios/<int:scenario_id>/discard/", scenario_views.discard, name="discard"),
]
of_round: list[URLPattern | URLResolver] = [
    path("live/", overview_views.live, name="live"),
    path("figures/<slug:name>/", overview_views.figures, name="figures"),
    path("planning/", include(of_desk)),
    path("runs/<int:number>/report/", report_views.report, name="report"),
]

app_name = "planning"
urlpatterns = [path("office/rounds/<int:round_id>/", include(of_round))]
