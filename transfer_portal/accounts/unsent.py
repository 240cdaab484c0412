"""Forms that a time-out interrupted. They are kept for a while, encrypted, for their writer alone."""

import json
from contextlib import suppress
from dataclasses import asdict, dataclass
from datetime import datetime, timedelta
from urllib.parse import urlsplit

from django.contrib.sessions.backends.base import SessionBase
from django.db import transaction
from django.db.models import QuerySet
from django.http import QueryDict
from django.urls import Resolver404, resolve
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import pgettext_lazy

from transfer_portal.accounts.encryption import decrypt, encrypt
from transfer_portal.accounts.models import UnsentForm, User
from transfer_portal.core.addresses import is_local_url
from transfer_portal.core.language import join_names
from transfer_portal.core.locks import lock
from transfer_portal.core.refusals import Refusal

KEPT_HOURS = 24
KEPT_FOR = timedelta(hours=KEPT_HOURS)
MAX_FORMS = 10
# In the session while the person may have any, so that other people's pages make no query.
HAS_UNSENT = "has_unsent_forms"
# A script adds this field to a form that the person has not sent themselves.
UNFINISHED = "unfinished"
WITH_SECRETS = {"accounts:change_password", "accounts:two_step", "accounts:two_step_off"}
SUBJECTS = {
    "accounts": pgettext_lazy("unsent form", "Accounts"),
    "allocation": pgettext_lazy("unsent form", "Allocation"),
    "applications": pgettext_lazy("unsent form", "Application"),
    "assessments": pgettext_lazy("unsent form", "Assessment scheme"),
    "catalog": pgettext_lazy("unsent form", "Majors and roster"),
    "marking": pgettext_lazy("unsent form", "Marks"),
    "panels": pgettext_lazy("unsent form", "Assessors and their scores"),
    "planning": pgettext_lazy("unsent form", "Scenario"),
    "publication": pgettext_lazy("unsent form", "Announcements and objections"),
    "rankings": pgettext_lazy("unsent form", "Rankings"),
    "reviews": pgettext_lazy("unsent form", "Review"),
    "rounds": pgettext_lazy("unsent form", "Settings of a round"),
    "sittings": pgettext_lazy("unsent form", "Sittings"),
    "transfers": pgettext_lazy("unsent form", "Classes and reporting"),
    "uploads": pgettext_lazy("unsent form", "Upload"),
}
OTHER_SUBJECT = pgettext_lazy("unsent form", "Form")


@dataclass(frozen=True)
class Form:
    # Where it goes, and the page that it was on.
    url: str
    page: str
    fields: list[tuple[str, str]]
    # Of the files that were chosen, only the names are kept.
    file_names: list[str]
    was_sent: bool

    @property
    def subject(self) -> str:
        """What the form is about, by the part of the portal that it goes to."""
        with suppress(Resolver404):
            return str(SUBJECTS.get(resolve(urlsplit(self.url).path).namespace, OTHER_SUBJECT))
        return str(OTHER_SUBJECT)

    @property
    def file_list(self) -> str:
        return join_names(self.file_names, len(self.file_names))

    @property
    def texts(self) -> list[str]:
        """The values that read as words, and not as the numbers and tokens that forms also carry."""
        return [value for _name, value in self.fields if " " in value.strip() or not value.isascii()]


@dataclass(frozen=True)
class Kept:
    pk: int
    at: datetime
    form: Form


def fields_of(data: QueryDict) -> list[tuple[str, str]]:
    ours = ("csrfmiddlewaretoken", UNFINISHED)
    return [(name, value) for name, values in data.lists() if name not in ours for value in values]


def may_have_any(session: SessionBase) -> bool:
    return session.get(HAS_UNSENT, False)


@transaction.atomic
def keep(user: User, form: Form) -> bool:
    """Keep the form, unless it is only a button or holds a password. Returns whether it is kept."""
    if not (form.fields or form.file_names) or not _may_be_kept(form):
        return False
    lock(f"unsent forms {user.pk}")
    content = json.dumps(asdict(form), ensure_ascii=False)
    earlier = [decrypt(row.content) for row in _rows(user)]
    if content not in earlier:
        if len(earlier) >= MAX_FORMS:
            raise Refusal(_("This form could not be kept, because too many others are waiting to be sent."))
        UnsentForm.objects.create(user=user, content=encrypt(content))
    return True


def forms_of(session: SessionBase, user: User) -> list[Kept]:
    """The person's forms, the newest first. Notes in their session whether there are any."""
    kept = [
        Kept(row.pk, row.at, Form(**json.loads(content)))
        for row in _rows(user)
        if (content := decrypt(row.content))
    ]
    if may_have_any(session) != bool(kept):
        session[HAS_UNSENT] = bool(kept)
    return kept


def forget_sent(session: SessionBase, user: User, url: str) -> None:
    """Drop what was kept for an address to which the person has now sent a form."""
    user.unsent_forms.filter(
        pk__in=[one.pk for one in forms_of(session, user) if one.form.url == url]
    ).delete()


def _rows(user: User) -> QuerySet[UnsentForm]:
    return user.unsent_forms.filter(at__gte=timezone.now() - KEPT_FOR).order_by("-pk")


def _may_be_kept(form: Form) -> bool:
    try:
        is_ours = is_local_url(form.url) and is_local_url(form.page)
        return is_ours and resolve(urlsplit(form.url).path).view_name not in WITH_SECRETS
    except Resolver404:
        return False
