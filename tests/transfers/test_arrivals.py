import pytest
from django.core.exceptions import PermissionDenied
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import translation

from tests.publication.steps import visitor
from tests.transfers.steps import exported, names, on_roster, revoked, transfer_of, url
from transfer_portal.applications.models import Application
from transfer_portal.audit.models import Entry
from transfer_portal.core.refusals import Refusal
from transfer_portal.publication.models import Transfer
from transfer_portal.transfers.arrivals import assign_classes, record_reporting
from transfer_portal.transfers.queries import next_step, progress_of, transfers_for


def test_a_college_is_told_and_gets_its_own_arrivals_and_leavers_with_contact_details(world):
    on_roster(world).update(class_name="金融2501", gender="女", phone="13800000001", email="a@example.edu")
    on_roster(world, 3).update(phone="13800000002")
    Application.objects.filter(pk=world.application.pk).update(phone="13900000001")
    college = visitor(world.reach("announced").college)
    assert "once the round is final" in college.get(url(world, "list")).text

    notice = world.reach("final").college.notices.first()
    assert "Your college's arrivals: 3. Its leavers: 2." in notice.body_en
    assert notice.link == url(world, "list")
    arrivals = exported(world, world.college, "list")
    assert [row["联系电话"] for row in arrivals] == ["13900000001", "", "13800000002"]
    assert {"女", "金融2501", "a@example.edu", "未报到"} < set(arrivals[0].values())
    assert names(exported(world, world.college, "list", q="金融25")) == ["李雨桐"]
    assert names(exported(world, world.college, "list", major=world.software.pk)) == ["张浩然"]
    assert names(exported(world, world.college, "leavers")) == ["张浩然", "刘欣怡"]
    assert exported(world, world.other_college, "list") == []
    assert exported(world, world.other_college, "list", major=world.computing.pk) == []
    assert names(exported(world, world.other_college, "leavers")) == ["陈宇轩"]
    assert len(exported(world, world.officer, "list")) == 4


def test_the_list_takes_as_many_queries_for_many_rows_as_for_one(world):
    client, counts = visitor(world.reach("final").college), []
    for words in ("0251", "李雨桐", "0251"):
        with CaptureQueriesContext(connection) as captured:
            assert ("张浩然" in client.get(url(world, "list"), {"q": words}).text) == (words == "0251")
        counts.append(len(captured))
    assert counts[1] == counts[2]


def test_ticked_students_get_a_class_for_each_major_and_cohort(world):
    world.add_student(world.computing, class_name="计科2501")
    world.add_student(world.computing, class_name="计科2401", cohort="2024")
    college = visitor(world.reach("final").college)
    ticked = [transfer_of(world, position).pk for position in (0, 1, 3)]
    form = college.post(f"{url(world, 'ticked')}?state=no-class", {"action": "class", "ticked": ticked}).url
    page = college.get(form).text
    assert '<option value="计科2501">' in page
    assert "计科2401" not in page
    typed = {f"class-{world.computing.pk}-2025": "计科2501", f"class-{world.software.pk}-2025": ""}
    assert "This field is required" in college.post(form, typed).text
    typed[f"class-{world.software.pk}-2025"] = " 软工2502 "
    for _again in range(2):
        assert college.post(form, typed).url == f"{url(world, 'list')}?state=no-class"

    assert [on_roster(world, n).get().class_name for n in range(4)] == [
        "计科2501",
        "软工2502",
        "",
        "计科2501",
    ]
    assert transfer_of(world, 1).to_class == "软工2502"
    assert Entry.objects.filter(action="transfer.class").count() == 3
    assert world.student.student.notices.filter(body_zh__contains="计科2501").count() == 1
    assert (
        "计科2501" in visitor(world.student).get(reverse("publication:my_result", args=[world.round.pk])).text
    )


def test_a_college_that_only_loses_students_is_sent_to_its_leavers(world):
    world.reach("final")
    links = [one.notices.first().link for one in (world.college, world.other_college)]
    assert links == [url(world, "list"), url(world, "leavers")]


