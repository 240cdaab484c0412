"""Limits on guessing. Every count belongs to one login name, so nobody can shut out a whole address."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.models import Attempts, User
from transfer_portal.accounts.names import Person, login_name_of, people_named, tidy
from transfer_portal.audit.access import Event
from transfer_portal.audit.log import Action
from transfer_portal.core.addresses import client_address
from transfer_portal.core.locks import lock
from transfer_portal.core.refusals import Refusal
from transfer_portal.core.roles import Role, require

UNLOCKED = Action("account.unlock", _("Unlocked an account"))
LOCKED_OUT = Event("sign_in.lockout", _("Locked out after too many attempts"))
WRONG_PASSWORD = Event("sign_in.wrong_password", _("Wrong login name or password"))
WRONG_CODE = Event("sign_in.wrong_code", _("Activation code refused"))
WRONG_SECOND_STEP = Event("sign_in.wrong_second_step", _("Two-step code refused"))


@dataclass(frozen=True)
class Limit:
    purpose: str
    from_one_address: int
    in_all: int
    minutes: int = 15
    failure: Event | None = None

    def most(self, address: str) -> int:
        return self.from_one_address if address else self.in_all

    @contextmanager
    def attempt(self, request: HttpRequest, name: str) -> Iterator[None]:
        """Count the block as one try, and record a refusal from it in the access log.

        A try during a lockout is refused before the block, and leaves no record.
        Enter it outside any transaction that a wrong guess rolls back.
        """
        is_last = self.count(name, client_address(request))
        try:
            yield
        except Refusal:
            if self.failure:
                record(self.failure, request, name)
            if is_last:
                record(LOCKED_OUT, request, name)
            raise

    @transaction.atomic
    def count(self, name: str, address: str) -> bool:
        """Count a try before it is checked, so that guesses sent together get no further than the limit.

        Returns whether it is the last that is allowed.
        """
        now, is_last = timezone.now(), False
        rows = {row.address: row for row in _locked_rows(name).filter(purpose=self.purpose)}
        for place in {address, ""}:
            row = rows.get(place) or Attempts(
                account=_key(name), purpose=self.purpose, address=place, expires_at=now
            )
            if row.expires_at <= now:
                row.count = 0
            if row.count >= self.most(place):
                message = gettext(
                    "There have been too many attempts for this login name. "
                    "Try again in %(minutes)s minutes, or ask an administrator to unlock it."
                )
                raise Refusal(message % {"minutes": math.ceil((row.expires_at - now).total_seconds() / 60)})
            row.count += 1
            row.expires_at = now + timedelta(minutes=self.minutes)
            row.save()
            is_last |= row.count == self.most(place)
        return is_last

    @transaction.atomic
    def forget(self, name: str) -> None:
        _locked_rows(name).filter(purpose=self.purpose).delete()

    @transaction.atomic
    def take_back(self, name: str, address: str) -> None:
        """Uncount one try alone."""
        for row in _locked_rows(name).filter(purpose=self.purpose, address__in={address, ""}, count__gt=0):
            row.count -= 1
            row.save()


PASSWORDS = Limit("password", from_one_address=5, in_all=20, failure=WRONG_PASSWORD)
ACTIVATIONS = Limit("activation", from_one_address=10, in_all=40, failure=WRONG_CODE)
AUTHENTICATOR = Limit("authenticator", from_one_address=5, in_all=5, failure=WRONG_SECOND_STEP)
CODE_REQUESTS = Limit("code request", from_one_address=3, in_all=6, minutes=60)
LIMITS = {limit.purpose: limit for limit in (PASSWORDS, ACTIVATIONS, AUTHENTICATOR, CODE_REQUESTS)}


def record(event: Event, request: HttpRequest, name: str) -> None:
    """Log an attempt on a login name. One that is nobody's is left out: it may be a password."""
    people = people_named(name)
    actor = request.user if request.user.is_authenticated else None
    event.record(request, actor, login_name_of(people[0]) if people else "")


def is_locked(person: Person) -> bool:
    rows = Attempts.objects.filter(account=_key(login_name_of(person)), expires_at__gt=timezone.now())
    return any(row.count >= LIMITS[row.purpose].most(row.address) for row in rows)


@transaction.atomic
def unlock(actor: User, person: Person) -> None:
    require(actor, Role.ADMINISTRATOR)
    if clear(person):
        UNLOCKED.record(actor, person)


def clear(person: Person) -> bool:
    return bool(_locked_rows(login_name_of(person)).delete()[0])


def _locked_rows(name: str) -> QuerySet[Attempts]:
    lock(_key(name))
    return Attempts.objects.filter(account=_key(name))


def _key(name: str) -> str:
    """A digest, because people sometimes type their password as their name."""
    return salted_hmac("attempts", tidy(name).upper().casefold(), algorithm="sha256").hexdigest()
