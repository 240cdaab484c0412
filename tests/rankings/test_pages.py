from decimal import Decimal

import pytest
from django.db import connection
from django.db.models import Q
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from tests.rankings.conftest import Clerk
from tests.rankings.sample import client_of
from transfer_portal.applications.services import withdraw_late
from transfer_portal.catalog.models import College
from transfer_portal.rankings import scopes
from transfer_portal.rankings.marks import Marks, Scoring
from transfer_portal.rankings.services import sign_off
from transfer_portal.rounds.models import Quota
from transfer_portal.rounds.quotas import add_head_count_plans


class Form:
    """A page's form, posted as a browser would: what it shows, with some changes."""

    def __init__(self, clerk, route, query=""):
        self.client, self.url = (
            client_of(clerk.world.college),
            clerk.state.url(route.removeprefix("rankings:")) + query,
        )
        form = self.client.get(self.url).context["form"]
        self.values = {field.name: "" if field.value() is None else field.value() for field in form}

    def post(self, changes):
        return self.client.post(self.url, self.values | changes, follow=True).text


def typed(clerk, column, *values):
    return {f"{column}-{pk}": value for pk, value in zip(clerk.ids, values, strict=False)}


def test_marks_are_typed_on_the_page_in_any_usual_form(clerk):
    Form(clerk, "rankings:edit").post(
        typed(clerk, "rank", "第2名", "", "１") | typed(clerk, "exclusion", "", "缺考")
    )
    assert (clerk.order, clerk.state.status) == ([2, 0], "ready")


def test_a_failed_form_keeps_what_was_typed(clerk):
    form = Form(clerk, "rankings:edit")
    page = form.post(typed(clerk, "score", "87.25", "八十", "NaN") | typed(clerk, "rank", "0"))
    assert all(
        text in page for text in ('value="87.25"', 'value="八十"', "not a number", "whole number from 1")
    )
    clerk.save(1, 2, 3)
    page = form.post(typed(clerk, "score", "87.25"))
    assert "changed after you opened" in page
    assert 'value="87.25"' in page
    assert clerk.order == [0, 1, 2]


def test_a_withdrawal_while_typing_loses_nothing(clerk):
    form = Form(clerk, "rankings:edit")
    withdraw_late(clerk.world.officer, clerk.applications[0], "本人放弃")
    page = form.post(typed(clerk, "rank", 1, 77, 2))
    assert "has left this list" in page
    assert 'value="77"' in page


def test_a_long_list_is_typed_page_by_page(clerk):
    world = clerk.world
    for _more in range(70):
        world.add_application(world.finance, world.computing)
    for query in ("", "?page=2"):
        form = Form(clerk, "rankings:edit", query)
        form.post({name: name.partition("-")[2] for name in form.values if name.startswith("score-")})
    assert clerk.state.status == "ready"
    assert clerk.state.standing.ranked == sorted(clerk.full.marks, reverse=True)


def test_mixed_ranks_and_scores_and_a_disagreement_are_pointed_out(clerk):
    page = Form(clerk, "rankings:edit").post(typed(clerk, "rank", 1, 2) | typed(clerk, "score", 70, 90, 80))
    assert "all need one" in page
    assert "Applicants whose marks disagree: 1." in page


def test_scores_follow_a_part_that_is_renamed_or_moved(clerk):
    scoring = Scoring({"笔试": Decimal(30), "面试": Decimal(70)})
    clerk.save(Marks(parts={"笔试": Decimal(50), "面试": Decimal(90)}), scoring=scoring)
    Form(clerk, "rankings:scoring").post({"name0": "机试", "weight0": "40%", "weight1": 60})
    assert clerk.full.marks[clerk.ids[0]].parts == {"机试": 50, "面试": 90}
    Form(clerk, "rankings:scoring").post({"name0": "面试", "name1": "机试"})
    assert clerk.full.lines[0].entry.total == "66"


@pytest.mark.parametrize(
    ("values", "fault"),
    [
        ({"name0": "笔试", "weight0": 30}, "add up to 30"),
        ({"name0": "备注", "weight0": 100}, "would be misread"),
        ({"weight0": 100}, "name of its own"),
        ({"name0": "笔试", "weight0": 50, "name1": "笔试", "weight1": 50}, "name of its own"),
        ({"name0": "笔试", "weight0": 130, "name1": "面试", "weight1": -30}, "from 0 to 100"),
    ],
)
def test_faulty_weights_are_refused(clerk, values, fault):
    assert fault in Form(clerk, "rankings:scoring").post(values)
    assert clerk.state.scoring == Scoring()


