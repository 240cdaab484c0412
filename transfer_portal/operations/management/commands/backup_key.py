from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from transfer_portal.operations.backups.encryption import make_key


class Command(BaseCommand):
    help = "Make a key for encrypted backups: write the private key to a file, and print the public one."
    requires_system_checks = ()

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="KEY_FILE")

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        public = make_key(file)
        self.stdout.write(
            f"The private key is in {file}. Keep two copies away from the server, and none on it: "
            "without it, no encrypted backup can be restored.\n"
            "To encrypt every backup, add this line to the site's settings:\n"
            f"PORTAL_BACKUP_PUBLIC_KEYS={public}"
        )
