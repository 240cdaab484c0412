"""Files to send, and a look at the store and its disk."""

import shutil
from itertools import count

from django.core.files.uploadedfile import SimpleUploadedFile

from transfer_portal.core import files

MB = 2**20
_numbers = count()


def new_pdf(name="证书.pdf", size=100):
    """No two are alike."""
    return SimpleUploadedFile(name, f"%PDF-{next(_numbers)} ".encode().ljust(size, b"."))


def stored():
    """The names of all files in the store, half-written ones included."""
    return {path.name for path in files.files_dir().glob("*/*")}


def leave_room(settings, megabytes):
    """Set the reserve so that about this much of the real disk may still be used."""
    settings.PORTAL_DISK_RESERVE_MB = shutil.disk_usage(settings.PORTAL_DATA_DIR).free // MB - megabytes
