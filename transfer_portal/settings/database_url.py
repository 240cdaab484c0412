"""DATABASE_URL as Django's settings for one database."""

import json
import re
from typing import Any
from urllib.parse import quote

from django.core.exceptions import ImproperlyConfigured

from transfer_portal.settings.base import env
from transfer_portal.settings.urls import server_url, switch

POSTGRESQL, SQLITE = "django.db.backends.postgresql", "django.db.backends.sqlite3"
DATABASE_DEFAULTS = {
    "CONN_MAX_AGE": 600,
    "CONN_HEALTH_CHECKS": True,
    # They outlive a transaction, so they fail behind PgBouncer, whose presence no client can detect.
    "DISABLE_SERVER_SIDE_CURSORS": True,
}
# Options that Django and psycopg take for themselves. Any other must be libpq's.
DRIVER_OPTIONS = {"assume_role", "isolation_level", "prepare_threshold", "server_side_binding"}
POOL_OPTION = re.compile(r"(?:pool[_.])?(min_size|max_size|max_idle|max_lifetime)|pool[_.](size|timeout)")
# It grows only on demand. psycopg's own size, 4, is less than a process's threads, and after an outage its
# pauses between attempts to connect would grow to minutes.
POOL_DEFAULTS = {"min_size": 1, "max_size": 20, "timeout": 10, "reconnect_timeout": 5}
POOL_EXAMPLE = "as in ?pool=true&pool_min_size=2&pool_max_size=10&pool_timeout=10"


def read_database_url() -> dict[str, Any] | None:
    url = server_url("DATABASE_URL", repair=_quote_raw_password)
    if not url:
        return None
    scheme = url.lower().partition(":" if url.startswith("sqlite:") else "://")[0]
    if env.DB_SCHEMES.get(scheme) not in (POSTGRESQL, SQLITE):
        raise ImproperlyConfigured("DATABASE_URL must begin with postgres:// or sqlite://.")
    database: dict[str, Any] = {**DATABASE_DEFAULTS, "OPTIONS": {}, **env.db_url_config(url)}
    for name in ("CONN_HEALTH_CHECKS", "DISABLE_SERVER_SIDE_CURSORS"):
        database[name] = switch("DATABASE_URL", name.lower(), database[name])
    if not isinstance(database["CONN_MAX_AGE"], int | None):
        raise ImproperlyConfigured("In DATABASE_URL, conn_max_age must be a whole number of seconds.")

    pool = _take_pool(database["OPTIONS"])
    if database["ENGINE"] == POSTGRESQL:
        _check_postgresql(database)
    if pool:
        if database["ENGINE"] == SQLITE:
            raise ImproperlyConfigured("In DATABASE_URL, pool is for PostgreSQL only.")
        database["OPTIONS"]["pool"] = pool
        # Each request gives its connection back, and Django refuses a pool otherwise.
        database["CONN_MAX_AGE"] = 0
    return database


def _quote_raw_password(url: str) -> str:
    """Encode a password that holds a bare # or bracket, as django-environ does. Sites rely on that."""
    parts = re.fullmatch(r"(\w+://)([^/?]*[#\[\]][^/?]*)(@.*)", url)
    return parts[1] + quote(parts[2], safe=":") + parts[3] if parts else url


def _take_pool(options: dict[str, Any]) -> dict[str, float] | None:
    """Remove the pool's options, and return them as psycopg's. A size alone also asks for a pool."""
    given = {name: options.pop(name) for name in list(options) if POOL_OPTION.fullmatch(name)}
    pool = options.pop("pool", bool(given))
    if isinstance(pool, int) and pool > 1:
        given["max_size"] = pool
    elif str(pool).startswith("{"):
        try:
            given |= {f"pool_{name}": value for name, value in json.loads(pool.replace("'", '"')).items()}
        except ValueError:
            raise ImproperlyConfigured(f"In DATABASE_URL, write the pool {POOL_EXAMPLE}.") from None
    elif not switch("DATABASE_URL", "pool", pool):
        return None

    sizes = dict(_pool_option(name, value) for name, value in given.items())
    sizes.setdefault("max_size", max(POOL_DEFAULTS["max_size"], sizes.get("min_size", 0)))
    if sizes.get("min_size", 0) > sizes["max_size"]:
        raise ImproperlyConfigured("In DATABASE_URL, pool_min_size cannot be above pool_max_size.")
    return {**POOL_DEFAULTS, **sizes}


def _pool_option(spelling: str, value: object) -> tuple[str, float]:
    known = POOL_OPTION.fullmatch(spelling)
    if not known:
        raise ImproperlyConfigured(f"In DATABASE_URL, write the pool {POOL_EXAMPLE}.")
    name = "max_size" if known[2] == "size" else known[1] or known[2]
    is_size = name.endswith("size")
    if re.fullmatch(r"[0-9]+" if is_size else r"[0-9]+(\.[0-9]+)?", str(value)):
        number = int(str(value)) if is_size else float(str(value))
        if number > 0 or name == "min_size":
            return name, number
    raise ImproperlyConfigured(f"In DATABASE_URL, {spelling} must be a positive number, {POOL_EXAMPLE}.")


def _check_postgresql(database: dict[str, Any]) -> None:
    from psycopg.pq import Conninfo  # A site on SQLite need not load the driver.

    options = database["OPTIONS"]
    if not database["NAME"] and "service" not in options:
        raise ImproperlyConfigured("DATABASE_URL must name a database, as in postgres://user@host/name.")
    known = DRIVER_OPTIONS | {option.keyword.decode() for option in Conninfo.get_defaults()}
    if unknown := options.keys() - known:
        # After ?password=, an unknown name may be the rest of the password.
        which = "" if options.keys() & {"password", "sslpassword"} else f": {min(unknown)}"
        raise ImproperlyConfigured(f"DATABASE_URL has an option that PostgreSQL does not know{which}.")
