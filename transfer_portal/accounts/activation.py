"""One-time codes, with which people choose their first password or replace a forgotten one."""

import secrets
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.conf import settings
from django.contrib.auth.hashers import make_password
from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils import formats, timezone
from django.utils.translation import gettext, gettext_noop
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts import lockout
from transfer_portal.accounts.models import ActivationCode, User
from transfer_portal.accounts.names import Person, account_of, can_sign_in, login_name_of, people_named
from transfer_portal.accounts.passwords import check_new_password
from transfer_portal.accounts.services import account_for, lock_as_administrator, void_codes
from transfer_portal.audit.log import Action
from transfer_portal.catalog.models import Student
from transfer_portal.core.addresses import client_address
from transfer_portal.core.refusals import Refusal
from transfer_portal.notices.codes import PLACEHOLDER, code_from, digest_of
from transfer_portal.notices.models import Mail
from transfer_portal.notices.services import address_of, code_mails

ISSUED = Action("account.codes", _("Issued activation codes"))
REQUESTED = Action("account.code_request", _("Sent an activation code on request"))
USED = Action("account.activate", _("Chose a password with an activation code"))

VALID_DAYS = 14
REQUESTED_VALID_FOR = timedelta(hours=2)


@dataclass(frozen=True)
class Issued:
    codes: dict[Person, str]
    expires_at: datetime


class Batch:
    """New codes. They are worked out before any lock is taken, since a whole roster takes seconds."""

    def __init__(
        self, people: Sequence[Person], token: str, lasting: timedelta, by_mail: bool = False
    ) -> None:
        until, batch = timezone.now() + lasting, _batch(token)
        self.issued = Issued({person: code_from(_seed(token, person)) for person in people}, until)
        self.rows = [
            ActivationCode(digest=digest_of(code), batch=batch, expires_at=until, **{_column(one): one.pk})
            for one, code in self.issued.codes.items()
        ]
        seeds = {person: _seed(token, person) for person in people if by_mail and address_of(person)}
        self.mails = code_mails(seeds, lambda one: _letter(one, until), link=reverse("accounts:activate"))

    def save(self) -> Issued:
        ActivationCode.objects.bulk_create(self.rows)
        if self.mails and settings.PORTAL_SENDS_MAIL:
            Mail.objects.bulk_create(self.mails)
        return self.issued


def new_token() -> str:
    """A form carries it. The codes follow from it and the secret key, and it is stored nowhere."""
    return secrets.token_urlsafe(24)


def valid_codes(people: QuerySet) -> QuerySet[ActivationCode]:
    """A subquery for each of these students or staff, the longest-lived code first."""
    codes = ActivationCode.objects.filter(expires_at__gt=timezone.now(), **{_holder(people): OuterRef("pk")})
    return codes.order_by("-expires_at")


def without_password(people: QuerySet, *, even_with_code: bool) -> QuerySet:
    """Of these students or staff, those who may sign in but have no password."""
    account = User.objects.filter(**{"student" if people.model is Student else "pk": OuterRef("pk")})
    has_password = ~Q(password="") & ~Q(password__startswith="!")
    people = people.exclude(Exists(account.filter(has_password | Q(is_active=False))))
    return people if even_with_code else people.exclude(Exists(valid_codes(people)))


def issue_codes(actor: User, people: QuerySet, token: str, *, by_mail: bool = False) -> Issued:
    """Give each of these students or staff a code in place of any earlier one.

    With the same token again nothing changes, and the codes that still work are returned.
    """
    chosen, holder = list(people.all()), _holder(people)
    batch = Batch(chosen, token, timedelta(days=VALID_DAYS), by_mail)
    with transaction.atomic():
        lock_as_administrator(actor)
        if not ActivationCode.objects.filter(batch=_batch(token)).exists():
            _require_same(people, chosen)
            void_codes(ActivationCode.objects.filter(**{f"{holder}__in": people.values("pk")}))
            after = {
                gettext_noop("Number of codes"): len(chosen),
                gettext_noop("Also sent by e-mail"): by_mail,
            }
            several = _("Student accounts") if holder == "student" else _("Staff accounts")
            subject, about = (chosen[0], "") if len(chosen) == 1 else (actor, several)
            ISSUED.record(actor, subject, after=after, about=about)
            return batch.save()
    return _issued_before(token, holder)


