"""The upload of staff accounts. It sets no password: people start from a code or the campus sign-in."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts import services
from transfer_portal.accounts.models import User
from transfer_portal.accounts.names import all_staff, check_staff_name, tidy
from transfer_portal.catalog.lookups import StoredColleges
from transfer_portal.catalog.models import College, Student
from transfer_portal.catalog.watchers import Effect, watches
from transfer_portal.core.language import join_names
from transfer_portal.core.refusals import Refusal
from transfer_portal.core.roles import Role
from transfer_portal.sheets import STAFF, Messages, Reading, StaffRow, template
from transfer_portal.sheets.cells import CLERK
from transfer_portal.sheets.matching import name_key, number_key
from transfer_portal.sheets.messages import about
from transfer_portal.uploads.importer import Importer, register
from transfer_portal.uploads.plans import Change, Plan

OFFICE_ROLES = ("is_officer", "is_administrator")


@register
class StaffImporter(Importer):
    kind, sheet_kind, role = "staff", STAFF, Role.ADMINISTRATOR
    can_change_winners = False
    title = _("Upload staff accounts")
    intro = _(
        "People are matched by login name, and get exactly the roles that the file gives them. "
        "Accounts that are "
        "not in the file stay as they are. "
        "New people sign in through the campus sign-in or with an activation code."
    )
    hints = {
        "login": _("A staff number or the name used at the campus sign-in."),
        "name": "",
        "roles": _(
            "College staff, assessor, officer, administrator or auditor. Separate several with commas."
        ),
        "colleges": _("For college staff; an assessor needs none. Separate several with commas."),
        "email": _("For notices by e-mail."),
    }
    subject_label = _("Login name")
    labelled_by = (User,)

    def back_url(self) -> str:
        return reverse("accounts:list")

    def template(self) -> bytes:
        rows = []
        for user in all_staff().prefetch_related("colleges"):
            values = _values(user)
            if roles := _roles(values):
                rows.append({**values, "login": user.username, "roles": [role.label for role in roles]})
        return template(STAFF, rows)

    def state(self) -> object:
        staff = all_staff().prefetch_related("colleges")
        return [[[user.username, _values(user)] for user in staff], list(College.objects.values_list())]

    def plan(self, reading: Reading[StaffRow], options: Mapping[str, Any]) -> Plan:
        plan, colleges = Plan(reading.messages), StoredColleges()
        staff = {user.username.lower(): user for user in all_staff().prefetch_related("colleges")}
        for login, rows in _by_login(reading.rows, staff, plan.messages).items():
            user = staff.get(login)
            before = _values(user) if user else None
            after = _merged(rows, before, colleges, plan.messages)
            if after == before:
                plan.unchanged += 1
                continue
            username = user.username if user else tidy(rows[0].login)
            self._check(rows[0], user, username, after, plan.messages)
            if before:
                _check_lost_roles(rows[0], before, after, plan.messages)
            if before and user == self.actor:
                self._check_own_roles(rows[0], before, after, plan.messages)
            plan.changes.append(Change(username, username, before, after))
        return plan

    def _check(
        self, row: StaffRow, user: User | None, username: str, after: dict[str, Any], messages: Messages
    ) -> None:
        if user is None:
            try:
                check_staff_name(username)
            except Refusal as refusal:
                messages.error(str(refusal), row, "login")
        elif user == self.actor and not after["is_administrator"]:
            text = gettext("This is you, and the row does not make you an administrator. Add that role.")
            messages.error(text, row, "roles", username)
        elif user.name != after["name"]:
            text = gettext("This account has another name now. Check that it is the same person.")
            messages.warning(text, row, "name", f"{user.name} → {after['name']}")
        if any(after[name] and not (user and getattr(user, name)) for name in OFFICE_ROLES):
            text = gettext(
                "This person becomes an officer or an administrator, and will see every student's data."
            )
            messages.warning(text, row, "roles", after["name"])

    def _check_own_roles(
        self, row: StaffRow, before: dict[str, Any], after: dict[str, Any], messages: Messages
    ) -> None:
        try:
            services.refuse_self_grant(self.actor, before, after)
        except Refusal as refusal:
            messages.error(str(refusal), row, "roles", self.actor.username)

    def lock(self) -> None:
        services.lock_as_administrator(self.actor)

    def apply(self, plan: Plan, reason: str) -> None:
        colleges = College.objects.in_bulk(field_name="name")
        # The actor's own row comes first, so that it is judged by the administrators that the preview saw.
        for change in sorted(plan.changes, key=lambda change: change.key != self.actor.username):
            values = {**change.after, "colleges": [colleges[name] for name in change.after["colleges"]]}
            if change.before is None:
                services.create_staff(self.actor, str(change.key), **values)
            else:
                user = all_staff().get(username=change.key)
                services.update_staff(self.actor, user, revision=services.revision_of(user), **values)


def _values(user: User) -> dict[str, Any]:
    return {
        "name": user.name,
        **{name: getattr(user, name) for name in services.ROLE_FIELDS},
        "colleges": sorted(college.name for college in user.colleges.all()),
        "email": user.email,
    }


def _roles(values: Mapping[str, Any]) -> list[Role]:
    held = [role for name, role in services.ROLE_FIELDS.items() if values[name]]
    return [*held, Role.COLLEGE] if values["colleges"] else held


def _check_lost_roles(
    row: StaffRow, before: Mapping[str, Any], after: Mapping[str, Any], messages: Messages
) -> None:
    """Assessors, auditors and other staff tend to come in separate lists, which would undo each other."""
    lost = [str(role.label) for role in _roles(before) if role not in _roles(after)]
    if lost and any(before[name] != after[name] for name in ("is_assessor", "is_auditor")):
        text = gettext("This person loses a role that the file does not give. To keep it, add it to the row.")
        messages.warning(text, row, "roles", about(after["name"], join_names(lost)))


def _by_login(rows: list[StaffRow], staff: dict[str, User], messages: Messages) -> dict[str, list[StaffRow]]:
    """One person may have a row for each role or college."""
    alike = {(number_key(login), name_key(user.name)): login for login, user in staff.items()}
    found = defaultdict(list)
    for row in (row for row in rows if not row.faulty):
        if CLERK in row.roles:
            _settle_clerk(row, messages)
        login = tidy(row.login).lower()
        if login not in staff and (known := alike.get((number_key(login), name_key(row.name)))):
            text = gettext("Leading zeros differ; it is matched to the account with the same name.")
            messages.warning(text, row, "login", f"{row.login} → {known}")
            login = known
        found[login].append(row)
    return found


def _settle_clerk(row: StaffRow, messages: Messages) -> None:
    """教务员 with a college is that college's. Without one it is asked about, and never made an officer."""
    others = tuple(role for role in row.roles if role != CLERK)
    if row.colleges and not any("教务处" in name for name in row.colleges):
        row.roles = (*others, Role.COLLEGE)
        return
    row.roles = others
    text = gettext(
        "It is not clear whether this person works for a college or for the office. "
        "Give their college, or write 教务处 (officer) as the role."
    )
    messages.error(text, row, "roles", row.name)


