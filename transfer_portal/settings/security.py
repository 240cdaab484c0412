"""Sign-in, cookies, headers and request limits."""

import hashlib
import secrets
from urllib.parse import urlsplit

from csp.constants import NONE, SELF
from django.core.exceptions import ImproperlyConfigured

from transfer_portal import paths
from transfer_portal.settings.base import PORTAL_URL, env

# Commands that need no site (allocate, check) have no key file, and sign nothing.
SECRET_KEY = paths.stored_secret_key() or secrets.token_urlsafe(64)
ALLOWED_HOSTS = env.list("PORTAL_ALLOWED_HOSTS", default=["localhost", "127.0.0.1", "[::1]"])

if PORTAL_URL:
    site = urlsplit(PORTAL_URL.lower())
    if site.scheme not in ("http", "https") or not site.hostname or site.path:
        raise ImproperlyConfigured("PORTAL_URL must look like https://transfer.example.edu, with no path.")
    ALLOWED_HOSTS.append(f"[{site.hostname}]" if ":" in site.hostname else site.hostname)
    CSRF_TRUSTED_ORIGINS = [site.geturl()]
    if site.scheme == "https":
        SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = True
        SECURE_SSL_HOST = site.netloc
        SECURE_REDIRECT_EXEMPT = [r"^healthz$"]
        SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
        SECURE_HSTS_SECONDS = 365 * 24 * 3600
        SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

# Browsers share cookies between the ports of a host, where a demo may run beside the real site.
site_mark = hashlib.sha256(f"cookie names:{SECRET_KEY}".encode()).hexdigest()[:8]
SESSION_COOKIE_NAME = f"session_{site_mark}"
CSRF_COOKIE_NAME = f"csrf_{site_mark}"
# Stored for longer than it may be used, so that a form left open overnight still has a known writer.
SESSION_COOKIE_AGE = 24 * 3600
SESSION_EXPIRE_AT_BROWSER_CLOSE = True
PORTAL_IDLE_MINUTES = env.int("PORTAL_IDLE_MINUTES", default=30)
if PORTAL_IDLE_MINUTES < 0:
    raise ImproperlyConfigured("PORTAL_IDLE_MINUTES must be a number of minutes, or 0 for no time-out.")

# A mistyped value must not quietly mean "off".
two_step = env.str("PORTAL_REQUIRE_TWO_STEP", default="").strip().lower()
PORTAL_REQUIRE_TWO_STEP = two_step in ("1", "true", "yes", "on")
if not PORTAL_REQUIRE_TWO_STEP and two_step not in ("", "0", "false", "no", "off"):
    raise ImproperlyConfigured("PORTAL_REQUIRE_TWO_STEP must be 1 or 0.")

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "transfer_portal.accounts.middleware.IdleTimeout",
    "transfer_portal.accounts.middleware.RequireTwoStep",
    # Still ahead of anything that reads the body: the CSRF check runs just before the view.
    "transfer_portal.accounts.limits.RequestLimits",
    "transfer_portal.audit.middleware.RecordDownloads",
    "transfer_portal.jobs.middleware.DeferRequests",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "transfer_portal.core.error_pages.MissingFileMiddleware",
]

AUTH_USER_MODEL = "accounts.User"
LOGIN_URL = "accounts:sign_in"
LOGIN_REDIRECT_URL = LOGOUT_REDIRECT_URL = "desks:home"
AUTHENTICATION_BACKENDS = ["transfer_portal.accounts.backend.SessionBackend"]
PASSWORD_HASHERS = ["transfer_portal.accounts.hashers.Argon2"]
CSRF_FAILURE_VIEW = "transfer_portal.core.error_pages.csrf_failure"

PORTAL_CAS_URL = env.str("PORTAL_CAS_URL", default="")
PORTAL_CAS_VERSION = (env.str("PORTAL_CAS_VERSION", default="") or "3").removesuffix(".0")
PORTAL_CAS_NUMBER_ATTRIBUTE = env.str("PORTAL_CAS_NUMBER_ATTRIBUTE", default="")
if PORTAL_CAS_URL and not PORTAL_CAS_URL.startswith(("http://", "https://")):
    raise ImproperlyConfigured("PORTAL_CAS_URL must look like https://cas.example.edu/cas/")
if PORTAL_CAS_VERSION not in ("2", "3"):
    raise ImproperlyConfigured("PORTAL_CAS_VERSION must be 2 or 3.")

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": [SELF],
        "base-uri": [NONE],
        "object-src": [NONE],
        "frame-ancestors": [NONE],
        "form-action": [SELF],
    }
}

# The quota grid and a ranking list post several fields for each row.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 20_000
PORTAL_FORMS_PER_MINUTE = env.int("PORTAL_FORMS_PER_MINUTE", default=300)
