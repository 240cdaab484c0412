"""Apps, pages and languages."""

from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import django_stubs_ext
import environ
from django.core.exceptions import ImproperlyConfigured

from transfer_portal import paths
from transfer_portal.translations import compile_catalogues

django_stubs_ext.monkeypatch()


class Env(environ.Env):
    def get_value(self, var: str, *args: Any, **options: Any) -> Any:
        try:
            return super().get_value(var, *args, **options)
        except ValueError:
            # Neither the value nor the error that quotes it is shown: it may be a misplaced secret.
            kind = {int: "a whole number", float: "a number"}.get(options.get("cast", str), "corrected")
            raise ImproperlyConfigured(f"{var} must be {kind}.") from None


env = Env()

DEBUG = env.bool("PORTAL_DEBUG", default=False)
PORTAL_DATA_DIR = paths.data_dir()
PORTAL_UNIVERSITY = env.str("PORTAL_UNIVERSITY", default="")
PORTAL_UNIVERSITY_EN = env.str("PORTAL_UNIVERSITY_EN", default="")
PORTAL_LOGO = env.str("PORTAL_LOGO", default="")
PORTAL_URL = env.str("PORTAL_URL", default="").rstrip("/")
PORTAL_SOLVER_SECONDS = env.float("PORTAL_SOLVER_SECONDS", default=60.0)

# 网络安全法 asks for six months, which can last 184 days. The database refuses to delete a younger record.
PORTAL_ACCESS_LOG_DAYS = env.int("PORTAL_ACCESS_LOG_DAYS", default=365)
if not 184 <= PORTAL_ACCESS_LOG_DAYS <= 36_500:
    raise ImproperlyConfigured("PORTAL_ACCESS_LOG_DAYS must be from 184, which is six months, to 36500.")

INSTALLED_APPS = [
    "transfer_portal.intake",
    "transfer_portal.sheets",
    "transfer_portal.replay",
    "transfer_portal.core",
    "transfer_portal.audit",
    "transfer_portal.jobs",
    "transfer_portal.uploads",
    "transfer_portal.catalog",
    "transfer_portal.accounts",
    "transfer_portal.notices",
    "transfer_portal.rounds",
    "transfer_portal.applications",
    "transfer_portal.reviews",
    "transfer_portal.assessments",
    "transfer_portal.sittings",
    "transfer_portal.rankings",
    "transfer_portal.marking",
    "transfer_portal.panels",
    "transfer_portal.allocation",
    "transfer_portal.publication",
    "transfer_portal.transfers",
    "transfer_portal.planning",
    "transfer_portal.reports",
    "transfer_portal.privacy",
    "transfer_portal.desks",
    "transfer_portal.operations",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "django_htmx",
    "django_tables2",
]

ROOT_URLCONF = "transfer_portal.urls"
WSGI_APPLICATION = "transfer_portal.wsgi.application"
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [paths.ASSETS_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
            "builtins": [
                "django.templatetags.i18n",
                "django.templatetags.static",
                "transfer_portal.core.components",
            ],
        },
    }
]
FORM_RENDERER = "transfer_portal.core.forms.Renderer"
DJANGO_TABLES2_TEMPLATE = "components/table.html"
MESSAGE_STORAGE = "django.contrib.messages.storage.cookie.CookieStorage"

STATIC_URL = "/static/"
STATICFILES_DIRS = [paths.ASSETS_DIR / "static"]
# The few static files are served from where they are installed, so there is no collectstatic step.
WHITENOISE_USE_FINDERS = True

LANGUAGE_CODE = "zh-hans"
LANGUAGES = [("zh-hans", "中文"), ("en", "English")]
LANGUAGE_COOKIE_AGE = 365 * 24 * 3600
LANGUAGE_COOKIE_SAMESITE = "Lax"
FORMAT_MODULE_PATH = "transfer_portal.core.formats"
TIME_ZONE = env.str("PORTAL_TIME_ZONE", default="Asia/Shanghai")
USE_TZ = True
try:
    ZoneInfo(TIME_ZONE)
except (ZoneInfoNotFoundError, ValueError) as error:
    raise ImproperlyConfigured("PORTAL_TIME_ZONE must be a name such as Asia/Shanghai.") from error

if paths.IS_CHECKOUT:
    compile_catalogues(paths.PACKAGE_DIR)
