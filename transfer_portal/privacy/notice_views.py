from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from transfer_portal.privacy.models import Policy


def notice(request: HttpRequest) -> HttpResponse:
    """The privacy notice, with the periods that are in force."""
    context = {
        "title": _("Privacy notice"),
        "policy": Policy.current(),
        "access_log_days": settings.PORTAL_ACCESS_LOG_DAYS,
        "sends_mail": settings.PORTAL_SENDS_MAIL,
    }
    return render(request, "privacy/notice.html", context)
