"""Who may open a view."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import TYPE_CHECKING, Any, TypeVar, cast

from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponseBase, HttpResponseNotAllowed
from django.utils.cache import add_never_cache_headers

from transfer_portal.core.roles import ACTING, Role, require

if TYPE_CHECKING:
    from transfer_portal.accounts.models import User

View = TypeVar("View", bound=Callable[..., HttpResponseBase])
READING_METHODS = ("GET", "HEAD")


class SignedInRequest(HttpRequest):
    """The type of a request that has passed `allow`."""

    user: User


def allow(*roles: Role, reader: Role | None = None) -> Callable[[View], View]:
    """Open a view to these roles or, with none named, to anyone who is signed in.

    The role `reader` may open it too, but may send it no form.
    """

    def decorate(view: View) -> View:
        @wraps(view)
        def checked(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
            if not request.user.is_authenticated:
                return redirect_to_login(request.get_full_path())
            if reader and request.user.has_role(reader) and not request.user.has_role(*(roles or ACTING)):
                if request.method not in READING_METHODS:
                    return HttpResponseNotAllowed(READING_METHODS)
            elif roles:
                require(request.user, *roles)
            response = view(request, *args, **kwargs)
            # Campus computers are shared: Back must not show these pages after signing out.
            add_never_cache_headers(response)
            return response

        return cast(View, checked)

    return decorate
