from copy import deepcopy

import pytest
from django.db import transaction
from django.test import Client
from django.urls import URLResolver, get_resolver, reverse

from tests.permissions.table import EVERYONE, all_rows
from tests.support.sign_in import signed_in


def route_names(resolver, prefix=""):
    for pattern in resolver.url_patterns:
        if isinstance(pattern, URLResolver):
            yield from route_names(pattern, f"{prefix}{pattern.namespace}:" if pattern.namespace else prefix)
        else:
            yield f"{prefix}{pattern.name}"


def test_every_route_has_a_row():
    assert set(route_names(get_resolver())) == {row.route for row in all_rows()}


def answers_to(world, visitor, url):
    """One sign-in serves both methods, since each request is undone and has its own copy of the cookies."""
    cookies = (Client() if visitor == "public" else signed_in(getattr(world, visitor))).cookies
    return {answer(deepcopy(cookies), method, url) for method in ("get", "post")} - {None}


def answer(cookies, method, url):
    with transaction.atomic():
        client = Client()
        client.cookies = cookies
        response = getattr(client, method)(url)
        transaction.set_rollback(True)
    if response.status_code == 405:
        return None
    to_sign_in = response.get("Location", "").startswith(reverse("accounts:sign_in") + "?next=")
    return "refused" if to_sign_in or response.status_code in (403, 404) else "allowed"


@pytest.mark.parametrize("row", all_rows(), ids=str)
def test_route_admits_exactly_its_roles(row, request, db):
    world = request.getfixturevalue(row.fixture)
    url = row.url(world)
    answers = {visitor: answers_to(world, visitor, url) for visitor in EVERYONE}
    assert answers == {visitor: {"allowed" if visitor in row.allowed else "refused"} for visitor in EVERYONE}
