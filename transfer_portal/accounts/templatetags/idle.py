"""The parts of a signed-in page that deal with the time-out."""

from dataclasses import asdict
from typing import Any

from django import template

from transfer_portal.accounts import idle, unsent

register = template.Library()


@register.inclusion_tag("accounts/idle_watch.html", takes_context=True)
def idle_watch(context: template.RequestContext) -> dict[str, Any]:
    return {"request": context.request, "limit": idle.limit_seconds(), "step": idle.step_seconds()}


@register.inclusion_tag("accounts/unsent_notice.html", takes_context=True)
def unsent_notice(context: template.RequestContext) -> dict[str, Any]:
    """Say that forms are waiting, and hand this page's own to the script that fills it in again."""
    request = context["request"]
    if not unsent.may_have_any(request.session) or "unsent_forms" in context:
        return {}
    forms = [one.form for one in unsent.forms_of(request.session, request.user)]
    here = [form for form in forms if request.method == "GET" and form.page == request.get_full_path()]
    return {
        "has_any": bool(forms),
        "here": [asdict(form) for form in reversed(here)],
        "file_names": list(dict.fromkeys(name for form in here for name in form.file_names)),
    }
