from typing import Any

from django import forms
from django.conf import settings
from django.http import HttpResponse
from django.utils.translation import gettext_lazy as _

from transfer_portal.core import university
from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.language import join_names
from transfer_portal.core.models import University
from transfer_portal.core.pages import bind, form_page
from transfer_portal.core.roles import Role
from transfer_portal.desks.university import MAX_LOGO_BYTES, set_university


class UniversityForm(forms.Form):
    name = University._meta.get_field("name").formfield()
    name_en = University._meta.get_field("name_en").formfield(
        help_text=_("Without it, English pages show the Chinese name.")
    )
    logo = forms.FileField(
        label=_("Logo"),
        required=False,
        help_text=_("A PNG or JPEG picture of up to 1 MB. A square crest looks best."),
        widget=forms.FileInput({"accept": "image/png,image/jpeg"}),
    )
    remove_logo = forms.BooleanField(label=_("Remove the logo that was uploaded"), required=False)
    revision = forms.IntegerField(widget=forms.HiddenInput)


@allow(Role.ADMINISTRATOR)
def name_and_logo(request: SignedInRequest) -> HttpResponse:
    row = university.refresh()
    form = bind(
        UniversityForm, request, initial={"name": row.name, "name_en": row.name_en, "revision": row.revision}
    )
    if not row.logo:
        del form.fields["remove_logo"]

    def save(values: dict[str, Any]) -> str:
        upload = values.pop("logo")
        set_university(request.user, logo=upload.read(MAX_LOGO_BYTES + 1) if upload else None, **values)
        return request.path

    context = {
        "title": _("Name and logo"),
        "intro": _("They head every page. The name also signs notices and e-mail."),
        "button": _("Save"),
        "logo_url": university.logo_url(),
        "servers_names": join_names(
            [*filter(None, [settings.PORTAL_UNIVERSITY, settings.PORTAL_UNIVERSITY_EN])]
        ),
        "server_has_logo": bool(settings.PORTAL_LOGO),
    }
    done = str(_("Saved. Every page shows the change within a few seconds."))
    return form_page(request, form, save, context, template="desks/university.html", done=done)
