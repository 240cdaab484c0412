"""The two ways a view calls a service: from a form, or from a button."""

from collections.abc import Callable
from typing import Any, TypeVar

from django.contrib import messages
from django.forms import BaseForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from transfer_portal.core.downloads import WorkersRequest
from transfer_portal.core.refusals import Refusal

Form = TypeVar("Form", bound=BaseForm)


def bind(form_class: type[Form], request: HttpRequest, **options: Any) -> Form:
    if request.method == "POST":
        return form_class(data=request.POST, files=request.FILES, **options)
    return form_class(**options)


def disable(form: BaseForm) -> None:
    """Show the form's values to someone who may read them but not change them."""
    for field in form.fields.values():
        field.disabled = True


def form_page(
    request: HttpRequest,
    form: Form,
    save: Callable[[dict[str, Any]], str],
    context: dict[str, Any],
    *,
    template: str = "components/form_page.html",
    done: str = "",
) -> HttpResponse:
    """Show a form; when it is valid, `save` calls the service and returns the address to go to.

    A refusal appears on the form, which keeps what was typed. The default template takes `title`,
    `button`, and optionally `intro`, `back`, `danger` and `layout` (the template to extend).
    """
    if form.is_bound and form.is_valid():
        try:
            destination = save(form.cleaned_data)
        except Refusal as refusal:
            if isinstance(request, WorkersRequest):
                raise
            for reason in refusal.reasons:
                form.add_error(refusal.field if refusal.field in form.fields else None, reason)
        else:
            if done:
                messages.success(request, done)
            return redirect(destination)
    return render(request, template, {"form": form, **context})


def act(request: HttpRequest, action: Callable[[], object], *, then: str, done: str = "") -> HttpResponse:
    """Run a button's service, and say on the next page what happened."""
    try:
        action()
    except Refusal as refusal:
        for reason in refusal.reasons:
            messages.error(request, reason)
    else:
        if done:
            messages.success(request, done)
    return redirect(then)