def test_the_other_colleges_marks_and_reasons_are_never_shown(clerk):
    world = clerk.world
    secret = Marks(score=Decimal("71.125"), note="秘密备注")
    Clerk(world, world.finance, "out").save(Marks(exclusion="秘密原因"), secret)
    client, url = client_of(world.college), clerk.state.get_absolute_url()
    assert "Excluded from transfer-out" in client.get(url).text
    for address in (url, f"{url}?export=csv", clerk.state.url("edit")):
        text = client.get(address).getvalue().decode()
        assert world.application.student.name in text
        assert "秘密" not in text
        assert "71.125" not in text


def test_signing_off_asks_first_and_refuses_what_changed_or_is_not_the_colleges(clerk):
    world = clerk.world
    client, url = client_of(world.college), reverse("rankings:sign_off", args=[world.round.pk])
    clerk.save(1, 2, 3)
    Clerk(world, world.history, "out").save(1, 2, 3)
    seen = f"{url}?list={clerk.state.slug}:1"
    assert "Ranked: 3." in client.get(seen).text
    clerk.save(3, 2, 1)
    assert "changed after you opened" in client.post(seen, follow=True).text
    for query in ("", f"?list={world.history.pk}-out:1", f"?list={clerk.state.slug}:x"):
        assert "Tick the lists" in client.post(url + query, follow=True).text
    assert not world.round.ranking_lists.exclude(signed_off_at=None)


def test_a_signed_list_offers_no_editing(clerk):
    clerk.save(1, 2, 3)
    sign_off(clerk.world.college, *clerk.key)
    url = clerk.state.url("edit")
    page = client_of(clerk.world.college).get(url, follow=True).text
    assert "Signed off by 孙丽" in page
    assert url not in page


def test_pages_make_as_many_queries_for_many_rows_as_for_few(clerk):
    world = clerk.world
    pages = [
        (world.college, reverse("rankings:desk", args=[world.round.pk])),
        (world.college, clerk.state.get_absolute_url()),
        (world.college, clerk.state.url("edit")),
        (world.college, scopes.upload_url(world.round, scopes.of_staff(world.college)) + "?template=xlsx"),
        (world.officer, reverse("rankings:progress", args=[world.round.pk])),
    ]

    def counts():
        world.rank_everyone()
        world.round.ranking_lists.filter(Q(major=world.computing) | Q(plan__majors=world.computing)).update(
            signed_off_at=None
        )
        for user, url in pages:
            client = client_of(user)
            with CaptureQueriesContext(connection) as queries:
                assert client.get(url).status_code == 200
            yield len(queries)

    few = list(counts())
    for n in range(6):
        college = College.objects.create(name=f"学院{n}") if n % 2 else world.informatics
        world.add_staff(f"clerk{n}", "教务员", college)
        major = world.add_major(f"9{n}", f"专业{n}", "", college)
        Quota.objects.create(round=world.round, major=major, enrolled=9, floor=9)
        add_head_count_plans(world.round)
        world.add_application(major, world.computing)
    assert list(counts()) == few


def test_where_ties_are_not_allowed_the_tied_stay_unranked_and_are_shown(clerk):
    clerk.world.round.tie_rule = "refuse"
    clerk.world.round.save()
    page = Form(clerk, "rankings:edit").post(typed(clerk, "score", 80, 90, 80))
    assert "allows no ties" in page
    assert page.count("Not separated yet") == 2
    assert (clerk.order, clerk.state.status) == ([1], "incomplete")


def test_typed_words_mean_what_they_mean_in_a_workbook(clerk):
    form, ranks = Form(clerk, "rankings:edit"), typed(clerk, "rank", "1", "2", "3")
    assert "put this under the reason" in form.post(ranks | typed(clerk, "note", "缺考"))
    form.post(ranks | typed(clerk, "exclusion", "无", "/"))
    assert clerk.order == [0, 1, 2]


def test_each_reader_sees_the_pass_mark_in_their_own_language(clerk):
    clerk.save(*(Marks(score=Decimal(score)) for score in (50, 70, 80)), scoring=Scoring({}, Decimal(60)))
    world = clerk.world
    world.rank_everyone()
    world.reach("announced")
    result = reverse("publication:my_result", args=[world.round.pk])
    for user, url in ((world.college, clerk.state.get_absolute_url()), (world.student, result)):
        for language, words in (("en", "Below the pass mark of 60"), ("zh-hans", "未达到合格线 60 分")):
            assert words in client_of(user).get(url, headers={"accept-language": language}).text


def test_a_lists_warnings_are_shown_before_it_is_signed(clerk):
    clerk.save(*(Marks(score=Decimal(score)) for score in (938, 70, 80)))
    url = reverse("rankings:sign_off", args=[clerk.world.round.pk])
    page = client_of(clerk.world.college).get(url, {"list": f"{clerk.state.slug}:1"}).text
    assert "far from the others" in page
