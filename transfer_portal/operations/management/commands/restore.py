import os
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandParser

from transfer_portal.operations.backups.archive import SECRET_KEY, key_fingerprint
from transfer_portal.operations.backups.lost_files import listing
from transfer_portal.operations.backups.restoring import restore
from transfer_portal.operations.database import require_database


class Command(BaseCommand):
    help = "Load a backup into an empty site, on SQLite or PostgreSQL. It never overwrites data."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE.zip")
        parser.add_argument(
            "--key", type=Path, metavar="KEY_FILE", help="The file with an encrypted backup's private key."
        )
        parser.add_argument(
            "--allow-missing-files",
            action="store_true",
            help="Restore what there is, although the backup lacks files that its records name.",
        )

    def handle(
        self, *args: Any, file: Path, key: Path | None, allow_missing_files: bool, **options: Any
    ) -> None:
        require_database()
        manifest, count, file_count, lost = restore(file, key, allow_missing=allow_missing_files)
        self.stdout.write(
            f"Restored {count} records and {file_count} files, saved at {manifest.made_at}.\n"
            "Start the site, or restart it if it is running."
        )
        if lost:
            self.stderr.write(f"The site lacks {len(lost)} of the files that records name:\n{listing(lost)}")
        uses_restored_key = SECRET_KEY in manifest.checksums and not os.environ.get("PORTAL_SECRET_KEY")
        if not uses_restored_key and key_fingerprint(settings.SECRET_KEY) != manifest.key_fingerprint:
            self.stderr.write(
                "This site's secret key is not the original's, so unused activation codes will not work, "
                "and staff with two-step sign-in may be unable to sign in. Restore again with "
                "PORTAL_SECRET_KEY as it was there. If that key is lost, issue new codes and turn off those "
                "people's two-step sign-in; `recover_administrator` lets an administrator in to do so."
            )
