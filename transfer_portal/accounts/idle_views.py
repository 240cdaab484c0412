"""What a page asks about its session, and the forms that a time-out interrupted."""

from django.contrib import auth, messages
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse, JsonResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from transfer_portal.accounts import idle, unsent
from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.refusals import Refusal


@never_cache
def time_left(request: HttpRequest) -> HttpResponse:
    """A GET only asks. A POST reports that the person is typing, and so counts as activity."""
    seconds = idle.seconds_left(request.session) if request.user.is_authenticated else 0
    return JsonResponse({"user": request.session.get(auth.SESSION_KEY), "seconds": seconds})


@require_POST
def keep(request: HttpRequest) -> HttpResponse:
    """Take a half-written form from a page that is about to leave the screen."""
    # Unlike `request.user`, this is also the holder of a timed-out session.
    owner = auth.get_user(request)
    if not owner.is_authenticated:
        return redirect_to_login(reverse("accounts:unsent"))
    data = request.POST
    fields = unsent.fields_of(QueryDict(data.get("fields", "")))
    form = unsent.Form(
        data.get("url", ""), data.get("page", ""), fields, data.getlist("file"), was_sent=False
    )
    try:
        if unsent.keep(owner, form):
            messages.info(request, _("What you had typed is kept, for you alone."))
    except Refusal as refusal:
        messages.error(request, str(refusal))
    return JsonResponse({})


@allow()
def unsent_forms(request: SignedInRequest) -> HttpResponse:
    context = {
        "title": _("Forms that were not sent"),
        "unsent_forms": unsent.forms_of(request.session, request.user),
        "hours": unsent.KEPT_HOURS,
    }
    return render(request, "accounts/unsent.html", context)


@require_POST
@allow()
def discard(request: SignedInRequest, pk: int) -> HttpResponse:
    get_object_or_404(request.user.unsent_forms, pk=pk).delete()
    return redirect("accounts:unsent")
