"""Saving the university's names and logo."""

from django.db import transaction
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from docx.image.image import Image

from transfer_portal.accounts.models import User
from transfer_portal.audit.log import Action, differences, values_of
from transfer_portal.core import storage, university
from transfer_portal.core.locks import lock
from transfer_portal.core.models import University
from transfer_portal.core.refusals import Refusal, require_revision
from transfer_portal.core.roles import Role, require

CHANGED = Action("catalog.university", _("Changed the university's name or logo"))
FIELDS = ("name", "name_en", "logo")
MAX_LOGO_BYTES = 2**20
MAX_LOGO_PIXELS = 4000


def set_university(
    actor: User,
    *,
    name: str,
    name_en: str,
    revision: int,
    logo: bytes | None = None,
    remove_logo: bool = False,
) -> None:
    """With no `logo` the saved one stays, unless `remove_logo` is set."""
    require(actor, Role.ADMINISTRATOR)
    digest = "" if logo is None else storage.claim(actor, _checked(logo))
    with transaction.atomic():
        lock("university")
        row = University.objects.first() or University()
        old = values_of(row, FIELDS)
        row.name, row.name_en = " ".join(name.split()), " ".join(name_en.split())
        row.logo = digest or ("" if remove_logo else row.logo)
        storage.settle(actor, [digest] if digest else [])
        before, after = differences(old, values_of(row, FIELDS))
        if after:
            require_revision(revision, row.revision)
            row.revision += 1
            row.save()
            CHANGED.record(actor, row, before=before, after=after)
    university.refresh()
    storage.discard([before.get("logo", "")])


def _checked(content: bytes) -> bytes:
    """SVG is refused because it can hold scripts, and the logo is served from the portal's own address."""
    if len(content) > MAX_LOGO_BYTES:
        raise Refusal(gettext("The logo is larger than 1 MB. Save a smaller copy."), field="logo")
    try:
        picture = Image.from_blob(content)
    except Exception:  # python-docx's errors for a broken picture have no common base.
        picture = None
    if not (picture and picture.content_type in ("image/png", "image/jpeg")):
        text = gettext(
            "This file cannot be read as a PNG or JPEG picture. Save it as PNG, and choose it again."
        )
        raise Refusal(text, field="logo")
    if not all(0 < side <= MAX_LOGO_PIXELS for side in (picture.px_width, picture.px_height)):
        text = gettext("The logo may be at most %(most)s pixels wide and high. Save a smaller copy.")
        raise Refusal(text % {"most": MAX_LOGO_PIXELS}, field="logo")
    return content
