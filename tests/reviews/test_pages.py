import re
from unittest.mock import patch

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from tests.reviews.steps import (
    REFUSE,
    cases,
    require_fact,
    returned,
    rule_on,
    send_back,
    set_reviewer,
    states,
)
from tests.support.crowd import Crowd
from tests.support.query_plans import plans_as_run, rows_handled, take_statistics
from tests.support.sign_in import signed_in
from transfer_portal.core.evidence import field_name
from transfer_portal.reviews.models import Review
from transfer_portal.reviews.queries import cases_for


def queue(world, **query):
    return reverse("reviews:queue", args=[world.round.pk], query=query)


def ticked(response):
    return re.findall(r'name="tickets" value="([^"]+)"[^>]* checked', response.text)


def test_bulk_acceptance_names_unknown_facts_and_keeps_the_ticks(world):
    require_fact(set_reviewer(world, "receiving"), "色盲", world.software)
    rule_on(world, world.college, cases(world, 0)[0], REFUSE)
    client = signed_in(world.college)
    tickets = ticked(client.get(queue(world, tick=1)))
    assert len(tickets) == 4
    for bad in ([], ["1-x"]):
        assert "Tick the cases" in client.post(queue(world), {"tickets": bad, "decision": "accepted"}).text
    data = {"tickets": tickets, "decision": "accepted"}
    refused = client.post(queue(world), data)
    assert world.applications[1].student.name in refused.context["form"].errors["has_checked"][0]
    assert ticked(refused) == tickets
    assert "Cases decided: 4" in client.post(queue(world), data | {"has_checked": "on"}, follow=True).text
    assert states(world, 0) == ["refused"]

    def found(**query):
        return len(client.get(queue(world, **query)).context["table"].rows)

    assert (found(state="accepted"), found(state="undecided"), found(unknowns="some")) == (4, 0, 2)
    assert (found(major=world.computing.code), found(q=world.application.student.name)) == (3, 1)
    assert "有违纪处分" in client.get(queue(world, export="csv")).getvalue().decode()


def test_save_and_next_walks_the_filtered_queue_and_a_stale_form_keeps_its_text(world):
    set_reviewer(world, "receiving")
    client, query = signed_in(world.college), f"?major={world.computing.code}"
    first, second, third = (
        one for one in cases_for(world.college, world.round) if one.major == world.computing
    )
    rule_on(world, world.officer, second, REFUSE)
    data = {"decision": "refused", "reason": "绩点不足", "next": ""}
    stale = client.post(second.get_absolute_url(), data | {"tickets": second.ticket})
    assert all(text in stale.text for text in ("somebody else decided", "绩点不足", "有违纪处分"))
    assert second.ticket not in stale.text
    for case, following in ((third, first.get_absolute_url()), (first, queue(world))):
        response = client.post(case.get_absolute_url() + query, data | {"tickets": case.ticket})
        assert response.url == following + query


def test_a_college_learns_no_other_choice(choice_world):
    w = set_reviewer(choice_world, "home")
    require_fact(w, "色盲", w.computing)
    whole, apart = cases(w, 1)
    rule_on(w, w.officer, apart, REFUSE)
    client = signed_in(w.other_college)
    for url in (queue(w), whole.get_absolute_url(), queue(w, export="csv")):
        text = client.get(url).getvalue().decode()
        assert w.applications[1].student.number in text
        assert not any(word in text for word in ("Computer Science", "Finance", "色盲", "有违纪处分"))
    assert len(client.get(queue(w, major=w.finance.code)).context["table"].rows) == 2
    assert client.get(apart.get_absolute_url()).status_code == 404
    computing, finance = cases(set_reviewer(w, "receiving"), 1)
    client = signed_in(w.college)
    assert "Finance" not in client.get(computing.get_absolute_url()).text
    assert client.get(finance.get_absolute_url()).status_code == 404


