"""A browser's trip to the CAS server and back.

Its state is a secret that goes out in the service address and must come back in it. That ties a ticket to
the browser that set out, so that nobody can be handed another's session. A ticket without it is never used.
"""

import secrets
from dataclasses import asdict, dataclass, field

from django.http import HttpRequest
from django.urls import reverse

from transfer_portal.accounts import campus, idle
from transfer_portal.core.addresses import absolute_url

TRIP = "campus_trip"
DROPS_QUERY = "campus_drops_query"
# The first return without the state may be a link from the campus's own portal, so the trip is just made
# again. The second shows that the server drops the query, and the state moves to the path.
MISSES_BEFORE_PATH = 2


@dataclass
class Trip:
    state: str = field(default_factory=lambda: secrets.token_hex(16))
    wanted: str = ""
    # An administrator's test, which signs nobody in.
    is_test: bool = False
    # How often in a row the browser came back without the state.
    misses: int = 0

    @property
    def is_hopeless(self) -> bool:
        return self.misses > MISSES_BEFORE_PATH

    def save(self, request: HttpRequest) -> None:
        request.session[TRIP] = asdict(self)

    def service_url(self, request: HttpRequest, *, in_path: bool) -> str:
        if in_path:
            return absolute_url(request, reverse("accounts:campus_return", args=[self.state]))
        return absolute_url(request, reverse("accounts:campus", query={"state": self.state}))

    def login_url(self, request: HttpRequest) -> str:
        in_path = self.misses >= MISSES_BEFORE_PATH or request.session.get(DROPS_QUERY, False)
        service_url = self.service_url(request, in_path=in_path)
        return campus.client(service_url, renew=needs_password(request)).get_login_url()


def needs_password(request: HttpRequest) -> bool:
    """After a time-out the campus must ask again, or the next person at the computer would get in."""
    return not request.user.is_authenticated and idle.is_timed_out(request.session)


def current_trip(request: HttpRequest) -> Trip | None:
    """The browser's trip, if it has one. A test ends when its administrator is no longer signed in."""
    trip = Trip(**request.session[TRIP]) if TRIP in request.session else None
    return None if trip and trip.is_test and not request.user.is_authenticated else trip


def end_trip(request: HttpRequest, *, in_path: bool) -> None:
    """Spend the state, and note where it had to go: after a time-out each trip costs a password."""
    request.session.pop(TRIP, None)
    request.session[DROPS_QUERY] = in_path
