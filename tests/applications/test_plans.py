"""Applying in a round with a table of plans."""

import csv
import io
from dataclasses import replace

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.urls import reverse

from tests.reviews.steps import pdf
from tests.support.plan_world import VETERAN, terms
from transfer_portal.applications.access import visible_to
from transfer_portal.applications.services import Answers, submit
from transfer_portal.catalog.models import Student
from transfer_portal.core.refusals import Refusal
from transfer_portal.rounds.plans import Wanted
from transfer_portal.sheets import write_csv
from transfer_portal.uploads.services import import_file

PROOF = [{"name": "退役证.pdf", "digest": "0" * 64}]


def newcomer(world, home, cohort="2025"):
    return world.account_of(world.add_student(home, cohort=cohort))


def client_of(user):
    client = Client()
    client.force_login(user)
    return client


def form_url(world, major):
    return reverse("applications:apply", args=[world.round.pk, major.pk])


def test_major_cohort_and_route_pick_one_plan(plan_world):
    world = plan_world
    choices = [one.choices.get() for one in world.applications]
    assert [(one.plan, one.cohort_joined) for one in choices[:4]] == [
        (world.shared, "2025"),
        (world.shared, "2025"),
        (world.finance_2025, "2025"),
        (world.finance_2024, "2024"),
    ]
    assert choices[8].plan == world.veterans


def test_origin_picks_the_plan_and_its_college_reads_the_application(plan_world):
    world = plan_world
    physics = world.add_major("070201", "物理学", "Physics", world.informatics)
    world.set_table(
        *world.table(),
        Wanted(None, replace(terms(physics, seats=1, open_to="own-college"), college=world.arts.name)),
        reason="增设",
    )
    with pytest.raises(Refusal, match="only students of its own college"):
        submit(newcomer(world, world.software), world.round, Answers([physics]))
    world.set_table(
        *world.table()[:5], Wanted(6, replace(world.table()[5].terms, open_to="anyone")), reason="放开"
    )
    application = submit(newcomer(world, world.finance), world.round, Answers([physics]))
    assert application in visible_to(world.other_college)
    assert application not in visible_to(world.college)


@pytest.mark.parametrize(
    ("cohort", "answers", "cause"),
    [
        ("2024", {}, "only those who accept dropping a year"),
        ("2025", {"route": VETERAN}, "Attach evidence"),
        ("2025", {"route": "创业", "evidence": PROOF}, f"only by these routes: Ordinary, {VETERAN}"),
    ],
)
def test_an_application_that_no_plan_takes_is_refused(plan_world, cohort, answers, cause):
    user = newcomer(plan_world, plan_world.history, cohort)
    with pytest.raises(Refusal, match=cause):
        submit(user, plan_world.round, Answers([plan_world.computing], **answers))
    assert not user.student.applications.exists()


def test_a_change_of_route_moves_the_choice_and_keeps_the_old_version(plan_world):
    world, user = plan_world, newcomer(plan_world, plan_world.history)
    submit(user, world.round, Answers([world.software]))
    submit(user, world.round, Answers([world.computing], evidence=[pdf("退役证")], route=VETERAN), version=1)
    application = user.student.applications.get()
    assert list(application.choices.values_list("position", "plan", "major")) == [
        (1, world.veterans.pk, world.computing.pk)
    ]
    assert [(one.majors, one.route) for one in application.versions.all()] == [
        ([world.computing], VETERAN),
        ([world.software], ""),
    ]


@pytest.mark.parametrize(("accepts", "joined"), [(True, "2025"), (False, "2024")])
def test_a_lower_cohort_set_by_the_college_lapses_with_the_consent(plan_world, accepts, joined):
    application = plan_world.applications[3]
    application.choices.update(to_cohort="2025")
    answers = Answers([plan_world.finance], "改写", accepts)
    assert (
        submit(plan_world.account_of(application.student), plan_world.round, answers, version=1)
        .choices.get()
        .cohort_joined
        == joined
    )


def test_a_student_reads_the_seats_and_the_dropped_year_before_applying(plan_world):
    world = plan_world
    world.add_major("070201", "物理学", "Physics", world.informatics)
    world.set_table(
        *world.table()[:3], Wanted(4, terms(world.history, seats=7)), world.table()[4], reason="增加"
    )
    url = reverse("applications:choose", args=[world.round.pk])
    older, younger = (
        client_of(newcomer(world, world.finance, cohort)).get(url).text for cohort in ("2024", "2025")
    )
    assert "Seats: 2, shared with Software Engineering." in older
    assert "Seats: 7." in older
    assert "joins the cohort 2025" in older
    assert "joins the cohort" not in younger
    assert "Physics" not in older
    assert "ceiling" not in older


