from django.utils import timezone

from tests.permissions.table import (
    ADMINISTRATOR,
    AUDITOR,
    EVERYONE,
    OFFICE,
    OFFICER,
    SIGNED_IN,
    Row,
    of_round,
)
from tests.support.world import run_jobs
from transfer_portal.catalog.models import Student
from transfer_portal.core.files import store
from transfer_portal.publication import objections
from transfer_portal.publication.applicants import Draft, announce_applicants
from transfer_portal.publication.corrections import start_both_runs
from transfer_portal.publication.models import ApplicantList

STUDENTS = {"student", "other_student"}


def first_version(world):
    return [world.round.pk, 1]


def objection(world):
    evidence = [{"name": "成绩单.pdf", "digest": store(b"%PDF-1.4")}]
    raised = objections.raise_objection(world.student, world.round, "面试成绩录入有误。", evidence)
    return [world.round.pk, raised.pk]


def objected_round(world):
    return objection(world)[:1]


def round_being_corrected(world):
    request = objections.request_withdrawal(world.student, world.round, "决定留在原专业。")
    objections.answer(world.officer, request, upheld=True, text="同意。")
    start_both_runs(world.officer, world.round)
    run_jobs()
    return [world.round.pk]


def round_at_odds_with_the_roster(world):
    Student.objects.filter(pk=world.application.student_id).update(is_enrolled=False, status="退学")
    world.round.quotas.update(roster_offset=30)
    return [world.round.pk]


def list_terms(world):
    today = timezone.localdate()
    return {"scope": "all", "layout": "plans", "starts_on": today, "ends_on": today}


def round_with_announced_applicants(world):
    terms = ApplicantList(round=world.round, **list_terms(world))
    announce_applicants(world.officer, terms, Draft(terms).fingerprint)
    return [world.round.pk]


ROWS = [
    Row("publication:applicants", set(), of_round, "allocating"),
    Row("publication:applicants", EVERYONE, round_with_announced_applicants, "ranking"),
    Row("publication:announce_applicants", OFFICE, round_with_announced_applicants, "ranking"),
    Row("publication:announce_applicants", OFFICE, of_round, "ranking", "choice_world", list_terms),
    Row("publication:roster_check", OFFICE, round_at_odds_with_the_roster, "allocating"),
    Row("publication:roster_check", OFFICE, of_round, "final"),
    Row("publication:latest", EVERYONE, of_round, "allocating"),
    Row("publication:latest", EVERYONE, of_round, "announced"),
    Row("publication:version", set(), first_version, "allocating"),
    Row("publication:version", EVERYONE, first_version, "announced"),
    Row("publication:version", EVERYONE, first_version, "archived"),
    Row("publication:everything", EVERYONE, first_version, "announced"),
    Row("publication:college", EVERYONE, lambda w: [w.round.pk, 1, w.informatics.pk], "announced"),
    Row("publication:major", EVERYONE, lambda w: [w.round.pk, 1, w.computing.pk], "announced"),
    Row("publication:problem", EVERYONE, first_version, "announced"),
    Row("publication:outcome", set(), first_version, "allocating"),
    Row("publication:outcome", EVERYONE, first_version, "announced"),
    Row("publication:notice", EVERYONE, first_version, "announced"),
    Row("publication:decision", set(), of_round, "announced"),
    Row("publication:decision", EVERYONE, of_round, "final"),
    Row("publication:decision", set(), of_round, "archived"),
    Row("publication:full_decision", set(), of_round, "announced"),
    Row("publication:full_decision", OFFICE, of_round, "archived"),
    Row("publication:workbook", EVERYONE, first_version, "announced"),
    Row("publication:workbook", set(), first_version, "archived"),
    Row("publication:my_result", STUDENTS, of_round, "allocating"),
    Row("publication:my_result", STUDENTS, of_round, "announced"),
    Row("publication:give_up", STUDENTS, of_round, "announced"),
    Row("publication:my_slip", set(), of_round, "announced"),
    Row("publication:my_slip", {"student"}, of_round, "final"),
    Row("publication:object", SIGNED_IN, objected_round, "announced"),
    Row("publication:retract", {"student"}, objection, "announced"),
    Row("publication:evidence", OFFICE | {"student"}, lambda w: [*objection(w), 0], "announced"),
    Row("publication:queue", OFFICE, objected_round, "announced"),
    Row("publication:key_in", OFFICER, of_round, "announced"),
    Row("publication:affected", OFFICE, lambda w: [*round_being_corrected(w), 2], "announced"),
    Row("publication:objection", OFFICE, objection, "announced"),
    Row("publication:manage", OFFICE | AUDITOR, of_round, "allocating"),
    Row("publication:manage", OFFICE | AUDITOR, round_being_corrected, "announced"),
    Row("publication:manage", OFFICE | AUDITOR, of_round, "final"),
    Row("publication:compare", OFFICER, round_being_corrected, "announced"),
    Row("publication:announce", ADMINISTRATOR, first_version, "allocating"),
    Row("publication:record", OFFICE | AUDITOR, first_version, "announced"),
    Row("publication:finalise", ADMINISTRATOR, of_round, "announced"),
    Row("publication:archive", OFFICE, of_round, "final"),
    Row("publication:latest", EVERYONE, of_round, "announced", fixture="plan_world"),
    Row("publication:everything", EVERYONE, first_version, "announced", fixture="plan_world"),
    Row("publication:my_result", STUDENTS, of_round, "announced", fixture="plan_world"),
    Row("publication:manage", OFFICE | AUDITOR, round_being_corrected, "announced", fixture="plan_world"),
    Row("publication:everything", EVERYONE, first_version, "announced", fixture="choice_world"),
    Row("publication:my_result", STUDENTS, of_round, "announced", fixture="choice_world"),
    Row("publication:manage", OFFICE | AUDITOR, round_being_corrected, "announced", fixture="choice_world"),
]