def test_the_student_supplies_material_and_the_reviewer_sees_it(world):
    case = returned(set_reviewer(world, "office").reach("ranking"))
    client, url = signed_in(world.student), reverse("reviews:supply", args=[world.round.pk])
    assert "缺成绩单" in client.get(url).text

    def send(content):
        file = SimpleUploadedFile("补交.pdf", content)
        return client.post(url, {"requests": case.review.pk, "evidence": file})

    assert "not a PDF" in send(b"text").text
    assert send(b"%PDF-1.4").url == reverse("desks:timeline", args=[world.round.pk])
    page = signed_in(world.officer).get(case.get_absolute_url()).text
    assert "Material has come" in page
    assert reverse("applications:evidence", args=[world.round.pk, world.application.pk, 2, 0]) in page
    rule_on(world, world.officer, cases(world, 0)[0], REFUSE)
    assert "takes no more material" in send(b"%PDF-1.5").text
    assert [len(review.supplied) for review in Review.objects.all()] == [1, 0]


def test_a_supplied_material_reaches_only_the_college_that_asks_for_it(choice_world):
    w = set_reviewer(choice_world, "receiving")
    w.round.plans.filter(majors=w.history).update(materials=[{"name": "作品集", "required": True}])
    w.applications.append(w.add_application(w.finance, w.history, w.computing))
    for case in cases(w, -1):
        rule_on(w, w.officer, case, send_back())
    history, computing = cases(w, -1)
    client = signed_in(w.account_of(history.application.student))

    def send(case, **files):
        files[field_name("material", "作品集")] = SimpleUploadedFile("论文.pdf", b"%PDF-1.4")
        return client.post(
            reverse("reviews:supply", args=[w.round.pk]), {"requests": case.review.pk, **files}
        )

    assert "Tick the request" in send(computing, evidence=SimpleUploadedFile("a.pdf", b"%PDF-1.5")).text
    assert send(history).status_code == 302
    assert states(w, -1) == ["supplied", "returned"]
    page = signed_in(w.other_college).get(history.get_absolute_url())
    assert (len(page.context["summary"].evidence), page.context["summary"].lacking) == (1, [])
    assert "论文" not in signed_in(w.college).get(computing.get_absolute_url()).text


def test_a_long_queue_is_read_only_as_far_as_its_page(db, monkeypatch):
    crowd = Crowd("2025", 60)
    numbers = [student.number for student in crowd.students]
    Review.objects.filter(application__student__number__in=[numbers[1], numbers[57]]).delete()
    for name, value in {
        "views.MAX_READ_WHOLE": 20,
        "views.CASES_PER_PAGE": 5,
        "queue.FIRST_BATCH": 8,
    }.items():
        monkeypatch.setattr(f"transfer_portal.reviews.{name}", value)
    client = signed_in(crowd.office)

    def shown(**query):
        rows = client.get(queue(crowd, **query)).context["table"].paginated_rows
        return [row.record.application.student.number for row in rows]

    with patch("transfer_portal.reviews.queue.cases_for", wraps=cases_for) as built:
        assert shown() == numbers[:5]
    assert [len(call.args[2]) for call in built.call_args_list] == [8]
    assert (shown(page=2), shown(page=99), shown(page="x")) == (numbers[5:10], numbers[55:], numbers[:5])
    assert shown(state="waiting") == [numbers[1], numbers[57]]
    assert shown(state="refused", home=crowd.majors[0].code) == numbers[::20]
    assert "Rows:" not in client.get(queue(crowd)).text
    counts = dict(client.get(queue(crowd, whole=1, state="refused")).context["counts"])
    assert (counts["waiting"], counts["refused"], counts["accepted"]) == (2, 6, 52)
    assert len(client.get(queue(crowd, export="csv")).getvalue().splitlines()) == 61


@pytest.mark.postgresql
def test_the_queue_stays_linear_on_stale_statistics(db):
    Crowd("2024", 20)
    take_statistics()
    crowd = Crowd("2025", 600)
    with plans_as_run() as plans:
        assert signed_in(crowd.office).get(queue(crowd, whole=1)).status_code == 200
    assert 300 < max(rows_handled(plan["Plan"]) for plan in plans) < 50 * 600
