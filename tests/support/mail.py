"""A real SMTP server on loopback, which a test may stop and start."""

import email
import email.policy
from datetime import timedelta

from aiosmtpd.controller import Controller
from django.utils import timezone

from tests.support.services import free_port


class MailServer:
    def __init__(self):
        self.port = free_port()
        self.received = []
        # From an address to the reply with which it is refused.
        self.refusals = {}
        # With a limit, the server gives `over_limit` once it has accepted that many within `period`.
        self.limit, self.period, self.over_limit = None, timedelta(hours=1), "550 RP:TRC"
        self.accepted_at, self.refused = [], 0
        self.controller = None

    def use_in(self, settings):
        settings.PORTAL_SENDS_MAIL = True
        settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
        settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", self.port

    def start(self, **options):
        self.controller = Controller(self, hostname="127.0.0.1", port=self.port, ready_timeout=60, **options)
        self.controller.start()
        return self

    def stop(self, *exception):
        if self.controller:
            self.controller.stop()
        self.controller = None

    __enter__, __exit__ = start, stop

    async def handle_RCPT(self, server, session, envelope, address, options):
        recent = sum(time > timezone.now() - self.period for time in self.accepted_at)
        if address in self.refusals or (self.limit is not None and recent >= self.limit):
            self.refused += 1
            return self.refusals.get(address, self.over_limit)
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        self.accepted_at.append(timezone.now())
        self.received.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"

    @property
    def recipients(self):
        return sorted(message["To"] for message in self.received)
