"""A whole site in one command: database, worker and web server."""

import errno
import ipaddress
import signal
import socket
import sys
import time
from collections.abc import Callable, Iterable
from contextlib import suppress

from django.conf import settings
from django.core.management import CommandError, CommandParser, call_command
from django.db import connection
from django.http.request import validate_host

from transfer_portal.jobs import broker, pulse
from transfer_portal.jobs.supervisor import Supervisor
from transfer_portal.operations.database import require_database
from transfer_portal.operations.first_run import way_in
from transfer_portal.operations.open_files import MAX_CONNECTIONS, files_needed, fit_connections
from transfer_portal.operations.web_server import THREADS, create_server

WORKER_START_SECONDS = 60
WORKER_GRACE_SECONDS = 2


def add_address_arguments(parser: CommandParser) -> None:
    parser.add_argument("--host", default="127.0.0.1", help="address to listen on (default: %(default)s)")
    parser.add_argument("--port", type=int, default=8000, help="0 takes any free port (default: %(default)s)")


def serve(host: str, port: int, *, prepare: Callable[[], Iterable[str]] = tuple) -> None:
    """Run until Ctrl-C or SIGTERM. `prepare` runs on the migrated database, and returns lines to print."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    connections = _connections()
    with suppress(KeyboardInterrupt), _listen(host, port) as listener:
        require_database()
        call_command("migrate", interactive=False, verbosity=0)
        notes = list(prepare())
        pulse.forget()
        # Asked first, so that the embedded broker's tables are made by one process alone.
        has_broker = broker.is_reachable()
        with Supervisor(grace=WORKER_GRACE_SECONDS):
            server = create_server(listener, connections)
            greeting = [*_greeting(listener, connections), *notes]
            connection.close()
            if not (has_broker and _worker_starts()):
                greeting.append(
                    "The worker is not answering yet, so runs and mail will wait. Check REDIS_URL."
                )
            sys.stdout.write("\n".join([*greeting, "Press Ctrl-C to stop.", ""]))
            sys.stdout.flush()
            server.run()


def _connections() -> int:
    connections = fit_connections(THREADS)
    if connections < THREADS:
        needed = files_needed(THREADS, THREADS)
        raise CommandError(f"The limit on open files is below {needed}, too low to serve. Raise `ulimit -n`.")
    return connections


def _listen(host: str, port: int) -> socket.socket:
    if not 0 <= port <= 65535:
        raise CommandError(f"The port must be between 0 and 65535, not {port}.")
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise CommandError(
                f"Port {port} is already in use. Stop the program that has it, or choose another with --port."
            ) from error
        raise CommandError(f"Cannot listen on {host}, port {port}: {error.strerror}.") from error


def _worker_starts() -> bool:
    deadline = time.monotonic() + WORKER_START_SECONDS
    while not pulse.is_recent() and time.monotonic() < deadline:
        time.sleep(0.05)
    return pulse.is_recent()


def _greeting(listener: socket.socket, connections: int) -> list[str]:
    host, port = listener.getsockname()[:2]
    bound = ipaddress.ip_address(host)
    name = "localhost" if bound.is_unspecified else f"[{host}]" if bound.version == 6 else host
    address = settings.PORTAL_URL or f"http://{name}:{port}"
    lines = [f"Transfer Portal is running at {address}/", f"Its data is in {settings.PORTAL_DATA_DIR}"]
    if not bound.is_loopback and not validate_host(host, settings.ALLOWED_HOSTS):
        names = ", ".join(settings.ALLOWED_HOSTS)
        lines.append(f"It answers only to the names {names}. To add one, set PORTAL_ALLOWED_HOSTS.")
    if connections < MAX_CONNECTIONS:
        lines.append(f"This system's limit on open files allows only {connections} connections at once.")
    return lines + way_in(address)
