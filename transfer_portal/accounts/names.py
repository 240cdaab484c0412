"""Login names. Students sign in with their student number, and staff with a name of their own."""

import re
import unicodedata

from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from transfer_portal.accounts.models import User
from transfer_portal.catalog.models import Student
from transfer_portal.core.refusals import Refusal
from transfer_portal.core.roles import Role

# Whoever a login name stands for: a student, who may have no account yet, or a member of staff.
Person = Student | User

STAFF_NAME = re.compile(r"[\w.@+-]{1,150}")


def tidy(typed: str) -> str:
    """Chinese keyboards type full-width letters and stray spaces."""
    return unicodedata.normalize("NFKC", typed).strip()


def spellings(name: str) -> set[str]:
    """Unlike `iexact`, these can be looked up in an index of 50,000 students."""
    return {name, name.upper(), name.lower()}


def all_staff() -> QuerySet[User]:
    return User.objects.filter(student=None)


def staff_in_role(role: str) -> QuerySet[User]:
    """With no role named, all of them."""
    if role == Role.COLLEGE:
        return all_staff().exclude(colleges=None)
    return all_staff().filter(**{f"is_{role}": True} if role else {})


def people_named(typed: str) -> list[Person]:
    """Usually one. A new roster can bring a student number that is also a staff login name."""
    name = tidy(typed)
    students = Student.objects.filter(number__in=spellings(name)).select_related("account")
    return [*all_staff().filter(username__iexact=name), *students]


def login_name_of(person: Person) -> str:
    return person.number if isinstance(person, Student) else person.username


def account_of(person: Person) -> User | None:
    return getattr(person, "account", None) if isinstance(person, Student) else person


def can_sign_in(person: Person) -> bool:
    account = account_of(person)
    return account is None or account.is_active


def check_staff_name(name: str, *, keeping: User | None = None) -> None:
    """Refuse a name that is malformed, or is anybody's but `keeping`'s."""
    if not STAFF_NAME.fullmatch(name):
        raise Refusal(
            _("A login name has only letters, digits and . @ + - _, with no spaces."), field="username"
        )
    if Student.objects.filter(Q(number__in=spellings(name)) | Q(login_name__in=spellings(name))).exists():
        message = _("%(name)s is a student's number or login name. Choose another.")
        raise Refusal(message % {"name": name}, field="username")
    if User.objects.filter(username__iexact=name).exclude(pk=keeping.pk if keeping else 0).exists():
        raise Refusal(_("The login name %(name)s is already in use.") % {"name": name}, field="username")
