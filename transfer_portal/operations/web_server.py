"""The web server of `serve` and `demo`."""

import socket
from typing import Any

import waitress
from django.core.wsgi import get_wsgi_application

OPTIONS = {
    "threads": 8,
    "connection_limit": 1000,
    "asyncore_use_poll": True,
    # Above the portal's own limit, so that people get its page and not the server's.
    "max_request_body_size": 32 * 2**20,
    # The security settings decide whether to believe a proxy's headers.
    "clear_untrusted_proxy_headers": False,
}


def create_server(listener: socket.socket) -> Any:
    return waitress.create_server(get_wsgi_application(), sockets=[listener], **OPTIONS)
