import time
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from transfer_portal.operations.database import require_database

PAUSE_SECONDS = 1


class Command(BaseCommand):
    help = "Wait until the database takes a connection, as it may not just after a machine has started."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--seconds", type=int, default=300, help="how long (default: %(default)s)")

    def handle(self, *args: Any, seconds: int, **options: Any) -> None:
        deadline, last_cause = time.monotonic() + seconds, ""
        while True:
            try:
                return require_database()
            except CommandError as error:
                if time.monotonic() >= deadline:
                    raise
                if str(error) != last_cause:
                    last_cause = str(error)
                    self.stderr.write(f"Waiting. {last_cause}")
            time.sleep(PAUSE_SECONDS)
