"""Run inside a restored site: reports on its addresses and runs, then carries every round on to final."""

import hashlib
import json
from datetime import datetime, timedelta
from pathlib import Path

import time_machine
from django.test import Client
from django.utils import timezone

from tests.support.world import run_jobs
from transfer_portal.accounts.models import User
from transfer_portal.allocation.inputs import current_runs
from transfer_portal.allocation.services import start_run
from transfer_portal.applications.services import Answers, enter_paper_applications
from transfer_portal.catalog.models import Major, Student
from transfer_portal.publication.services import announce, finalise
from transfer_portal.rankings.marks import Marks
from transfer_portal.rankings.services import save_marks, sign_off
from transfer_portal.rankings.states import list_states, subjects_of
from transfer_portal.rounds.models import Round
from transfer_portal.rounds.services import close_applications, open_round


def visit(pages):
    clients, statuses, files = {}, [], {}
    for login, path, _status in pages:
        if login not in clients:
            clients[login] = Client(SERVER_NAME="localhost", raise_request_exception=False)
            if login:
                clients[login].force_login(User.objects.get(username=login))
        answer = clients[login].get(path)
        statuses.append([login, path, answer.status_code])
        if path.endswith(".json"):
            files[path] = hashlib.sha256(answer.getvalue()).hexdigest()
    return {"pages": statuses, "files": files}


def carry_on(round, officer, administrator):
    def is_at(stage):
        round.refresh_from_db()
        return round.stage == stage

    if is_at("draft"):
        open_round(officer, round)
        student = Student.objects.filter(cohort__in=round.cohorts, major__code="060101").earliest("pk")
        enter_paper_applications(officer, round, [(student, Answers([Major.objects.get(code="080901")]))])
    if is_at("applying"):
        close_applications(officer, round, "提前截止")
    if is_at("ranking"):
        for state in list_states(round, subjects_of(round)):
            place = (officer, round, state.subject, state.direction)
            if state.standing.unranked:
                save_marks(*place, {pk: Marks(rank=n) for n, pk in enumerate(state.standing.unranked, 1)})
            sign_off(*place)
        start_run(officer, round)
        run_jobs()
    if is_at("allocating"):
        announce(administrator, round, start_run(officer, round))
    with time_machine.travel(timezone.now() + timedelta(days=5)):
        finalise(administrator, round)


def report(record_path):
    record = json.loads(Path(record_path).read_text())
    rounds = Round.objects.order_by("pk")
    with time_machine.travel(datetime.fromisoformat(record["made_at"]) + timedelta(hours=1)):
        found = visit(record["pages"])
        found["current_runs"] = {
            one.stage: [run.number for run in current_runs(one)] for one in rounds if one.runs.exists()
        }
        for round in rounds:
            carry_on(round, User.objects.get(username="officer"), User.objects.get(username="admin"))
    found["stages"] = sorted(Round.objects.values_list("stage", flat=True))
    found["moved"] = {}
    for student in Student.objects.filter(has_transferred=True).order_by("pk"):
        found["moved"].setdefault(student.cohort, []).append(student.major.code)
    print(json.dumps(found))
