"""A stand-in for a firewall that forgets idle connections and tells neither end."""

import select
import socket
import threading
from contextlib import suppress
from socketserver import BaseRequestHandler, ThreadingTCPServer


class Relay(ThreadingTCPServer):
    """Passes connections on to `target`. A forgotten one looks open until its client next sends."""

    daemon_threads = True

    def __init__(self, target):
        super().__init__(("127.0.0.1", 0), Passage)
        self.target, self.port = target, self.server_address[1]
        self.known = set()

    def __enter__(self):
        threading.Thread(target=self.serve_forever, daemon=True).start()
        return self

    def __exit__(self, *exception):
        self.shutdown()
        self.server_close()

    def forget_connections(self):
        self.known.clear()


class Passage(BaseRequestHandler):
    def handle(self):
        client, relay = self.request, self.server
        relay.known.add(client)
        with suppress(OSError), socket.create_connection(relay.target) as server:
            while True:
                sender = select.select([client, server], [], [])[0][0]
                data = sender.recv(2**16)
                if not data or client not in relay.known:
                    return
                (server if sender is client else client).sendall(data)
