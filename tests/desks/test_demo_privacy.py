"""Everything public in the demo, joined across two versions by somebody who has no account."""

from dataclasses import replace
from types import SimpleNamespace

import pytest
from django.db import connection
from django.urls import reverse

from tests.publication.onlooker import crawl, mentions, paired_with_codes, turned_away
from tests.publication.steps import announce_list_of_applicants, both_runs, change_settings, url, visitor
from tests.support.query_plans import take_statistics
from transfer_portal.accounts.models import User
from transfer_portal.applications.services import withdraw_late
from transfer_portal.desks.demo import people, seeding
from transfer_portal.desks.demo.colleges import rank_remaining_lists
from transfer_portal.desks.demo.seeding import seed
from transfer_portal.publication.exposure import count_exposed
from transfer_portal.publication.masking import masked_number
from transfer_portal.publication.services import announce

pytestmark = pytest.mark.slow


def refresh_statistics():
    """Autovacuum cannot see a test's uncommitted rows, so PostgreSQL would plan for empty tables."""
    if connection.vendor == "postgresql":
        take_statistics()


def rank_with_statistics(*args, **options):
    refresh_statistics()
    rank_remaining_lists(*args, **options)
    refresh_statistics()


@pytest.mark.parametrize("with_plans", [False, True], ids=["head counts", "plans"])
def test_no_unsuccessful_applicant_can_be_named(db, monkeypatch, with_plans):
    if with_plans:
        # Every fourth applicant, for a quarter of the time. The round of head counts is whole.
        whole = people.cohort_of
        monkeypatch.setattr(
            people,
            "cohort_of",
            lambda year: [s if n % 4 == 0 else replace(s, target=None) for n, s in enumerate(whole(year))],
        )
    monkeypatch.setattr(seeding, "rank_remaining_lists", rank_with_statistics)
    [round] = seed("allocating", with_plans=with_plans)
    staff = User.objects.in_bulk(["officer", "admin"], field_name="username")
    demo = SimpleNamespace(round=round, officer=staff["officer"], administrator=staff["admin"])
    announce_list_of_applicants(demo, layout="plans")
    first = announce(demo.administrator, round, round.runs.get())
    refresh_statistics()

    # A winner withdraws, and the office names them in the reason for a public change of the timetable.
    leaver = first.results.winners().order_by("number")[0]
    withdraw_late(demo.officer, round.applications.get(code=leaver.code), "本人放弃")
    change_settings(demo, reason=f"{leaver.name}（{leaver.number}）提出放弃", objection_days=4)
    run = both_runs(demo)[0]
    second = announce(demo.administrator, round, run, reason="有学生放弃，重新计算")

    won = set(second.results.winners().values_list("code", flat=True))
    everyone = list(round.applications.values_list("code", "student__number", "student__name"))
    lost = [(code, number, name) for code, number, name in everyone if code not in won]
    winners_names = " ".join(name for code, _number, name in everyone if code in won)
    words = [word for _code, *own in lost for word in own if word not in winners_names]
    searches = ["*", leaver.name, masked_number(leaver.number), *(name for *_, name in lost[:5])]

    def look():
        # Not the home page, on which the demo gives its logins out.
        found = crawl(reverse("desks:public_rounds"), url(demo, "applicants"))
        assert {url(demo, route, v) for route in ("notice", "workbook", "outcome") for v in (1, 2)} < {*found}
        # A search page repeats what was typed, so only its tables count.
        client = visitor()
        asked = [f"{url(demo, 'version', version)}?q={typed}" for version in (1, 2) for typed in searches]
        asked += [f"{url(demo, 'applicants')}?q={typed}" for typed in searches]
        return found, turned_away(demo.round, found | {address: client.get(address) for address in asked})

    found, named = look()
    assert named == {}
    assert mentions(words, found) == set()
    # The lists are still whole: the winner who left stands in the old one, and in the changes, by code.
    assert mentions([leaver.code], found) >= {
        *(url(demo, route, version) for route in ("notice", "workbook") for version in (1, 2)),
        *(url(demo, "everything", 1), url(demo, "latest")),
    }

    # The same visitor, with the setting the other way, names everybody who was turned away.
    change_settings(demo, by=demo.administrator, unsuccessful_shown_by="name", number_masking="shown")
    found, named = look()
    assert set().union(*named.values()) == {(number, name) for _code, number, name in lost}
    for route, version in [("notice", 1), ("notice", 2), ("workbook", 1), ("everything", 1), ("version", 2)]:
        assert (leaver.number, leaver.name) in named[url(demo, route, version)]
    assert reverse("desks:public_round", args=[round.pk]) in mentions([leaver.name], found)

    change_settings(demo, unsuccessful_shown_by="code")
    run.refresh_from_db()
    assert count_exposed(run) == len(paired_with_codes(demo.round)) > 0
