from django.urls import include, path

from transfer_portal.publication import (
    applicant_views,
    objection_views,
    office_views,
    public_views,
    roster_views,
    student_views,
)

of_version = [
    path("", public_views.version, name="version"),
    path("all/", public_views.everything, name="everything"),
    path("colleges/<int:college_id>/", public_views.college, name="college"),
    path("majors/<int:major_id>/", public_views.major, name="major"),
    path("problem.json", public_views.audit_file, {"name": "problem"}, name="problem"),
    path("outcome.json", public_views.audit_file, {"name": "outcome"}, name="outcome"),
    path("notice.docx", public_views.notice, name="notice"),
    path("lists.xlsx", public_views.workbook, name="workbook"),
]
mine = [
    path("result/", student_views.my_result, name="my_result"),
    path("result/give-up/", student_views.give_up, name="give_up"),
    path("result/slip/", student_views.my_slip, name="my_slip"),
    path("objections/", objection_views.my_objections, name="object"),
    path("objections/<int:objection_id>/take-back/", objection_views.retract, name="retract"),
    path("objections/<int:objection_id>/evidence/<int:index>/", objection_views.evidence, name="evidence"),
]
office = [
    path("roster-check/", roster_views.roster_check, name="roster_check"),
    path("announcement/", office_views.manage, name="manage"),
    path("announcement/applicants/", applicant_views.announce_applicants, name="announce_applicants"),
    path("announcement/compare/", office_views.compare, name="compare"),
    path("announcement/runs/<int:number>/", office_views.announce, name="announce"),
    path("announcement/runs/<int:number>/changes/", office_views.affected, name="affected"),
    path("announcement/decision.docx", office_views.full_decision, name="full_decision"),
    path("announcement/versions/<int:version>/", office_views.record, name="record"),
    path("announcement/finalise/", office_views.finalise, name="finalise"),
    path("announcement/archive/", office_views.archive, name="archive"),
    path("objections/", objection_views.queue, name="queue"),
    path("objections/paper/", objection_views.key_in, name="key_in"),
    path("objections/<int:objection_id>/", objection_views.objection, name="objection"),
]

app_name = "publication"
urlpatterns = [
    path("rounds/<int:round_id>/announcements/", public_views.latest, name="latest"),
    path("rounds/<int:round_id>/announcements/decision.docx", public_views.decision, name="decision"),
    path("rounds/<int:round_id>/announcements/<int:version>/", include(of_version)),
    path("rounds/<int:round_id>/applicants/", applicant_views.public_applicants, name="applicants"),
    path("my/rounds/<int:round_id>/", include(mine)),
    path("office/rounds/<int:round_id>/", include(office)),
]
