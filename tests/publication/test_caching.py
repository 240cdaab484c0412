import re
from urllib.error import HTTPError
from urllib.request import ProxyHandler, Request, build_opener

import pytest
from django.conf import settings
from django.core.cache import cache
from django.test import Client
from django.urls import reverse

from tests.publication.steps import (
    announce_correction,
    change_settings,
    correct_by_withdrawal,
    days_later,
    rows,
    url,
    visitor,
)
from tests.rankings.sample import exclude
from tests.support.site import Site, sharing_the_test_database
from transfer_portal.applications.services import withdraw_late
from transfer_portal.catalog.models import Student
from transfer_portal.publication import public_views

ROUTES = [("latest",), ("version", 1), ("everything", 1), ("problem", 1), ("notice", 1), ("workbook", 1)]


@pytest.mark.parametrize("route", ROUTES, ids=lambda route: route[0])
def test_a_repeat_takes_one_query_and_a_conditional_one_no_body(world, route, django_assert_num_queries):
    address = url(world.reach("announced"), *route)
    first = visitor().get(address)
    with django_assert_num_queries(1):
        assert visitor().get(address).content == first.content
    again = visitor().get(address, headers={"If-None-Match": first["ETag"]})
    assert (again.status_code, again.content, again["Cache-Control"]) == (304, b"", "no-cache")
    assert {"Cookie", "Accept-Language"} <= set(first["Vary"].split(", "))
    assert not first.cookies


def test_each_language_has_its_own_page(world):
    address = url(world.reach("announced"), "latest")
    for _again in range(2):
        assert "List of transfers" in visitor().get(address).text
        assert "转专业名单" in visitor(language="zh-hans").get(address).text
        switched = visitor()
        switched.cookies[settings.LANGUAGE_COOKIE_NAME] = "zh-hans"
        assert "转专业名单" in switched.get(address).text


def test_nobody_gets_another_persons_header_or_messages(world):
    address = url(world.reach("announced"), "latest")
    officer = visitor(world.officer)
    officer.post(url(world, "object"), {"text": "请复核"})
    signed_out = visitor()
    signed_out.cookies["messages"] = officer.cookies["messages"].value
    assert "The office has your objection" in signed_out.get(address).text
    mine = officer.get(address)
    assert "周敏" in mine.text
    assert "no-store" in mine["Cache-Control"]
    for other in (visitor(), visitor(world.administrator)):
        page = other.get(address).text
        assert "周敏" not in page
        assert "The office has your objection" not in page
    assert "郑华" not in visitor().get(address).text
    assert "郑华" in visitor(world.administrator).get(address).text


def test_names_and_reasons_are_escaped(world):
    world.reach("ranking")
    exclude(world, world.applications[6], "<b>缺考</b> & 迟到")
    Student.objects.update(name="<i>O'Neil</i>")
    world.reach("announced")
    own = visitor(world.account_of(world.applications[6].student)).get(url(world, "my_result")).text
    assert "&lt;b&gt;缺考&lt;/b&gt; &amp; 迟到" in own
    lists = visitor().get(url(world, "everything", 1)).text
    assert "&lt;i&gt;O&#x27;Neil&lt;/i&gt;" in lists
    assert "<i>" not in lists


def test_a_student_can_sign_out_from_a_cached_list(world):
    address = url(world.reach("announced"), "latest")
    for user in (world.student, world.other_student):
        client = Client(enforce_csrf_checks=True)
        client.force_login(user)
        token = re.search(r'"csrfmiddlewaretoken" value="(\w+)"', client.get(address).text)[1]
        assert client.post(reverse("accounts:sign_out"), {"csrfmiddlewaretoken": token}).status_code == 302


def test_the_end_of_the_period_shows_with_no_write(world):
    address = url(world.reach("announced"), "latest")
    assert "Open to objections" in visitor().get(address).text
    with days_later(4):
        assert "Not final yet" in visitor().get(address).text


def test_invented_addresses_are_answered_but_not_cached(world, monkeypatch):
    address = url(world.reach("announced"), "version", 1)
    for page in (address, url(world, "everything", 1)):
        visitor().get(page)
    stored = []
    for method in ("set", "add"):
        monkeypatch.setattr(cache, method, lambda key, *args, **options: stored.append(key))
    for tail in ("?page=7", "?page=x", "?page=01", "?from=timeline", "?q=李", "?q=%00", "all/?page=2"):
        assert visitor().get(address + tail).status_code == 200
    assert visitor().get(url(world, "latest") + "001/").status_code == 200
    assert stored == []
    visitor().get(address + "?page=1")
    assert len(stored) == 1
    for missing in (
        url(world, "version", 0),
        url(world, "major", 1, 10**6),
        f"/rounds/{10**30}/announcements/",
    ):
        assert visitor().get(missing).status_code == 404


def test_pages_of_the_list_hold_every_transfer_once(world, monkeypatch):
    monkeypatch.setattr(public_views, "TRANSFERS_PER_PAGE", 3)
    address = url(world.reach("announced"), "latest")
    pages = [rows(visitor().get(address + query).text, "transfers") for query in ("", "?page=2", "?page=1")]
    assert [[row[1] for row in page] for page in pages[:2]] == [["李雨桐", "陈宇轩", "张浩然"], ["刘欣怡"]]
    assert pages[2] == pages[0]


def test_an_old_version_keeps_its_address_and_is_marked(world):
    change_settings(world, unsuccessful_shown_by="name")
    address = url(world.reach("announced"), "version", 1)
    before = visitor().get(address).text
    correct_by_withdrawal(world)
    after = visitor().get(address).text
    assert "superseded" in after
    assert rows(after, "transfers") == rows(before, "transfers")


def test_every_web_process_drops_its_pages_at_once(transactional_db, world):
    address = url(world.reach("announced"), "latest")
    tags = {}

    def pages(sites):
        """What each process says in each language, to a browser that holds its last answer."""
        for site, language in [(site, language) for site in sites for language in ("en", "zh-hans")]:
            headers = {"Accept-Language": language, "If-None-Match": tags.get(language, "")}
            with build_opener(ProxyHandler({})).open(Request(site.url + address, headers=headers)) as answer:
                yield language, answer.headers["ETag"], answer.read().decode()

    def expect(sites, **words):
        found = list(pages(sites))
        assert all(words[language[:2]] in text for language, _tag, text in found)
        assert len({tag for _language, tag, _text in found}) == 2
        tags.update({language: tag for language, tag, _text in found})

    shared = sharing_the_test_database()
    with Site(**shared) as one, Site(**shared) as other:
        sites = [one, other]
        expect(sites, en="Open to objections", zh="公示中")
        with pytest.raises(HTTPError, match="304"):
            list(pages([other]))
        withdraw_late(world.officer, world.applications[3], "本人申请")
        expect(sites, en="Being corrected", zh="更正中")
        announce_correction(world)
        expect(sites, en="Version 2", zh="第 2 版")
        world.reach("archived")
        expect(sites, en="This round is archived", zh="本批次已归档")
