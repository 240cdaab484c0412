"""Where a request comes from, and where it was sent."""

import re
from ipaddress import ip_address

from django.conf import settings
from django.http import HttpRequest
from django.utils.http import url_has_allowed_host_and_scheme


def absolute_url(request: HttpRequest, path: str) -> str:
    return settings.PORTAL_URL + path if settings.PORTAL_URL else request.build_absolute_uri(path)


def is_local_url(url: str) -> bool:
    return url.startswith("/") and url_has_allowed_host_and_scheme(url, allowed_hosts=None)


def is_loopback(host: str) -> bool:
    try:
        return ip_address(host.removeprefix("::ffff:")).is_loopback
    except ValueError:
        return host == "localhost"


def client_address(request: HttpRequest) -> str:
    """Behind the site's own proxy it is the last forwarded address: the visitor can forge the others."""
    peer = request.META.get("REMOTE_ADDR", "")
    forwarded = ""
    if settings.SECURE_PROXY_SSL_HEADER or is_loopback(peer):
        forwarded = request.headers.get("X-Forwarded-For", "").rpartition(",")[2].strip()
    return _ip_address(forwarded) or _ip_address(peer) or "unknown"


def _ip_address(text: str) -> str:
    """The address in its usual spelling, or "" if it is none. Some proxies add the port."""
    if with_port := re.fullmatch(r"\[(.+)\](?::[0-9]+)?|([0-9.]+):[0-9]+", text):
        text = with_port[1] or with_port[2]
    try:
        # Any text passes as an IPv6 zone.
        address = ip_address(text.partition("%")[0])
    except ValueError:
        return ""
    return str(getattr(address, "ipv4_mapped", None) or address)
