"""The `transfer-portal` command, which manage.py also runs."""

import os
import re
import sys

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line

from transfer_portal import paths
from transfer_portal.operations.database_version import refuse_old_database

COMMANDS_WITHOUT_A_SITE = {"allocate", "backup_key", "check", "help", "version", "--help", "-h", "--version"}


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "transfer_portal.settings")
    command = sys.argv[1] if len(sys.argv) > 1 else "help"
    if command == "demo":
        _set_demo_defaults(sys.argv[2:])
    if command not in COMMANDS_WITHOUT_A_SITE:
        try:
            paths.prepare_data_dir()
        except OSError as error:
            sys.exit(f"Cannot keep data in {paths.data_dir()}: {error.strerror}. Set PORTAL_DATA_DIR.")

    try:
        settings.INSTALLED_APPS  # noqa: B018  Reading one setting loads them all.
    except ImproperlyConfigured as error:
        sys.exit(f"A setting in the environment is not valid: {error}")
    if command not in COMMANDS_WITHOUT_A_SITE:
        refuse_old_database()
    execute_from_command_line(["transfer-portal", *sys.argv[1:]])


def _set_demo_defaults(arguments: list[str]) -> None:
    """Each kind of demo has a folder of its own, so asking for another neither loses nor reuses data."""
    stage = re.search(r"--stage[= ](\w+)", " ".join(arguments))
    if not os.environ.get("PORTAL_DATA_DIR"):
        # The command also takes an option by its first letters.
        has_plans = any(word.startswith("--pl") for word in arguments)
        name = "demo" + "-plans" * has_plans + (f"-{stage[1]}" if stage else "")
        os.environ["PORTAL_DATA_DIR"] = str(paths.default_data_dir(name))
    if "PORTAL_UNIVERSITY" not in os.environ:
        os.environ.update(PORTAL_UNIVERSITY="示例大学", PORTAL_UNIVERSITY_EN="Example University")
