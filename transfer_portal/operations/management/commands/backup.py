from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandParser

from transfer_portal.operations.backups.encryption import public_keys
from transfer_portal.operations.backups.lost_files import listing
from transfer_portal.operations.backups.saving import back_up
from transfer_portal.operations.database import require_database


class Command(BaseCommand):
    help = "Save the site's records and the files that they name in one zip file. The site may keep running."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE.zip")
        parser.add_argument(
            "--encrypt-to",
            action="append",
            metavar="PUBLIC_KEY",
            help="Encrypt it to this key from backup_key, in place of PORTAL_BACKUP_PUBLIC_KEYS. Repeatable.",
        )
        parser.add_argument(
            "--allow-missing-files",
            action="store_true",
            help="Save what there is, although files that records name are missing or damaged.",
        )

    def handle(
        self, *args: Any, file: Path, encrypt_to: list[str] | None, allow_missing_files: bool, **options: Any
    ) -> None:
        keys = public_keys(encrypt_to or settings.PORTAL_BACKUP_PUBLIC_KEYS)
        require_database()
        manifest, lost = back_up(file, keys, allow_missing=allow_missing_files)
        self.stdout.write(
            f"Saved {len(manifest.last_ids)} tables and {len(manifest.uploads)} files in {file}"
            + (", encrypted." if keys else ".")
        )
        if lost:
            self.stderr.write(
                f"The backup lacks {len(lost)} of the files that records name:\n{listing(lost)}"
            )
