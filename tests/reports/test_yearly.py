"""The expected rows are counted from the worlds' lists of applicants, and checked against the roster."""

import io
from collections import Counter
from datetime import datetime, timedelta

import pytest
import time_machine
from django.urls import reverse
from django.utils import timezone
from docx import Document
from openpyxl import load_workbook

from tests.support.crowd import Crowd
from tests.support.plan_world import terms
from tests.support.query_plans import plans_as_run, rows_handled, take_statistics
from tests.support.sign_in import signed_in
from transfer_portal.applications.services import withdraw_late
from transfer_portal.catalog.models import College, Major, Student
from transfer_portal.privacy.erasure.services import erase_due_rounds
from transfer_portal.privacy.policy import set_period
from transfer_portal.publication.models import Transfer
from transfer_portal.reports import tables, wording
from transfer_portal.reports.counts import Report, Totals
from transfer_portal.rounds.models import Round
from transfer_portal.rounds.plans import Wanted
from transfer_portal.rounds.services import open_round

URL = reverse("reports:yearly")
ZONE = timezone.get_default_timezone()


def by_major(report):
    table = tables.majors(report)
    return {row[1] or row[0]: row[2:] for row in [*table.rows, table.total]}


def workbook(user, **query):
    file = signed_in(user).get(URL, {"export": "xlsx", **query})
    return {sheet.title: [*sheet.values] for sheet in load_workbook(io.BytesIO(file.getvalue()))}


def revoke(application, cause=Transfer.Cause.DECLINED):
    own = Transfer.objects.filter(result__student=application.student_id)
    assert own.update(revoked_at=timezone.now(), revocation_cause=cause) == 1


@pytest.mark.parametrize(
    ("fixture", "expected"),
    [
        (
            "world",
            {
                "Computer Science": [1, 1, 100, 3, 2, 66.7, 1],
                "Software Engineering": [1, 1, 100, 2, 1, 50, 0],
                "Finance": [2, 1, 50, 2, 1, 50, 0],
                "History": [3, 1, 33.3, 0, 0, None, -1],
                "In all": [7, 4, 57.1, 7, 4, 57.1, 0],
            },
        ),
        (
            "plan_world",
            {
                "Computer Science": [1, 1, 100, 3, 2, 66.7, 1],
                "Software Engineering": [2, 1, 50, 1, 1, 100, 0],
                "Finance": [3, 2, 66.7, 3, 2, 66.7, 0],
                "History": [3, 2, 66.7, 2, 1, 50, -1],
                "In all": [9, 6, 66.7, 9, 6, 66.7, 0],
            },
        ),
        (
            "choice_world",
            {
                "Computer Science": [1, 1, 100, 4, 1, 0, 25, 0],
                "Software Engineering": [1, 0, 0, 1, 1, 0, 100, 1],
                "Finance": [2, 1, 50, 0, 1, 1, None, 0],
                "History": [2, 2, 100, 1, 1, 0, 100, -1],
                "In all": [6, 4, 66.7, 6, 4, 1, 50, 0],
            },
        ),
    ],
)
def test_the_figures_of_each_kind_of_round(request, fixture, expected):
    world = request.getfixturevalue(fixture)
    before = Counter(str(student.major) for student in Student.objects.all())
    report = Report([world.reach("final").round])
    assert by_major(report) == expected
    after = Counter(str(student.major) for student in Student.objects.all())
    assert {name: row[-1] for name, row in expected.items()} == {
        name: after[name] - before[name] for name in expected
    }


def test_withdrawn_excluded_and_revoked_applicants(world):
    withdrawn, excluded = world.applications[5:]
    world.reach("ranking")
    withdraw_late(world.officer, withdrawn, "本人放弃")
    world.rank_everyone()
    excluded.ranking_entries.update(position=None, exclusion="缺考")
    world.reach("final")
    revoke(world.applications[3])

    report = Report([world.round])
    assert report.total == Totals(applicants=6, excluded=1, listed=4, revoked=1, withdrawn=1)
    assert wording.conclusion(report) == "Of 6 applicants, 3 changed major: a success rate of 50.0%."
    assert {row[0]: row[1:] for row in tables.colleges(report).rows} == {
        "School of Informatics": [2, 2, 100, 4, 2, 50, 0],
        "School of Economics": [2, 1, 50, 2, 1, 50, 0],
        "School of Humanities": [2, 0, 0, 0, 0, None, 0],
    }
    assert tables.college_flows(report).rows == [
        ["School of Informatics", "School of Economics", 1, 33.3],
        ["School of Economics", "School of Informatics", 1, 33.3],
    ]
    assert len(tables.major_flows(report).rows) == 3
    assert tables.revocations(report).rows == [["The student declined the transfer", 1]]