def test_the_form_asks_only_what_the_plan_needs(plan_world):
    world = plan_world
    older, younger = (client_of(newcomer(world, world.history, cohort)) for cohort in ("2024", "2025"))

    def asked(client, major):
        return client.get(form_url(world, major)).context["form"].fields.keys() & {
            "route",
            "accepts_lower_year",
        }

    assert asked(younger, world.software) == set()
    assert asked(younger, world.computing) == {"route"}
    assert asked(older, world.software) == asked(older, world.finance) == {"accepts_lower_year"}


def test_declining_a_dropped_year_is_stopped_on_the_form(plan_world):
    client = client_of(newcomer(plan_world, plan_world.history, "2024"))
    data = {"statement": "理由", "accepts_lower_year": "no", "version": 0, "step": "check"}
    form = client.post(form_url(plan_world, plan_world.software), data).context["form"]
    assert list(form.errors) == ["accepts_lower_year"]
    page = client.post(
        form_url(plan_world, plan_world.software),
        {**data, "accepts_lower_year": "yes", "step": "submit"},
        follow=True,
    )
    assert "2025 (dropping a year)" in page.text


def test_a_route_is_claimed_with_evidence_on_the_form(plan_world):
    user = newcomer(plan_world, plan_world.history)
    client, url = client_of(user), form_url(plan_world, plan_world.computing)
    data = {"statement": "理由", "route": VETERAN, "version": 0, "step": "check"}
    assert list(client.post(url, data).context["form"].errors) == ["evidence"]
    check = client.post(url, {**data, "evidence": SimpleUploadedFile("证.pdf", b"%PDF-1.7")})
    assert f'name="route" value="{VETERAN}"' in check.text
    client.post(url, {**data, "attached": check.context["form"].signed_evidence(), "step": "submit"})
    assert user.student.applications.get().choices.get().plan == plan_world.veterans


def test_the_list_is_filtered_by_college_and_cohort(plan_world):
    world, client = plan_world, client_of(plan_world.officer)
    url = reverse("applications:list", args=[world.round.pk])
    Student.objects.update(class_name="一班")
    numbers = [one.student.number for one in world.applications]

    def found(**query):
        text = client.get(url, {"export": "csv", **query}).getvalue().decode("utf-8-sig")
        rows = list(csv.DictReader(io.StringIO(text)))
        assert all(row["Class"] == "一班" for row in rows)
        return {numbers.index(row["Student number"].strip()) for row in rows}

    assert found(home_college=world.informatics.pk) == {2, 3, 7}
    assert found(college=world.informatics.pk) == {0, 1, 4, 8}
    assert found(college=world.business.pk, cohort="2024") == {3}
    assert (
        "Nothing matches" in client.get(url, {"home_college": world.arts.pk, "college": world.arts.pk}).text
    )


def upload(world, student, **cells):
    row = {"学号": student.number, "姓名": student.name, "原专业": student.major.name, **cells}
    import_file(
        world.officer,
        "applications",
        "申请.csv",
        write_csv(list(row), [list(row.values())]),
        round_id=world.round.pk,
    )


def test_on_paper_a_lower_cohort_counts_as_accepted_only_without_the_column(plan_world):
    student = plan_world.add_student(plan_world.history, cohort="2024")
    for cell in ("否", ""):
        with pytest.raises(Refusal, match="accept dropping a year"):
            upload(plan_world, student, 拟转入专业="软件工程", 是否同意降级=cell)
    upload(plan_world, student, 拟转入专业="软件工程")
    assert student.applications.get().accepts_lower_year


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ({"年级": "2024"}, "in the cohort 2025"),
        ({"申请类别": "创业"}, "only by these routes"),
        ({"第二志愿": "金融学"}, "Only one choice"),
    ],
)
def test_a_paper_row_that_would_pick_another_plan_is_refused(plan_world, cells, cause):
    student = plan_world.add_student(plan_world.history)
    with pytest.raises(Refusal, match=cause):
        upload(plan_world, student, 拟转入专业="计算机科学与技术", **cells)
    assert not student.applications.exists()
