"""REDIS_URL as one address and one set of options, which the broker and the session cache both take.

Left to themselves, their libraries differ in what they check by default and in how options are spelt.
"""

import os
import ssl
from typing import Any
from urllib.parse import SplitResult, parse_qsl, quote, unquote, urlencode, urlsplit

from django.core.exceptions import ImproperlyConfigured

from transfer_portal.settings.urls import switch

CERTIFICATE_CHECKS = {"required": ssl.CERT_REQUIRED, "optional": ssl.CERT_OPTIONAL, "none": ssl.CERT_NONE}


def split_redis_url(url: str) -> tuple[str, dict[str, Any], dict[str, Any]]:
    """Return the address without its query, the TLS options, and the other options, all as redis-py's."""
    # A site without Redis need not load its client.
    from redis import ConnectionPool

    if not url.startswith(("redis://", "rediss://")):
        raise ImproperlyConfigured("REDIS_URL must begin with redis:// or rediss://.")
    parts = urlsplit(url)
    query = dict(parse_qsl(parts.query))
    number = query.pop("db", parts.path.strip("/")) or "0"
    host = parts.netloc.rpartition("@")[2]
    if not number.isdecimal() or "," in host:
        raise ImproperlyConfigured("REDIS_URL must name one host and a number, as in redis://host:6379/0.")
    address = f"{parts.scheme}://{_take_login(parts, query)}{host}/{number}"

    checks = _take_checks(query) if parts.scheme == "rediss" else {}
    if not checks and any(name.startswith("ssl") for name in query):
        raise ImproperlyConfigured("REDIS_URL has TLS options, so it must begin with rediss://.")
    try:
        pool = ConnectionPool.from_url(f"{address}?{urlencode(query)}")
        # This tries the options, and does not connect.
        pool.make_connection()
    except (TypeError, ValueError):
        raise ImproperlyConfigured(
            "REDIS_URL has an option that the Redis client does not know, or one with a wrong value."
        ) from None
    options = {name: value for name, value in pool.connection_kwargs.items() if name in query}
    tls = {name: options.pop(name) for name in list(options) if name.startswith("ssl_")}
    _check_files(tls)
    return address, tls | checks, options


def _take_login(parts: SplitResult, query: dict[str, str]) -> str:
    user = query.pop("username", unquote(parts.username or ""))
    password = query.pop("password", unquote(parts.password or ""))
    # Encoded, or the broker would take a ; for the start of another address.
    return f"{quote(user, safe='')}:{quote(password, safe='')}@" if user or password else ""


def _take_checks(query: dict[str, str]) -> dict[str, Any]:
    """Remove the options that say what to check. Both the certificate and the name are, by default."""
    mode = CERTIFICATE_CHECKS.get(query.pop("ssl_cert_reqs", "required").lower().removeprefix("cert_"))
    if mode is None:
        raise ImproperlyConfigured("In REDIS_URL, ssl_cert_reqs must be required, optional or none.")
    checks_name = switch("REDIS_URL", "ssl_check_hostname", query.pop("ssl_check_hostname", True))
    return {"ssl_cert_reqs": mode, "ssl_check_hostname": checks_name and mode != ssl.CERT_NONE}


def _check_files(tls: dict[str, Any]) -> None:
    for name in ("ssl_certfile", "ssl_keyfile", "ssl_ca_path"):
        if name in tls and not os.access(tls[name], os.R_OK):
            raise ImproperlyConfigured(f"In REDIS_URL, {name} names {tls[name]}, which cannot be read.")
    if file := tls.get("ssl_ca_certs"):
        try:
            ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(file)
        except OSError as error:
            cause = "It holds no certificate in PEM" if isinstance(error, ssl.SSLError) else error.strerror
            raise ImproperlyConfigured(f"In REDIS_URL, ssl_ca_certs cannot be {file}. {cause}.") from None
