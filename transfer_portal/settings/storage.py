"""How much may be stored, and how backups are encrypted."""

from django.core.exceptions import ImproperlyConfigured

from transfer_portal.settings.base import env

PORTAL_EVIDENCE_QUOTA_MB = env.int("PORTAL_EVIDENCE_QUOTA_MB", default=100)
# None leaves it to the size of the disk.
PORTAL_DISK_RESERVE_MB = env.int("PORTAL_DISK_RESERVE_MB", default=None)
if PORTAL_EVIDENCE_QUOTA_MB < 25:
    raise ImproperlyConfigured("PORTAL_EVIDENCE_QUOTA_MB must be at least 25, which is what one form takes.")
if (PORTAL_DISK_RESERVE_MB or 0) < 0:
    raise ImproperlyConfigured("PORTAL_DISK_RESERVE_MB cannot be negative.")
PORTAL_BACKUP_PUBLIC_KEYS = env.str("PORTAL_BACKUP_PUBLIC_KEYS", default="").replace(",", " ").split()

# No upload goes through a temporary file, which would take room before any check, and outlive a crash.
# The size is above the limit on a request in `accounts.limits`.
FILE_UPLOAD_HANDLERS = ["django.core.files.uploadhandler.MemoryFileUploadHandler"]
FILE_UPLOAD_MAX_MEMORY_SIZE = 32 * 2**20
