"""How many connections a web server can take without running out of open files."""

import select
import sys
from contextlib import suppress

MAX_CONNECTIONS = 1000
# Windows limits only the sockets of one select() call, to 512, and the server has a few of its own.
MAX_CONNECTIONS_ON_WINDOWS = 500
# Elsewhere select() refuses a descriptor from this number on.
SELECT_FILE_LIMIT = 1024
# The standard streams, the listener, the worker's pipe, the broker, and modules being imported.
FILES_OF_THE_PROCESS = 24
# SQLite's database, log and temporary file, Redis, and a form's uploads or a subprocess's pipes.
FILES_OF_A_THREAD = 13
# Its socket, and a temporary file each for a long request and a long answer.
FILES_OF_A_CONNECTION = 3


def files_needed(connections: int, threads: int) -> int:
    return FILES_OF_THE_PROCESS + threads * FILES_OF_A_THREAD + connections * FILES_OF_A_CONNECTION


def fit_connections(threads: int) -> int:
    """Raise this process's limit on open files as far as needed and allowed, and return how many fit."""
    if sys.platform == "win32":
        return MAX_CONNECTIONS_ON_WINDOWS
    files = _raise_limit(files_needed(MAX_CONNECTIONS, threads))
    if not hasattr(select, "poll"):
        files = min(files, SELECT_FILE_LIMIT)
    return max(0, (files - files_needed(0, threads)) // FILES_OF_A_CONNECTION)


def _raise_limit(wanted: int) -> int:
    """Return how many of the wanted files may now be open."""
    import resource  # Windows has none.

    def within(limit: int) -> int:
        return wanted if limit == resource.RLIM_INFINITY else min(limit, wanted)

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if within(soft) < within(hard):
        # macOS may refuse what its hard limit allows.
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (within(hard), hard))
    return within(resource.getrlimit(resource.RLIMIT_NOFILE)[0])
