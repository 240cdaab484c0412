"""Checking and changing passwords."""

from django.contrib.auth.hashers import make_password
from django.db import transaction
from django.http import HttpRequest
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.lockout import PASSWORDS
from transfer_portal.accounts.models import User
from transfer_portal.accounts.names import Person, account_of, login_name_of, people_named
from transfer_portal.accounts.services import account_for, void_codes
from transfer_portal.accounts.strength import check_strength
from transfer_portal.audit.log import Action
from transfer_portal.catalog.models import Student
from transfer_portal.core.addresses import client_address
from transfer_portal.core.refusals import Refusal

CHANGED = Action("account.password", _("Changed their password"))


def user_with(request: HttpRequest, name: str, password: str) -> User:
    with PASSWORDS.attempt(request, name):
        people = people_named(name)
        accounts = {
            person: account for person in people if (account := account_of(person)) and account.has_password
        }
        if not accounts:
            # Take as long as for a real account.
            make_password(password)
        for person, account in accounts.items():
            if account.check_password(password):
                if len(people) == 1:
                    PASSWORDS.forget(name)
                else:
                    # Or one holder of a shared name could guess at the other's password without end.
                    PASSWORDS.take_back(name, client_address(request))
                return account_for(person)
        raise Refusal(gettext("The login name or the password is wrong."))


def check_new_password(person: Person, password: str) -> None:
    """Refuse a weak password, or the current one. The answer is for the person only: it tells of them."""
    campus_name = person.login_name if isinstance(person, Student) else ""
    names = [login_name_of(person), campus_name, person.name, person.email.partition("@")[0]]
    check_strength(password, [*names, *person.name.split()])
    account = account_of(person)
    if account and account.has_password and account.check_password(password):
        raise Refusal(gettext("This is your current password. Choose a new one."), field="password")


def change_password(request: HttpRequest, user: User, old: str, new: str) -> None:
    """Also ends the person's other sessions, which Django ties to the password."""
    person = user.student or user
    with PASSWORDS.attempt(request, login_name_of(person)):
        if not user.check_password(old):
            raise Refusal(gettext("This is not your current password."), field="old")
    PASSWORDS.take_back(login_name_of(person), client_address(request))
    check_new_password(person, new)
    user.set_password(new)
    with transaction.atomic():
        user.save(update_fields=["password"])
        void_codes(person.activation_codes.all())
        CHANGED.record(user, user)
