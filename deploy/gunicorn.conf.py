"""gunicorn behind nginx. WEB_CONCURRENCY sets the number of processes."""

import gc
import os

from transfer_portal.operations.open_files import fit_connections

wsgi_app = "transfer_portal.wsgi:application"
bind = "127.0.0.1:8000"
workers = int(os.environ.get("WEB_CONCURRENCY") or min(os.cpu_count() or 1, 8))
# Each thread keeps one database connection.
threads = 4
# systemd starts a service with a soft limit of 1,024 open files, which this raises.
worker_connections = fit_connections(threads)
keepalive = 75
preload_app = True
control_socket_disable = True

logconfig_dict = {
    "formatters": {"json": {"()": "transfer_portal.operations.logs.JsonFormatter"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "json"}},
    "root": {"handlers": ["console"], "level": os.environ.get("PORTAL_LOG_LEVEL", "WARNING").upper()},
    "loggers": {"gunicorn.error": {"level": "WARNING"}, "gunicorn.access": {"level": "WARNING"}},
}


def when_ready(server: object) -> None:
    # The collector then leaves the loaded code alone, so the processes go on sharing its memory.
    gc.freeze()
