"""Reading a server's URL from the environment without ever repeating its password."""

import re
from collections.abc import Callable
from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured

from transfer_portal.settings.base import env

HOST_AND_PORT = re.compile(r"(?:\[[^\]]*\]|[^:]*)(?::([0-9]{0,5}))?")
MAX_PORT = 65535
YES, NO = ("true", "1", "yes", "on"), ("false", "0", "no", "off")


def server_url(variable: str, repair: Callable[[str], str] = str) -> str:
    """The variable's value, empty if it is not set, once it is safe to give to a URL parser.

    A parser ends the host at the first #, / or ?, even inside a password. It then quotes the password's
    start in an error about the port, or takes the user for the host.
    """
    url = repair(env.str(variable, default=""))
    if not _splits_cleanly(url):
        raise ImproperlyConfigured(
            f"{variable} cannot be read. Check its host and port, and percent-encode the user and the "
            "password: write # as %23, / as %2F, ? as %3F, @ as %40, [ as %5B, ] as %5D and % as %25."
        )
    return url


def switch(variable: str, option: str, value: object) -> bool:
    """Read a URL's option that is on or off."""
    if str(value).lower() not in YES + NO:
        raise ImproperlyConfigured(f"In {variable}, {option} must be true or false.")
    return str(value).lower() in YES


def _splits_cleanly(url: str) -> bool:
    try:
        parts = urlsplit(url)
    except ValueError:
        return False
    if not parts.netloc:
        return True
    # An option after a database's name may hold an @, as in /name?user=a@b.
    options = re.sub(r"=[^&]*", "", parts.query) if parts.path.strip("/") else parts.query
    if "@" in parts.path + options + parts.fragment:
        return False
    # PostgreSQL takes several hosts.
    hosts = [HOST_AND_PORT.fullmatch(host) for host in parts.netloc.rpartition("@")[2].split(",")]
    return all(host and int(host[1] or 0) <= MAX_PORT for host in hosts)
