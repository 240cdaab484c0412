"""Paper applications with a column for each choice."""

import pytest

from tests.applications.test_choices import allow
from tests.applications.test_plans import client_of
from tests.uploads.sheets import errors, preview, warnings
from transfer_portal.core.refusals import Refusal
from transfer_portal.sheets import APPLICATIONS, read
from transfer_portal.uploads.importer import importer_for
from transfer_portal.uploads.services import confirm, import_file, preview_again

HEADER = "学号,姓名,原专业,第一志愿,第二志愿,第三志愿"


@pytest.fixture
def student(choice_world):
    return choice_world.add_student(choice_world.finance)


def paper(world, student, choices, header=HEADER):
    row = f"{student.number},{student.name},{student.major.name},{choices}"
    return preview(world.officer, "applications", header, row, round_id=world.round.pk)


def test_the_columns_become_choices_in_order_and_the_template_gives_them_back(choice_world, student):
    world = choice_world
    upload = paper(world, student, "历史学,080902,")
    page = client_of(world.officer).get(upload.get_absolute_url(), {"export": "csv"}).getvalue().decode()
    assert "First choice,Second choice" in page
    assert "History,Software Engineering" in page
    confirm(world.officer, upload)
    assert student.applications.get().majors == [world.history, world.software]

    importer = importer_for(world.officer, "applications", world.round.pk)
    assert [column.header for column in importer.columns][3:5] == ["First choice", "Second choice"]
    (row,) = read(importer.template(), APPLICATIONS).rows
    assert [choice.major for choice in row.choices] == ["History", "Software Engineering"]
    import_file(world.officer, "applications", "申请.xlsx", importer.template(), round_id=world.round.pk)
    assert student.applications.get().version == 1


@pytest.mark.parametrize(
    ("choices", "cause"),
    [
        ("软件工程,历史学,", "History (Second choice): This major can only be a first choice."),
        ("软件工程,金融学,", "Finance (Second choice): This is the current major."),
        ("软件工程,软件工程,", "already chosen this major"),
        ("软件工程,炼金术,", "炼金术"),
        ("历史学,软件工程,计算机科学与技术", "more choices than the round allows"),
    ],
)
def test_a_bad_choice_refuses_the_file(choice_world, student, choices, cause):
    assert cause in errors(paper(choice_world, student, choices))


def test_a_shorter_list_is_shown_as_a_replacement_and_the_earlier_file_restores_it(choice_world, student):
    world = choice_world
    first = confirm(world.officer, paper(world, student, "历史学,软件工程,"))
    shorter = paper(world, student, "历史学", header="学号,姓名,原专业,拟转入专业")
    assert "replaces the student's application to History (First choice), Software" in warnings(shorter)
    confirm(world.officer, shorter, acknowledged=True)
    assert student.applications.get().majors == [world.history]
    confirm(world.officer, preview_again(world.officer, first), acknowledged=True)
    assert student.applications.get().majors == [world.history, world.software]


def test_without_the_column_a_later_choice_that_drops_a_year_counts_as_consent(plan_world):
    world, student = allow(plan_world, 2), plan_world.add_student(plan_world.finance, cohort="2024")
    assert "accept dropping a year" in errors(
        paper(world, student, "历史学,软件工程,,否", f"{HEADER},是否同意降级")
    )
    confirm(world.officer, paper(world, student, "历史学,软件工程,"), acknowledged=True)
    assert student.applications.get().accepts_lower_year


def test_a_round_with_one_choice_never_drops_a_second_in_silence(world):
    student = world.add_student(world.finance)
    upload = paper(world, student, "历史学,软件工程,")
    assert "This column is not read" in warnings(upload)
    assert "allow several choices in the round's settings" in warnings(upload)
    with pytest.raises(Refusal):
        confirm(world.officer, upload)
    confirm(world.officer, upload, acknowledged=True)
    assert student.applications.get().majors == [world.history]
