from decimal import Decimal

import pytest
from django.urls import reverse

from tests.uploads.sheets import ROSTER_HEADER, errors, load, preview, roster_line, warnings
from transfer_portal.assessments.models import Scheme
from transfer_portal.audit.models import Entry
from transfer_portal.catalog import column_services
from transfer_portal.catalog.facts import Facts, further_keys
from transfer_portal.catalog.models import RosterColumn, Student
from transfer_portal.core.refusals import Refusal
from transfer_portal.rounds.models import EligibilityRule, Round, Stage
from transfer_portal.uploads import services
from transfer_portal.uploads.importer import importer_for
from transfer_portal.uploads.models import Upload

LIN, HE = "0241000001,林晓,金融学,2024", "0241000002,何雨,金融学,2024"
FILE = (f"{ROSTER_HEADER},处分,CET-4,宿舍", f"{LIN},警告,512,3栋", f"{HE},,,4栋")
KEEP = {"keep": ["处分", "CET-4"]}


def stored():
    return list(Student.objects.filter(cohort="2024").values_list("facts", flat=True))


def test_only_ticked_columns_are_kept_and_they_stay_kept(world, client):
    client.force_login(world.officer)
    first = preview(world.officer, "roster", *FILE)
    page = client.get(first.get_absolute_url())
    assert [name for name, _ in page.context["options"].fields["keep"].choices] == ["处分", "CET-4", "宿舍"]
    assert not any("facts" in change.after for change in first.load_plan().changes)

    client.post(first.get_absolute_url(), {"step": "options", **KEEP})
    assert not RosterColumn.objects.exists()
    client.post(Upload.objects.first().get_absolute_url(), {"step": "confirm"})
    assert further_keys() == ["column:处分", "column:CET-4"]
    assert stored() == [{"处分": "警告", "CET-4": "512"}, {"处分": "", "CET-4": ""}]

    later = preview(world.officer, "roster", f"{ROSTER_HEADER},cet4", f"{LIN},530")
    page = client.get(later.get_absolute_url())
    assert "<del>512</del> → <ins>530</ins>" in page.text
    assert [str(column.header) for column in page.context["table"].columns][2:] == ["CET-4"]
    assert "keep" not in page.context["options"].fields
    services.confirm(world.officer, later)
    assert stored()[0] == {"处分": "警告", "CET-4": "530"}


def test_template_and_export_keep_an_empty_cell_apart_from_a_fact_never_given(world, client):
    rival = (f"{ROSTER_HEADER},平均学分绩点,学分绩点", f"{LIN},3.5,70")
    load(world.officer, "roster", *FILE, options=KEEP)
    load(world.officer, "roster", *rival, options={"keep": ["学分绩点"]})
    assert stored()[0]["学分绩点"] == "70"
    client.force_login(world.officer)
    exports = [client.get(reverse("catalog:roster"), {"export": form}).getvalue() for form in ("xlsx", "csv")]
    for content in (importer_for(world.officer, "roster").template(), *exports):
        upload = services.preview(world.officer, "roster", "名册", content)
        assert upload.status == Upload.Status.UNCHANGED, errors(upload)
        assert sum(column["field"] == "facts" for column in upload.load_plan().layouts[0]["columns"]) == 3


def test_doubtful_cells_of_a_kept_column_are_pointed_out(world):
    lines = (f"{ROSTER_HEADER},处分,处分,异动", f"{LIN},警告,记过,休学", f"{HE},#N/A,,")
    upload = preview(world.officer, "roster", *lines, options={"keep": ["处分", "异动"]})
    assert "Two kept columns have this header" in errors(upload)
    assert "holds an error" in errors(upload)
    assert "takes nobody off the roster" in warnings(upload)


def test_the_officer_says_what_a_blank_means_and_drops_a_column(world, client):
    load(world.officer, "roster", *FILE, options=KEEP)
    client.force_login(world.officer)
    row = client.get(reverse("catalog:columns")).context["table"].data[0]
    assert (row["filled"], row["blank"], row["missing"]) == (1, 1, Student.objects.count() - 2)
    he, other = Student.objects.get(name="何雨", cohort="2024"), Student.objects.exclude(cohort="2024")[0]
    assert Facts().of(he, "column:处分") is None

    address = reverse("catalog:column", args=[row["pk"]])
    client.post(address, {"blank_means": "无", "seen": ""})
    assert [Facts().of(student, "column:处分") for student in (he, other)] == ["无", None]
    assert "meanwhile" in client.post(address, {"blank_means": "否", "seen": ""}).text
    lin = Student.objects.get(number="0241000001")
    assert Facts().of(lin, "column:CET-4") == Decimal(512)
    assert "警告" in client.get(reverse("catalog:student", args=[lin.pk])).text

    waiting = preview(world.officer, "roster", *FILE[:2], "0241000003,高远,金融学,2024,记过,,")
    client.post(reverse("catalog:drop_column", args=[row["pk"]]), {"reason": "不再需要"})
    assert stored() == [{"CET-4": "512"}, {"CET-4": ""}]
    assert Entry.objects.filter(action__in=["catalog.blank", "catalog.drop_column"]).count() == 2
    with pytest.raises(Refusal, match="changed after this preview"):
        services.confirm(world.officer, waiting, acknowledged=True)


def test_a_column_that_an_open_round_reads_is_guarded(world):
    student = world.application.student
    load(world.officer, "roster", *FILE, options=KEEP)
    column = RosterColumn.objects.get(name="CET-4")
    conditions = [{"any": [{"fact": "column:CET-4"}]}]
    EligibilityRule.objects.update_or_create(
        round=world.round, major=None, defaults={"conditions": conditions}
    )
    scheme = Scheme.objects.create(
        round=world.round, college=world.arts, name="甲", tie_keys=["column:CET-4"]
    )
    scheme.steps.create(position=1, name="英语", source="fact", fact="column:CET-4", weight=100)

    with pytest.raises(Refusal, match=r"a condition in .*the rule on ties of “甲”.*the step “英语”"):
        column_services.drop_column(world.officer, column)
    with pytest.raises(Refusal, match="give a reason"):
        column_services.set_blank_meaning(world.officer, column, "0", seen="")
    for header, matters in (("CET-4", True), ("处分", False)):
        upload = preview(world.officer, "roster", f"{ROSTER_HEADER},{header}", f"{roster_line(student)},1")
        assert ("reads about an applicant will change" in warnings(upload)) is matters

    Round.objects.update(stage=Stage.FINAL)
    column_services.drop_column(world.officer, column)
    assert further_keys() == ["column:处分"]