def test_a_class_from_the_roster_counts_until_it_is_taken_back(world):
    on_roster(world.reach("final")).update(class_name="计科2509")
    on_roster(world, 3).update(major=world.history, class_name="历史2501")
    (row,) = exported(world, world.college, "list", q="计科2509", sort="to_class")
    assert (row["姓名"], row["转入班级"]) == ("李雨桐", "计科2509")
    assert names(exported(world, world.college, "list", state="no-class")) == ["张浩然", "陈宇轩"]
    assert "计科2509" in visitor(world.officer).get(url(world, "slips")).text

    assign_classes(world.college, world.round, {transfer_of(world, 1).pk: "软工2501"})
    ticked = [transfer_of(world, position).pk for position in (0, 1, 3)]
    visitor(world.college).post(url(world, "ticked"), {"action": "unclass", "ticked": ticked})
    assert [on_roster(world, n).get().class_name for n in (0, 1, 3)] == ["", "", "历史2501"]
    assert progress_of(transfers_for(world.college, world.round)).no_class == 3
    assert Entry.objects.filter(action="transfer.unclass").count() == 2
    assert world.student.student.notices.filter(title_en="You have no class yet").count() == 1

    on_roster(world).update(class_name="计科2509")
    assert revoked(world).new_class == "计科2509"
    with translation.override("zh-hans"):
        assert str(transfer_of(world)) == f"李雨桐（{world.student.student.number}）"


def test_a_class_does_not_follow_a_student_who_has_moved_on(world):
    on_roster(world.reach("final")).update(major=world.history, class_name="历史2501")
    assign_classes(world.officer, world.round, {transfer_of(world).pk: "计科2501"})
    assert (transfer_of(world).to_class, on_roster(world).get().class_name) == ("计科2501", "历史2501")


def test_reporting_is_recorded_in_bulk_and_taken_back_and_the_next_step_follows(world):
    college = visitor(world.reach("final").college)
    own = [transfer_of(world, position).pk for position in (0, 1, 3)]
    college.post(url(world, "ticked"), {"action": "report", "ticked": own})
    college.post(url(world, "ticked"), {"action": "unreport", "ticked": own[1]})
    assert names(exported(world, world.college, "list", state="not-reported")) == ["张浩然"]
    assert "未编班 3 人，未报到 1 人" in next_step(world.round, world.college)[0]

    first = transfer_of(world).reported_at
    record_reporting(world.college, world.round, own, has_reported=True)
    assert transfer_of(world).reported_at == first
    assign_classes(world.college, world.round, dict.fromkeys(own, "实验班"))
    revoked(world, 2)
    assert next_step(world.round, world.college)[0].endswith("转入 3 人，转出 1 人。")
    assert next_step(world.round, world.officer)[2] == "transfers:final_list"
    assert next_step(world.round, world.other_college)[2] == "transfers:leavers"


def test_nothing_is_saved_with_a_student_who_is_revoked_or_not_the_colleges(world):
    own, leaver = transfer_of(world.reach("final")).pk, transfer_of(world, 2).pk
    for ids, words in [
        ([], "Tick at least one"),
        ([own, leaver], "not among your college's arrivals"),
        ([own, revoked(world, 3).pk], "revoked, so nothing was saved: 陈宇轩"),
    ]:
        with pytest.raises(Refusal, match=words):
            record_reporting(world.college, world.round, ids, has_reported=True)
        with pytest.raises(Refusal, match=words):
            assign_classes(world.college, world.round, dict.fromkeys(ids, "计科2501"))
    with pytest.raises(PermissionDenied):
        record_reporting(world.college, world.reach("archived").round, [own], has_reported=True)
    assert set(Transfer.objects.values_list("to_class", "reported_at")) == {("", None)}
    record_reporting(world.officer, world.round, [own], has_reported=True)
    assert transfer_of(world).reported_at
