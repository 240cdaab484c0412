"""Who may create an empty site's first administrator."""

from urllib.parse import urlsplit

from django.conf import settings
from django.http import HttpRequest
from django.utils.crypto import constant_time_compare

from transfer_portal.core.addresses import is_loopback
from transfer_portal.notices.codes import code_from, digest_of

PROXY_HEADERS = ("Forwarded", "Via", "X-Forwarded-For", "X-Forwarded-Host", "X-Forwarded-Proto", "X-Real-IP")


def setup_code() -> str:
    """`serve` prints it. It is the same in every process, and useless once there is an administrator."""
    return code_from("first administrator")


def is_setup_code(typed: str) -> bool:
    return constant_time_compare(digest_of(typed), digest_of(setup_code()))


def comes_from_this_machine(request: HttpRequest) -> bool:
    """A proxy on the same machine also connects from loopback, so any sign of one counts against."""
    hosts = [request.META.get("REMOTE_ADDR", ""), urlsplit(f"//{request.get_host()}").hostname]
    if settings.PORTAL_URL:
        hosts.append(urlsplit(settings.PORTAL_URL).hostname)
    # Left unconfigured, nginx adds no header but speaks HTTP/1.0, which no browser does.
    is_proxied = request.META.get("SERVER_PROTOCOL") == "HTTP/1.0" or any(
        header in request.headers for header in PROXY_HEADERS
    )
    return all(is_loopback(host or "") for host in hosts) and not is_proxied
