"""A stand-in for a firewall that forgets idle connections and tells neither end."""

import select
import socket
import threading
from contextlib import suppress
from socketserver import BaseRequestHandler, ThreadingTCPServer


class Relay(ThreadingTCPServer):
    """Passes connections on to `target`. A forgotten one looks open until its client next sends.

    With `is_silent` it looks open for ever, and whatever either end sends is dropped.
    """

    daemon_threads = True

    def __init__(self, target, *, is_silent=False):
        super().__init__(("127.0.0.1", 0), Passage)
        self.target, self.port = target, self.server_address[1]
        self.known, self.is_silent = set(), is_silent

    def __enter__(self):
        threading.Thread(target=self.serve_forever, daemon=True).start()
        return self

    def __exit__(self, *exception):
        self.shutdown()
        self.server_close()

    def forget_connections(self, ports=None):
        """All of them, or those that the target sees coming from these ports."""
        self.known -= set(self.known if ports is None else ports)


class Passage(BaseRequestHandler):
    def handle(self):
        client, relay = self.request, self.server
        with suppress(OSError), socket.create_connection(relay.target) as server:
            port = server.getsockname()[1]
            relay.known.add(port)
            while True:
                sender = select.select([client, server], [], [])[0][0]
                data = sender.recv(2**16)
                if data and port in relay.known:
                    (server if sender is client else client).sendall(data)
                elif not (data and relay.is_silent):
                    return
