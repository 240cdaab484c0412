"""The room on the data folder's disk. Files leave a reserve, so that the database can always write."""

import logging
import shutil

from django.conf import settings

from transfer_portal.core.files import DiskFull

logger = logging.getLogger(__name__)
MB = 2**20
MAX_DEFAULT_RESERVE = 500 * MB


def room() -> int:
    """How many bytes may still be stored. It is negative once the reserve is broken into."""
    disk = shutil.disk_usage(settings.PORTAL_DATA_DIR)
    if settings.PORTAL_DISK_RESERVE_MB is None:
        return disk.free - min(disk.total // 5, MAX_DEFAULT_RESERVE)
    return disk.free - settings.PORTAL_DISK_RESERVE_MB * MB


def require_room(size: int) -> None:
    if size > room():
        logger.error("A file was refused: the disk of %s is down to its reserve", settings.PORTAL_DATA_DIR)
        raise DiskFull
