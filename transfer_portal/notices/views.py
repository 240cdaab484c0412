from django.conf import settings
from django.core.paginator import Paginator
from django.db.models import Q
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.pages import act
from transfer_portal.core.roles import OFFICE
from transfer_portal.core.tables import table_page
from transfer_portal.notices import pacing, services
from transfer_portal.notices.models import Mail
from transfer_portal.notices.tables import MailSearchForm, MailTable

NOTICES_PER_PAGE = 20


@allow()
def inbox(request: SignedInRequest) -> HttpResponse:
    page = Paginator(services.notices_of(request.user), NOTICES_PER_PAGE).get_page(request.GET.get("page"))
    # The rows in hand stay unread, so this once they are marked as new.
    services.mark_read(page)
    return render(request, "notices/inbox.html", {"title": _("Notices"), "page": page})


@allow(*OFFICE)
def outbox(request: SignedInRequest) -> HttpResponseBase:
    search = MailSearchForm(request.GET)
    mails = Mail.objects.defer("body", "code_seed")
    if words := search.words():
        mails = mails.filter(Q(address__icontains=words) | Q(subject__icontains=words))
    if status := search.cleaned_data.get("status"):
        mails = mails.filter(status=status)
    context = {
        "title": _("E-mail outbox"),
        "search": search,
        "sends_mail": settings.PORTAL_SENDS_MAIL,
        "troubled": services.troubled_mail().count(),
        "waiting": Mail.objects.filter(status=Mail.Status.WAITING).count(),
        "breaker": pacing.current_breaker(),
        "is_paced": not pacing.has_room(urgent=False),
    }
    return table_page(request, MailTable(mails), context, template="notices/outbox.html")


@require_POST
@allow(*OFFICE)
def retry(request: SignedInRequest) -> HttpResponse:
    done = _("The portal will try again within a minute.")
    return act(request, lambda: services.retry_mail(request.user), then=reverse("notices:outbox"), done=done)
