"""Sign-in through the campus CAS, versions 2.0 and 3.0: its pages, and whom its names stand for."""

from dataclasses import dataclass
from typing import Any

import cas
from django.conf import settings
from django.db.models import Q

from transfer_portal.accounts import campus_causes as causes
from transfer_portal.accounts.campus_answers import Answer
from transfer_portal.accounts.campus_causes import Failure
from transfer_portal.accounts.campus_tickets import base_url
from transfer_portal.accounts.models import User
from transfer_portal.accounts.names import Person, all_staff, can_sign_in, spellings
from transfer_portal.accounts.services import account_for
from transfer_portal.catalog.models import Student


@dataclass(frozen=True)
class Identity:
    name: str
    # The values of the attribute that holds the student number.
    numbers: tuple[str, ...] = ()

    @property
    def lacks_number(self) -> bool:
        return bool(settings.PORTAL_CAS_NUMBER_ATTRIBUTE) and not self.numbers


def client(service_url: str = "", *, renew: bool = False) -> Any:
    """Gives the addresses of the campus's pages for signing in and out."""
    return cas.CASClient(
        version=settings.PORTAL_CAS_VERSION, server_url=base_url(), service_url=service_url, renew=renew
    )


def identity_in(answer: Answer) -> Identity:
    """The attribute is found under its exact name or, failing that, in any case."""
    wanted = settings.PORTAL_CAS_NUMBER_ATTRIBUTE
    alike = (values for key, values in answer.attributes.items() if key.lower() == wanted.lower())
    return Identity(answer.name, tuple(answer.attributes.get(wanted) or next(alike, ())))


def person_for(identity: Identity) -> Person:
    """The one person who may sign in under this identity. Changes nothing, and raises `Failure`."""
    staff = all_staff().filter(username__iexact=identity.name, uses_cas=True)
    people: list[Person] = [*staff, *Student.objects.filter(_is_student(identity))[:2]]
    if not people:
        cause = causes.ATTRIBUTE_MISSING if identity.lacks_number else causes.NOT_LISTED
        raise Failure(cause, name=identity.name)
    if len(people) > 1:
        raise Failure(causes.AMBIGUOUS, name=identity.name)
    if not can_sign_in(people[0]):
        raise Failure(causes.DEACTIVATED, name=identity.name)
    return people[0]


def user_for(identity: Identity) -> User:
    return account_for(person_for(identity))


def _is_student(identity: Identity) -> Q:
    """A campus name counts as a student number only where nothing says that the two differ."""
    if identity.numbers:
        return Q(number__in={spelling for number in identity.numbers for spelling in spellings(number)})
    by_login_name = Q(login_name__in=spellings(identity.name))
    if settings.PORTAL_CAS_NUMBER_ATTRIBUTE:
        return by_login_name
    return by_login_name | Q(login_name="", number__in=spellings(identity.name))