def _merged(
    rows: list[StaffRow], before: dict[str, Any] | None, colleges: StoredColleges, messages: Messages
) -> dict[str, Any]:
    stored = before or {"email": "", "colleges": []}
    email = next((row.email for row in rows if row.email), "")
    names: set[str] = set()
    for row in rows:
        for field, first in (("name", rows[0].name), ("email", email)):
            if getattr(row, field) not in ("", first):
                messages.error(
                    gettext("An earlier row says otherwise of this login name. Keep one of them."), row, field
                )
        names.update(_colleges(row, stored["colleges"], colleges, messages))
    return {
        "name": rows[0].name,
        **{name: any(role in row.roles for row in rows) for name, role in services.ROLE_FIELDS.items()},
        "colleges": sorted(names),
        "email": email if any("email" in row.origin.columns for row in rows) else stored["email"],
    }


def _colleges(row: StaffRow, stored: list[str], colleges: StoredColleges, messages: Messages) -> list[str]:
    given = list(colleges.each(row.colleges))
    names = [college.name for _text, college in given if college]
    if Role.COLLEGE not in row.roles:
        # A list of assessors usually says where each of them teaches.
        if names and row.roles != (Role.ASSESSOR,):
            text = gettext("This row does not have the role of college staff, so its college is not used.")
            messages.warning(text, row, "colleges", names[0])
        return []
    if "colleges" not in row.origin.columns and stored:
        return stored
    if not given:
        messages.error(gettext("College staff need a college."), row, "colleges", row.name)
    for name in (name for name, college in given if college is None):
        text = gettext(
            "There is no such college. Colleges come with the majors: check the name, or upload those first."
        )
        messages.error(text, row, "colleges", name)
    return names


@watches(Student)
def staff_names_taken(changes: Sequence[Change]) -> Iterator[Effect]:
    taken = {name.lower() for name in all_staff().values_list("username", flat=True)}
    text = gettext("A member of staff has this login name too. An administrator should rename that account.")
    for change in changes:
        if change.before is None and str(change.key).lower() in taken:
            yield Effect(text, change.subject, change.key, "number")
        elif change.after.get("login_name", "").lower() in taken:
            yield Effect(text, change.subject, change.key, "login")
