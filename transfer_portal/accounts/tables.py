import django_tables2 as tables
from django.conf import settings
from django.db.models import QuerySet, Subquery
from django.utils.safestring import SafeString
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.activation import valid_codes
from transfer_portal.accounts.models import User
from transfer_portal.accounts.names import Person, account_of
from transfer_portal.core.components import tag
from transfer_portal.core.language import join_names
from transfer_portal.core.roles import Role
from transfer_portal.core.tables import TEXT, CohortColumn, YesNoColumn


def roles_of(user: User) -> str:
    """Reads `colleges.all()`, which a list prefetches."""
    colleges = [str(college) for college in user.colleges.all()]
    roles = (Role.ADMINISTRATOR, Role.OFFICER, Role.AUDITOR, Role.ASSESSOR, Role.STUDENT)
    names = [str(role.label) for role in roles if getattr(user, f"is_{role}")]
    if colleges:
        names.append(
            gettext("College staff (%(colleges)s)") % {"colleges": join_names(colleges, len(colleges))}
        )
    return join_names(names) or "—"


def with_code_expiry(people: QuerySet) -> QuerySet:
    return people.annotate(code_expires_at=Subquery(valid_codes(people).values("expires_at")[:1]))


def status_of(person: Person) -> SafeString:
    """The person comes from `with_code_expiry`."""
    account = account_of(person)
    if account and not account.is_active:
        return tag(gettext("Deactivated"), "bad")
    if account and (account.has_password or account.last_login):
        return tag(gettext("In use"), "good")
    if getattr(person, "code_expires_at", None):
        return tag(gettext("Code issued"), "info")
    if settings.PORTAL_CAS_URL and (account is None or account.uses_cas):
        return tag(gettext("Has not signed in yet"))
    return tag(gettext("Needs a code"), "warn")


class PeopleTable(tables.Table):
    status = tables.Column(verbose_name=_("Status"), empty_values=(), orderable=False)

    def render_status(self, record: Person) -> SafeString:
        return status_of(record)


class StaffTable(PeopleTable):
    username = tables.Column(linkify=("accounts:staff", [tables.A("pk")]))
    name = tables.Column()
    roles = tables.Column(verbose_name=_("Roles"), empty_values=(), orderable=False, attrs=TEXT)
    email = tables.Column()
    has_two_step = YesNoColumn(verbose_name=_("Two-step sign-in"), orderable=False)
    last_login = tables.DateTimeColumn(verbose_name=_("Last signed in"))

    class Meta:
        sequence = ["username", "name", "roles", "status", "..."]
        order_by = "username"

    def render_roles(self, record: User) -> str:
        return roles_of(record)


class UnlinkedStaffTable(StaffTable):
    """For an auditor, who cannot open a person's page."""

    username = tables.Column()

    class Meta(StaffTable.Meta):
        pass


class StudentTable(PeopleTable):
    number = tables.Column(linkify=("accounts:student", [tables.A("pk")]))
    name = tables.Column()
    major = tables.Column()
    cohort = CohortColumn()
    class_name = tables.Column()
    last_login = tables.DateTimeColumn(verbose_name=_("Last signed in"), accessor="account__last_login")

    class Meta:
        sequence = ["...", "status", "last_login"]
        order_by = "number"
        empty_text = _("Students appear here once an officer has uploaded the roster.")
