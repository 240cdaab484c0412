"""Keeping a worker process alive for as long as its parent is: `serve`'s worker, or a worker's solver.

The parent gives the child a pipe as standard input. A byte there asks the child to finish its jobs and stop.
The end of input, which comes however the parent ends, stops it at once. Neither needs POSIX signals.
"""

import _thread
import logging
import os
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from typing import Self

from transfer_portal import paths

logger = logging.getLogger(__name__)
RESTART_SECONDS = 1
STOP_SECONDS = 10


class Supervisor:
    """Runs `worker` with these options. On leaving, its jobs get `grace` seconds; None is no limit."""

    def __init__(self, *options: str, grace: float | None) -> None:
        self.options, self.grace = options, grace
        self.stopping = threading.Event()

    def __enter__(self) -> Self:
        self.worker = self._start()
        self.watcher = threading.Thread(target=self._restart_when_dead, daemon=True)
        self.watcher.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self.ask_to_stop()
        with suppress(subprocess.TimeoutExpired):
            self.worker.wait(self.grace)
        try:
            # This closes the worker's standard input.
            self.worker.communicate(timeout=STOP_SECONDS)
        except subprocess.TimeoutExpired:
            self.worker.kill()
            self.worker.wait()

    def ask_to_stop(self) -> None:
        """Have the worker take no more jobs, without waiting for it."""
        if self.stopping.is_set():
            return
        self.stopping.set()
        self.watcher.join()
        assert self.worker.stdin
        # It may have ended already.
        with suppress(OSError):
            self.worker.stdin.write(b"\n")

    def _restart_when_dead(self) -> None:
        while not self.stopping.wait(RESTART_SECONDS):
            if self.worker.poll() is not None:
                self.worker.communicate()
                logger.error("The worker ended with status %s, and is started again", self.worker.returncode)
                self.worker = self._start()

    def _start(self) -> subprocess.Popen[bytes]:
        # The parent has run Django's system checks, which take as long as the rest of the start.
        environment = {**os.environ, "CELERY_SKIP_CHECKS": "1"}
        if paths.IS_CHECKOUT:
            folders = [str(paths.PACKAGE_DIR.parent), environment.get("PYTHONPATH")]
            environment["PYTHONPATH"] = os.pathsep.join(filter(None, folders))
        command = [sys.executable, "-P", "-m", "transfer_portal", "worker", "--supervised", "--skip-checks"]
        # In a session of its own, so that Ctrl-C reaches only the parent, which then stops it.
        return subprocess.Popen(
            [*command, *self.options],
            env=environment,
            stdin=subprocess.PIPE,
            bufsize=0,
            start_new_session=True,
        )


def stop_with_parent() -> None:
    """The child's side. Call it in the main thread."""
    # Until Celery sets its own handler there is no job to finish.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    pipe = _detach_standard_input()

    def listen() -> None:
        while os.read(pipe, 1):
            _thread.interrupt_main(signal.SIGTERM)
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()


def _detach_standard_input() -> int:
    """Move standard input to a descriptor of its own, which is returned, and leave the null device there.

    On Windows every use of a pipe waits for a read that is pending on it. Native libraries, numpy's among
    them, look at standard input as they load, so a thread that read it would hang their import.
    """
    pipe = os.dup(sys.stdin.fileno())
    null = os.open(os.devnull, os.O_RDONLY)
    os.dup2(null, sys.stdin.fileno())
    os.close(null)
    return pipe