def request_code(request: HttpRequest, name: str) -> None:
    """Mail a code, without saying whether the name is known. Anyone can ask, so it voids no other code."""
    if lockout.CODE_REQUESTS.count(name, client_address(request)):
        lockout.record(lockout.LOCKED_OUT, request, name)
    with transaction.atomic():
        for person in filter(_may_request, people_named(name)):
            Batch([person], new_token(), REQUESTED_VALID_FOR, by_mail=True).save()
            REQUESTED.record(None, person)


def activate(request: HttpRequest, name: str, code: str, password: str) -> User:
    spent = gettext("This code has expired, or was used or replaced. Sign in, or ask for a new code.")
    with lockout.ACTIVATIONS.attempt(request, name):
        people = people_named(name)
        found = ActivationCode.objects.filter(digest=digest_of(code)).first()
        person = found and (found.student or found.user)
        if not found or not person or person not in people or not can_sign_in(person):
            raise Refusal(gettext("This code does not belong to this login name. Check both."), field="code")
        if found.expires_at <= timezone.now():
            raise Refusal(spent, field="code")
    # The code was right, so a password that is refused costs no try.
    lockout.ACTIVATIONS.take_back(name, client_address(request))
    check_new_password(person, password)
    hashed = make_password(password)
    with transaction.atomic():
        # Locks the login name too, so two of its codes cannot be used at once.
        lockout.ACTIVATIONS.forget(name)
        if not void_codes(ActivationCode.objects.filter(pk=found.pk)):
            raise Refusal(spent, field="code")
        void_codes(person.activation_codes.all())
        if len(people) == 1:
            lockout.PASSWORDS.forget(name)
        account = account_for(person)
        account.password = hashed
        account.save(update_fields=["password"])
        USED.record(account, account)
    return account


def _require_same(people: QuerySet, chosen: list[Person]) -> None:
    if not chosen:
        raise Refusal(
            gettext("Nobody here needs a code: each has a password or a valid code, or is deactivated.")
        )
    if set(people.values_list("pk", flat=True)) != {person.pk for person in chosen}:
        raise Refusal(gettext("Who needs a code changed just now, so none was issued. Try again."))


def _issued_before(token: str, holder: str) -> Issued:
    valid = ActivationCode.objects.filter(batch=_batch(token), expires_at__gt=timezone.now())
    rows = list(valid.exclude(**{holder: None}).select_related(holder).order_by("pk"))
    if not rows:
        raise Refusal(
            gettext("The codes from this form no longer work. Open the page again to issue new ones.")
        )
    people = [getattr(row, holder) for row in rows]
    return Issued({person: code_from(_seed(token, person)) for person in people}, rows[0].expires_at)


def _may_request(person: Person) -> bool:
    account = account_of(person)
    # Where the campus vouches for people, a mailbox alone must not open a second way in.
    is_local = not settings.PORTAL_CAS_URL or (account is not None and account.has_password)
    return settings.PORTAL_SENDS_MAIL and is_local and can_sign_in(person) and bool(address_of(person))


def _letter(person: Person, expires_at: datetime) -> tuple[str, str]:
    body = gettext(
        "Your login name is %(name)s and your activation code is %(code)s. "
        "Use it once, before %(until)s, to choose a password for the Transfer Portal. "
        "If you do not need it, ignore this e-mail. Never pass the code on."
    )
    until = formats.date_format(timezone.localtime(expires_at), "DATETIME_FORMAT")
    values = {"name": login_name_of(person), "code": PLACEHOLDER, "until": until}
    return gettext("Your activation code"), body % values


def _holder(people: QuerySet) -> str:
    return "student" if people.model is Student else "user"


def _column(person: Person) -> str:
    return "student_id" if isinstance(person, Student) else "user_id"


def _seed(token: str, person: Person) -> str:
    return f"{token}:{_column(person)}:{person.pk}"


def _batch(token: str) -> str:
    return digest_of(code_from(f"{token}:batch"))[:16]
