"""When the outbox may send: the pace that the site sets, and the circuit breaker that refusals trip.

Both live in the database, so they hold across workers and restarts. Whoever changes either holds `LOCK`.
"""

from datetime import timedelta

from django.conf import settings
from django.utils import timezone

from transfer_portal.notices.causes import Cause
from transfer_portal.notices.models import Breaker, Mail
from transfer_portal.notices.smtp import NotSent

LOCK = "outbox"
MAX_REFUSALS = 3
# The last one repeats for as long as the server refuses.
PAUSES = [timedelta(minutes=minutes) for minutes in (1, 2, 5, 15, 30)]
MAX_REFUSED_DOMAINS = 20


def has_room(*, urgent: bool) -> bool:
    """Whether one more e-mail keeps to PORTAL_MAIL_RATE. A tenth of each limit is kept for urgent ones."""
    for limit, seconds in settings.PORTAL_MAIL_RATE:
        reserve = 0 if urgent or limit == 1 else max(1, limit // 10)
        recent = Mail.objects.filter(tried_at__gt=timezone.now() - timedelta(seconds=seconds))
        if recent.count() >= limit - reserve:
            return False
    return True


def current_breaker() -> Breaker:
    return Breaker.objects.first() or Breaker(pk=1)


def count_success(address: str) -> None:
    breaker = current_breaker()
    others = [domain for domain in breaker.refused_domains if domain != _domain(address)]
    if breaker.refusals or others != breaker.refused_domains:
        Breaker(pk=breaker.pk, refused_domains=others).save()


def count_refusal(failure: NotSent, address: str = "") -> Breaker:
    """Pause after several refusals in a row, or at once if the portal could not connect or sign in."""
    breaker = current_breaker()
    breaker.cause, breaker.detail = failure.cause, failure.detail
    breaker.refusals += 1
    if address and _domain(address) not in breaker.refused_domains:
        breaker.refused_domains = [*breaker.refused_domains, _domain(address)][-MAX_REFUSED_DOMAINS:]
    stops_all = not address or failure.cause == Cause.LOGIN
    if (stops_all or breaker.pauses or breaker.refusals >= MAX_REFUSALS) and not breaker.is_paused:
        breaker.paused_until = timezone.now() + PAUSES[min(breaker.pauses, len(PAUSES) - 1)]
        breaker.pauses += 1
    breaker.save()
    return breaker


def resume() -> bool:
    """End any pause and forget the refusals. Returns whether there was a pause."""
    breaker = current_breaker()
    Breaker(pk=breaker.pk, refused_domains=breaker.refused_domains).save()
    return bool(breaker.pauses)


def _domain(address: str) -> str:
    return address.rpartition("@")[2].lower()
