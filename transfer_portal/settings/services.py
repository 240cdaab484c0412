"""Database, broker, cache and logs."""

import sys
from hashlib import sha256
from typing import Any

from transfer_portal.settings.base import DEBUG, PORTAL_DATA_DIR, env
from transfer_portal.settings.database_url import DATABASE_DEFAULTS, SQLITE, read_database_url
from transfer_portal.settings.redis_url import split_redis_url
from transfer_portal.settings.security import SECRET_KEY
from transfer_portal.settings.urls import server_url

DATABASE_OPTIONS: dict[str, dict[str, Any]] = {
    # SQLite has no row locks: an immediate transaction is what keeps two writers apart.
    "django.db.backends.sqlite3": {
        "transaction_mode": "IMMEDIATE",
        "timeout": 30,
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
    },
    "django.db.backends.postgresql": {"connect_timeout": 5},
}
database = read_database_url() or {
    **DATABASE_DEFAULTS,
    "ENGINE": SQLITE,
    "NAME": PORTAL_DATA_DIR / "portal.sqlite3",
}
database["OPTIONS"] = {**DATABASE_OPTIONS[database["ENGINE"]], **database.get("OPTIONS", {})}
DATABASES = {"default": database}

PORTAL_LEASE_SECONDS = env.float("PORTAL_LEASE_SECONDS", default=30.0)
PORTAL_WORKER_JOBS = env.int("PORTAL_WORKER_JOBS", default=3)
if PORTAL_LEASE_SECONDS < 1 or PORTAL_WORKER_JOBS < 1:
    sys.exit("PORTAL_LEASE_SECONDS and PORTAL_WORKER_JOBS must be at least 1.")

REDIS_URL = server_url("REDIS_URL")
redis_address, redis_tls, redis_options = split_redis_url(REDIS_URL) if REDIS_URL else ("", {}, {})
# Sites that share a Redis never see each other's keys or messages.
redis_prefix = "portal-" + sha256(f"redis {SECRET_KEY} {database['NAME']}".encode()).hexdigest()[:12]
redis_options = {"socket_connect_timeout": 1, "socket_timeout": 2, **redis_options}

CELERY_BROKER_URL = redis_address or "embedded://"
CELERY_BROKER_USE_SSL = redis_tls or False
CELERY_BROKER_TRANSPORT_OPTIONS = {
    "global_keyprefix": f"{redis_prefix}:",
    "max_retries": 0,
    # A worker notices a silently lost connection within about twice this, which is well inside a lease.
    "health_check_interval": 5,
    **redis_options,
}
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
SOLVER_QUEUE = "solver"
CELERY_TASK_ROUTES = {"jobs.perform_alone": {"queue": SOLVER_QUEUE}}
CELERY_TASK_PUBLISH_RETRY = False
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_WORKER_REDIRECT_STDOUTS = False

CACHES: dict[str, dict[str, Any]] = {
    # Public pages. In each process's memory, so they outlast a loss of Redis but never an upgrade.
    "default": {
        "BACKEND": "django.core.cache.backends.locmem.LocMemCache",
        "TIMEOUT": 3600,
        "OPTIONS": {"MAX_ENTRIES": 2000},
    }
}
if REDIS_URL:
    CACHES["sessions"] = {
        "BACKEND": "transfer_portal.operations.session_cache.SessionCache",
        "LOCATION": redis_address,
        "KEY_PREFIX": redis_prefix,
        "OPTIONS": redis_options | redis_tls,
    }
    SESSION_ENGINE = "django.contrib.sessions.backends.cached_db"
    SESSION_CACHE_ALIAS = "sessions"

log_level = env.str("PORTAL_LOG_LEVEL", default="WARNING").upper()
if log_level not in ("DEBUG", "INFO", "WARNING", "ERROR"):
    sys.exit("PORTAL_LOG_LEVEL must be DEBUG, INFO, WARNING or ERROR.")
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"json": {"()": "transfer_portal.operations.logs.JsonFormatter"}},
    "handlers": {"console": {"class": "logging.StreamHandler", **({} if DEBUG else {"formatter": "json"})}},
    "root": {"handlers": ["console"], "level": log_level},
    "loggers": {
        "django": {"handlers": [], "level": log_level},
        "celery": {"level": "WARNING"},
        # It warns whenever a request has to wait for a thread.
        "waitress.queue": {"level": "ERROR"},
    },
}