def test_renaming_and_erasing_change_nothing_and_no_student_is_named(choice_world, data_dir):
    world = choice_world.reach("final")
    revoke(world.application)
    sheets = workbook(world.officer)
    document = Document(io.BytesIO(signed_in(world.officer).get(URL, {"export": "docx"}).getvalue()))
    assert "3 of 6 applicants changed major" in document.paragraphs[1].text
    last = [cell.text for cell in document.tables[-1].rows[-1].cells]
    assert last == ["In all", "", "6", "3", "50.0", "6", "3", "1", "33.3", "0"]
    everything = str(sheets) + document.element.xml + signed_in(world.officer).get(URL).text
    assert not [one for one in Student.objects.all() if one.name in everything or one.number in everything]

    Major.objects.filter(pk=world.finance.pk).update(name_en="Banking", college=world.arts)
    College.objects.filter(pk=world.arts.pk).update(name_en="School of Arts")
    set_period(world.administrator, 1, revision=0, confirmed=True)
    with time_machine.travel(timezone.now() + timedelta(days=30)):
        erase_due_rounds()
    assert world.round.erased_count == 6
    assert workbook(world.officer) == sheets


def test_a_year_adds_its_rounds_up_and_looks_back(db):
    crowds = [Crowd(cohort, size) for cohort, size in [("2022", 20), ("2023", 30), ("2024", 40)]]
    # The last opened in 2024 by the university's clock, and in 2023 by UTC.
    for crowd, opening in zip(crowds, [(2023, 5, 1), (2024, 9, 1), (2024, 1, 1)], strict=True):
        crowd.finish()
        Round.objects.filter(pk=crowd.round.pk).update(opens_at=datetime(*opening, tzinfo=ZONE))
    unfinished = Crowd("2025", 8).round
    Round.objects.filter(pk=unfinished.pk).update(opens_at=datetime(2024, 12, 1, tzinfo=ZONE))
    moved = Counter(Student.objects.filter(has_transferred=True).values_list("cohort", flat=True))
    client = signed_in(crowds[0].office)

    page = client.get(URL)
    assert f"In 2024, {moved['2023'] + moved['2024']} of 70 applicants changed major" in page.text
    assert f"The year before, {moved['2022']} of 20 did" in page.text
    assert "Not final yet, and so left out: 2025级转专业." in page.text
    trend = tables.trend(page.context["report"]).rows
    assert [(row[0], row[2], row[5]) for row in trend] == [
        ("2023", 20, moved["2022"]),
        ("2024", 40, moved["2024"]),
        ("2024", 30, moved["2023"]),
    ]
    assert "of 20 applicants" in client.get(URL, {"year": 2023}).text
    assert "Of 50 applicants" in client.get(URL, {"rounds": [one.round.pk for one in crowds[:2]]}).text
    for query in ({"year": 1999}, {"year": "x"}, {"rounds": unfinished.pk, "export": "docx"}):
        assert "There is no final round for this choice" in client.get(URL, query).text


def test_a_student_who_applies_again_counts_in_both_rounds(plan_world):
    world, first = plan_world, plan_world.reach("final").round
    world.create_round(name="第二批")
    world.set_table(Wanted(None, terms(world.software, seats=1)))
    open_round(world.officer, world.round)
    world.application_of(world.other_application.student, world.software)
    Major.objects.filter(pk=world.software.pk).update(name_en="Software")
    report = Report([first, world.reach("final").round])
    assert (report.total.applicants, report.total.transfers) == (10, 7)
    assert "the applicants are 9 different students" in wording.sections(report)[0].text
    assert by_major(report)["Software"] == [2, 1, 50, 2, 2, 100, 1]


@pytest.mark.parametrize("language", ["en", "zh-hans"])
def test_a_round_in_which_nobody_moves_still_has_a_report(world, language):
    world.round.quotas.update(floor=20, ceiling=20)
    Round.objects.update(mechanism="cmt-ec")
    client = signed_in(world.reach("final").officer)
    for ending in ("", "docx", "xlsx"):
        assert client.get(URL, {"export": ending}, headers={"accept-language": language}).status_code == 200
    assert "Nobody changed major." in client.get(URL).text


@pytest.mark.postgresql
def test_counting_stays_linear_on_stale_statistics(db):
    Crowd("2024", 20).finish()
    take_statistics()
    crowd = Crowd("2025", 400)
    crowd.finish()
    with plans_as_run() as plans:
        Report([crowd.round])
    assert 400 < max(rows_handled(plan["Plan"]) for plan in plans) < 50 * 400
