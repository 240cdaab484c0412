import re

import pytest
from django.urls import reverse

from tests.support.sign_in import signed_in


def menu_of(client, url):
    """Each link of the side menu, and the label of the frame's one current item."""
    head = client.get(url).text.partition("<main")[0]
    (current,) = re.findall(r'aria-current="page">([^<]+)', head)
    return re.findall(r'href="([^"]+)"', head.partition('<nav class="side"')[2]), current


@pytest.mark.parametrize("stage", ["applying", "final"])
def test_everyone_may_open_every_item_of_their_menu_and_it_is_then_current(world, stage):
    world.reach(stage)
    for user in (world.officer, world.administrator, world.auditor, world.college):
        client = signed_in(user)
        start = reverse("rankings:desk" if user.is_college else "desks:overview", args=[world.round.pk])
        for link in menu_of(client, start)[0]:
            page = client.get(link)
            assert f'<a href="{link}" aria-current="page">' in page.text, (user, link)


def test_a_page_without_an_item_marks_the_one_that_it_belongs_to(world):
    client, pk = signed_in(world.officer), world.round.pk
    for url, label in {
        reverse("uploads:start", args=["roster"]): "Roster",
        reverse("uploads:start_in_round", args=[pk, "quotas"]): "Quotas",
        reverse("catalog:colleges"): "Majors",
        reverse("applications:detail", args=[pk, world.application.pk]): "Applications",
        reverse("desks:public_round", args=[pk]): "Public information",
        reverse("assessments:copy_round", args=[pk]): "Manage rounds",
        "/no-such-page/": "Home",
    }.items():
        assert menu_of(client, url)[1] == label


def test_a_cached_public_page_never_has_the_staffs_frame(world, client):
    url = reverse("publication:version", args=[world.reach("announced").round.pk, 1])
    assert menu_of(signed_in(world.officer), url)[0]
    for visitor in (client, signed_in(world.student), signed_in(world.assessor)):
        assert "staff.css" not in visitor.get(url).text
