from django.db import DatabaseError, InterfaceError
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from transfer_portal.core import disk
from transfer_portal.jobs import broker, pulse
from transfer_portal.jobs.models import Job
from transfer_portal.sheets import MAX_BYTES

# The largest file that the site takes is a sheet.
MIN_ROOM = MAX_BYTES


@require_safe
@never_cache
def health(request: HttpRequest) -> JsonResponse:
    room = _room()
    parts = {"database": _database_answers(), "broker": broker.is_reachable(), "worker": pulse.is_recent()}
    parts["disk"] = room >= MIN_ROOM
    is_well = all(parts.values())
    words = {part: "ok" if works else "down" for part, works in {"status": is_well, **parts}.items()}
    return JsonResponse({**words, "disk_room_mb": max(room, 0) // disk.MB}, status=200 if is_well else 503)


def _room() -> int:
    try:
        return disk.room()
    except OSError:
        return 0


def _database_answers() -> bool:
    try:
        Job.objects.exists()
    except (DatabaseError, InterfaceError):
        return False
    return True
