"""The mail server. With none, notices stay in the portal."""

import re
from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured

from transfer_portal.settings.base import env
from transfer_portal.settings.urls import server_url

shape = r"smtp(s|\+tls|\+ssl)?://([^/?#]*@)?[^/?#@:,][^/?#@,]*([/?#][^@]*)?"

url = server_url("EMAIL_URL").strip()
PORTAL_SENDS_MAIL = bool(url)
EMAIL_TIMEOUT = 20


def _limits(rate: str) -> list[tuple[int, int]]:
    """From "30/minute,500/day" to pairs of a count and its period in seconds."""
    seconds = {"minute": 60, "hour": 3600, "day": 86400}
    limits = []
    for part in [] if rate == "0" else rate.split(","):
        match = re.fullmatch(r"([1-9][0-9]{0,8})/(minute|hour|day)", part.replace(" ", "").lower())
        if not match:
            raise ImproperlyConfigured(
                "PORTAL_MAIL_RATE must look like 100/hour or 30/minute,500/day, or be 0 for no limit."
            )
        limits.append((int(match[1]), seconds[match[2]]))
    return limits


PORTAL_MAIL_RATE = _limits(env.str("PORTAL_MAIL_RATE", default="").strip() or "60/minute")

if PORTAL_SENDS_MAIL:
    if not re.fullmatch(shape, url, re.IGNORECASE):
        raise ImproperlyConfigured(
            "EMAIL_URL must look like smtp+tls://user:password@mail.example.edu:587, "
            "with any #, / or ? in the password percent-encoded."
        )
    server = env.email_url_config(url)
    # django-environ takes smtps for STARTTLS. That stays so on every port but the one for implicit TLS.
    if urlsplit(url).scheme == "smtps" and server["EMAIL_PORT"] == 465:
        server |= {"EMAIL_USE_TLS": False, "EMAIL_USE_SSL": True}
    EMAIL_HOST = server["EMAIL_HOST"]
    EMAIL_USE_TLS = server.get("EMAIL_USE_TLS", False)
    EMAIL_USE_SSL = server.get("EMAIL_USE_SSL", False)
    EMAIL_PORT = server["EMAIL_PORT"] or (465 if EMAIL_USE_SSL else 587 if EMAIL_USE_TLS else 25)
    EMAIL_HOST_USER = server["EMAIL_HOST_USER"] or ""
    EMAIL_HOST_PASSWORD = server["EMAIL_HOST_PASSWORD"] or ""
    DEFAULT_FROM_EMAIL = env.str("PORTAL_MAIL_FROM", default="") or (
        EMAIL_HOST_USER if "@" in EMAIL_HOST_USER else f"transfer-portal@{EMAIL_HOST}"
    )
