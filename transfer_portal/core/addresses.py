"""Where a request comes from, and where it was sent."""

from ipaddress import ip_address

from django.conf import settings
from django.http import HttpRequest


def absolute_url(request: HttpRequest, path: str) -> str:
    return settings.PORTAL_URL + path if settings.PORTAL_URL else request.build_absolute_uri(path)


def is_loopback(host: str) -> bool:
    try:
        return ip_address(host.removeprefix("::ffff:")).is_loopback
    except ValueError:
        return host == "localhost"


def client_address(request: HttpRequest) -> str:
    """Behind the site's own proxy it is the last forwarded address: the visitor can forge the others."""
    peer = request.META.get("REMOTE_ADDR", "")
    if settings.SECURE_PROXY_SSL_HEADER or is_loopback(peer):
        peer = request.headers.get("X-Forwarded-For", "").rpartition(",")[2].strip() or peer
    return peer[:64] or "unknown"
