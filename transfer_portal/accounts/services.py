"""Making accounts and changing who holds which role."""

import hashlib
from collections.abc import Iterable, Mapping
from typing import Any

from django.contrib.auth.hashers import make_password
from django.db import IntegrityError, transaction
from django.db.models import F, QuerySet
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.models import ActivationCode, User
from transfer_portal.accounts.names import Person, all_staff, check_staff_name, tidy
from transfer_portal.audit.log import Action, differences, values_of
from transfer_portal.catalog.models import College, Student
from transfer_portal.core.language import join_names
from transfer_portal.core.locks import lock
from transfer_portal.core.refusals import Refusal, require_revision
from transfer_portal.core.roles import Role, require

FIRST_ADMINISTRATOR = Action("account.setup", _("Created the first administrator"))
CREATED = Action("account.create", _("Added an account"))
CHANGED = Action("account.change", _("Changed an account"))

# The roles that are a field of the account. College staff are those with a college.
ROLE_FIELDS = {
    "is_assessor": Role.ASSESSOR,
    "is_officer": Role.OFFICER,
    "is_administrator": Role.ADMINISTRATOR,
    "is_auditor": Role.AUDITOR,
}
STAFF_FIELDS = ["username", "name", "email", *ROLE_FIELDS, "uses_cas", "is_active"]
ACCOUNTS = "staff accounts"


def lock_as_administrator(actor: User) -> None:
    """The role is read again under the lock: another administrator may just have taken it away."""
    lock(ACCOUNTS)
    require(User.objects.get(pk=actor.pk), Role.ADMINISTRATOR)


def needs_first_administrator() -> bool:
    return not all_staff().filter(is_administrator=True).exists()


@transaction.atomic
def create_first_administrator(username: str, name: str, password: str, *, is_officer: bool = False) -> User:
    lock(ACCOUNTS)
    if not needs_first_administrator():
        raise Refusal(gettext("This site already has an administrator. Sign in, or ask them for an account."))
    # A name such as "admin" may be a stranger's at the campus sign-in.
    user = User(username=username, name=name, is_administrator=True, is_officer=is_officer, uses_cas=False)
    _add_staff(user, password, [])
    FIRST_ADMINISTRATOR.record(user, user, after=staff_values(user))
    return user


@transaction.atomic
def create_staff(
    actor: User,
    username: str,
    name: str,
    *,
    email: str = "",
    is_assessor: bool = False,
    is_officer: bool = False,
    is_administrator: bool = False,
    is_auditor: bool = False,
    colleges: Iterable[College] = (),
    uses_cas: bool = True,
    password: str | None = None,
) -> User:
    """With no password, the person starts from an activation code or the campus sign-in."""
    lock_as_administrator(actor)
    user = User(username=username, name=name, email=email, uses_cas=uses_cas)
    user.is_assessor, user.is_officer, user.is_administrator = is_assessor, is_officer, is_administrator
    user.is_auditor = is_auditor
    _add_staff(user, password, colleges)
    CREATED.record(actor, user, after=staff_values(user))
    return user


@transaction.atomic
def update_staff(
    actor: User, user: User, *, revision: int, colleges: Iterable[College], **fields: Any
) -> None:
    """`fields` are any of STAFF_FIELDS, and `revision` is `revision_of(user)` when the form was opened."""
    lock_as_administrator(actor)
    user = all_staff().get(pk=user.pk)
    before, current = staff_values(user), revision_of(user)
    for field in fields.keys() & STAFF_FIELDS:
        setattr(user, field, fields[field])
    user.username = tidy(user.username)
    if user.username != before["username"]:
        check_staff_name(user.username, keeping=user)
    user.save(update_fields=STAFF_FIELDS)
    user.colleges.set(colleges)
    before, after = differences(before, staff_values(user))
    if not after:
        return
    require_revision(revision, current)
    if user == actor:
        refuse_self_grant(actor, before, after)
    if not all_staff().filter(is_administrator=True, is_active=True).exists():
        message = gettext("%(name)s is the last administrator. Make somebody else an administrator first.")
        raise Refusal(message % {"name": user.name})
    if "is_active" in after:
        end_sessions(user)
    if "email" in after or not user.is_active:
        void_codes(user.activation_codes.all())
    CHANGED.record(actor, user, before=before, after=after)


def refuse_self_grant(actor: User, before: Mapping[str, Any], after: Mapping[str, Any]) -> None:
    """Refuse a change to the actor's own account that adds a role or a college, if somebody else could."""
    gains_role = any(after.get(name) and not before[name] for name in ROLE_FIELDS)
    gains_college = set(after.get("colleges", ())) - set(before.get("colleges", ()))
    others = all_staff().filter(is_administrator=True, is_active=True).exclude(pk=actor.pk)
    if (gains_role or gains_college) and others.exists():
        message = gettext(
            "You cannot give yourself a role or a college. Ask another administrator: %(names)s."
        )
        raise Refusal(message % {"names": join_names([other.name for other in others])})


@transaction.atomic
def set_student_access(actor: User, student: Student, *, is_active: bool) -> None:
    lock_as_administrator(actor)
    account = account_for_student(student)
    if User.objects.filter(pk=account.pk, is_active=not is_active).update(is_active=is_active):
        end_sessions(account)
        if not is_active:
            void_codes(student.activation_codes.all())
        CHANGED.record(actor, account, before={"is_active": not is_active}, after={"is_active": is_active})


def account_for_student(student: Student) -> User:
    """The student's account, made now if need be. It is found by the student and never by a name."""
    # Staff login names have no colon, so the second is free even when a member of staff has the first.
    for username in (student.number, f"student:{student.pk}"):
        defaults = {"username": username, "name": student.name, "password": make_password(None)}
        try:
            account = User.objects.get_or_create(student=student, defaults=defaults)[0]
        except IntegrityError:
            continue
        if account.name != student.name:
            account.name = student.name
            account.save(update_fields=["name"])
        return account
    raise IntegrityError(f"No login name is free for student {student.pk}.")


def account_for(person: Person) -> User:
    return account_for_student(person) if isinstance(person, Student) else person


def staff_values(user: User) -> dict[str, Any]:
    return {**values_of(user, STAFF_FIELDS), "colleges": list(user.colleges.values_list("name", flat=True))}


def revision_of(user: User) -> int:
    """Made from the values, so that it also notices a change by an uploaded staff sheet."""
    return int.from_bytes(hashlib.sha256(repr(staff_values(user)).encode()).digest()[:6])


def end_sessions(user: User) -> None:
    """Make every cookie that the account has been given useless for good."""
    User.objects.filter(pk=user.pk).update(session_generation=F("session_generation") + 1)
    user.refresh_from_db(fields=["session_generation"])


def void_codes(codes: QuerySet[ActivationCode]) -> int:
    now = timezone.now()
    return codes.filter(expires_at__gt=now).update(expires_at=now)


def _add_staff(user: User, password: str | None, colleges: Iterable[College]) -> None:
    user.username = tidy(user.username)
    check_staff_name(user.username)
    user.set_password(password)
    user.save()
    user.colleges.set(colleges)
