"""The web server of `serve` and `demo`."""

import logging
import socket
from collections.abc import Iterable
from time import monotonic
from typing import Any
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

import waitress
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections

from transfer_portal.operations.open_files import MAX_CONNECTIONS

logger = logging.getLogger(__name__)
THREADS = 8
# waitress counts its listener and its wake-up channel as connections.
OWN_SOCKETS = 2
WARNING_PAUSE_SECONDS = 60
OPTIONS = {
    "threads": THREADS,
    "asyncore_use_poll": True,
    # Above the portal's own limit, so that people get its page and not the server's.
    "max_request_body_size": 32 * 2**20,
    # The security settings decide whether to believe a proxy's headers.
    "clear_untrusted_proxy_headers": False,
}
# A browser keeps six idle connections, which would shut others out for waitress's usual two minutes.
OPTIONS_FOR_FEW_CONNECTIONS = {"channel_timeout": 15, "cleanup_interval": 5}


def create_server(listener: socket.socket, connections: int = MAX_CONNECTIONS) -> Any:
    logging.getLogger("waitress").addFilter(RepeatedWarningFilter(connections))
    return waitress.create_server(
        _releasing_the_database(get_wsgi_application()),
        sockets=[listener],
        connection_limit=connections + OWN_SOCKETS,
        **OPTIONS,
        **(OPTIONS_FOR_FEW_CONNECTIONS if connections < MAX_CONNECTIONS else {}),
    )


class RepeatedWarningFilter(logging.Filter):
    """Passes each of waitress's warnings once a minute. A full server repeats them for every connection."""

    def __init__(self, connections: int) -> None:
        super().__init__()
        self.connections = connections
        self.quiet_until: dict[tuple[str, int], float] = {}

    def filter(self, record: logging.LogRecord) -> bool:
        if record.levelno > logging.WARNING:
            return True
        source, now = (record.module, record.lineno), monotonic()
        if now < self.quiet_until.get(source, now):
            return False
        self.quiet_until[source] = now + WARNING_PAUSE_SECONDS
        if "reached the connection limit" in str(record.msg):
            # The log leaves out a library's own words.
            logger.warning("All %s connections are in use, so new ones wait", self.connections)
            return False
        return True


def _releasing_the_database(application: WSGIApplication) -> WSGIApplication:
    """Give a pooled database connection back before a file is sent.

    Django does so when the response is closed, but waitress closes a file in another thread than the
    request's, which would keep its connection until its next request.
    """

    def respond(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        response = application(environ, start_response)
        if isinstance(response, environ["wsgi.file_wrapper"]):
            close_old_connections()
        return response

    return respond
