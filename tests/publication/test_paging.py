"""Every list of names has a search and pages."""

from lxml import html

from tests.publication.steps import both_runs, correct_by_withdrawal, rows, text_of, url, visitor
from tests.support.crowd import Crowd
from transfer_portal.applications.services import withdraw_late
from transfer_portal.publication import public_views


def test_the_record_reads_one_page_and_searches_and_sorts_in_the_database(db, django_assert_max_num_queries):
    crowd = Crowd("2025", 120)
    crowd.take("run")
    crowd.take("announce")
    client, address = visitor(crowd.office, "zh-hans"), url(crowd, "record", 1)
    with django_assert_max_num_queries(20) as captured:
        table = client.get(address, {"page": 3}).context["table"]
    reads = [one["sql"] for one in captured if '"publication_result"."name"' in one["sql"]]
    assert [sql.endswith("LIMIT 20 OFFSET 100") for sql in reads] == [True]
    for column in table.columns:
        assert client.get(address, {"sort": column.name}).context["table"].paginator.count == 120
    assert client.get(address, {"q": "学生11"}).context["table"].paginator.count == 11
    exported = text_of(client.get(address, {"q": "2025000007", "export": "csv"}))
    assert "2025000007,学生7,2025,专业3," in exported


def test_a_colleges_lists_are_paged_by_whole_majors_and_searched_alone(world, monkeypatch):
    monkeypatch.setattr(public_views, "TRANSFERS_PER_PAGE", 2)
    address = url(world.reach("announced"), "college", 1, world.informatics.pk)
    pages = [visitor().get(address, {"page": number}).text for number in (1, 2)]
    assert [len(rows(page, "arriving-080901")) for page in pages] == [2, 0]
    assert [len(rows(page, "arriving-080902")) for page in pages] == [0, 1]
    assert [row[1] for row in rows(visitor().get(address, {"q": "陈"}).text, "transfers")] == ["陈宇轩"]
    elsewhere = url(world, "college", 1, world.business.pk)
    assert "Nothing matches" in visitor().get(elsewhere, {"q": "陈"}).text


def test_a_search_finds_a_line_that_a_version_removed(world):
    correct_by_withdrawal(world.reach("announced"))
    page = visitor().get(url(world, "latest"), {"q": world.applications[3].code}).text
    assert {row[3] for row in rows(page, "changed-lines")} == {"Removed"}


def test_those_whom_a_correction_affects_can_be_searched(world):
    withdraw_late(world.officer, world.reach("announced").applications[3], "本人申请")
    address = url(world, "affected", both_runs(world)[0].number)

    def names(**query):
        page = html.fromstring(visitor(world.officer).get(address, query).text)
        return page.xpath("//tbody/tr/td[2]/text()")

    assert names(kind="withdrawn") == names(q="陈") == ["陈宇轩"]
    assert names(kind="lost", q="陈") == []
