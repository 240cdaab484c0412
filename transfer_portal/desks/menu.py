"""The staff's side menu: which pages a person has, and which of them they are on."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from fnmatch import fnmatchcase

from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from transfer_portal.accounts.models import User
from transfer_portal.reviews.queries import has_review
from transfer_portal.rounds.models import Round, Stage

MAX_ROUNDS = 3
PUBLIC_ROUTES = (
    "desks:public_round* assessments:public privacy:notice publication:latest publication:version "
    "publication:everything publication:college publication:major publication:applicants"
)


@dataclass
class Item:
    label: str
    route: str
    # Patterns for the other routes on which this item is the current one.
    covers: str = ""
    args: tuple[int, ...] = ()
    is_current: bool = False

    @property
    def url(self) -> str:
        return reverse(self.route, args=self.args)

    def closeness(self, route: str) -> int:
        """The length of the longest pattern that matches, so `rounds:plans` beats `rounds:*`."""
        patterns = [self.route, *self.covers.split()]
        return max((len(one) for one in patterns if fnmatchcase(route, one)), default=0)


@dataclass
class Group:
    label: str
    items: list[Item]


@dataclass
class Menu:
    """`start` and `rounds` stand above the open round's `phases`, `jobs` below, and `bar` at the top."""

    start: list[Item]
    jobs: list[Group]
    bar: list[Item]
    rounds: list[Item] = field(default_factory=list)
    round: Round | None = None
    phases: list[Group] = field(default_factory=list)


def has_menu(user: User) -> bool:
    return user.is_office or user.is_auditor or (not user.is_student and user.is_college)


def menu_for(user: User, route: str, round: Round | None) -> Menu:
    """Exactly one item is current. `round` is the one that the page at `route` is about, if any."""
    menu = Menu(_start(user), _groups(_jobs(user)), _bar(user))
    own = [*menu.start, *menu.bar, *(item for group in menu.jobs for item in group.items)]
    current = _closest(own, route)
    if round and not current:
        menu.round, menu.phases = round, _phases(user, round)
        pages = [item for group in menu.phases for item in group.items]
        current = _closest(pages, route) or next(iter(pages), None)
    else:
        menu.rounds = _rounds_under_way(user)
    (current or menu.start[0]).is_current = True
    return menu


def _closest(items: list[Item], route: str) -> Item | None:
    best = max(items, key=lambda item: item.closeness(route), default=None)
    return best if best and best.closeness(route) else None


def _shown(*items: tuple[object, Item]) -> list[Item]:
    return [item for applies, item in items if applies]


def _groups(groups: Iterable[Group]) -> list[Group]:
    return [group for group in groups if group.items]


def _start(user: User) -> list[Item]:
    rounds = _("Manage rounds") if user.is_office else _("Rounds")
    return _shown(
        (True, Item(_("Home"), "desks:home")),
        (
            user.is_office or user.is_auditor,
            Item(rounds, "rounds:list", "rounds:create assessments:copy_round"),
        ),
        (user.is_office, Item(_("Yearly report"), "reports:yearly")),
        (user.is_assessor, Item(_("My sittings"), "panels:mine", "panels:score panels:candidate")),
    )


def _bar(user: User) -> list[Item]:
    return [
        Item(_("Notices"), "notices:inbox"),
        Item(_("Public information"), "desks:public_rounds", PUBLIC_ROUTES),
        Item(_("How it works"), "desks:how_it_works"),
        Item(user.name, "accounts:profile", "accounts:change_password accounts:two_step* accounts:unsent"),
    ]


def _jobs(user: User) -> list[Group]:
    office, oversees = user.is_office, user.is_administrator or user.is_auditor
    records = _shown(
        (office, Item(_("Majors"), "catalog:majors", "catalog:*major catalog:*college*")),
        (office, Item(_("Roster"), "catalog:roster", "catalog:*")),
    )
    site = _shown(
        (oversees, Item(_("Accounts"), "accounts:list", "accounts:*")),
        (office or oversees, Item(_("Logs") if oversees else _("Audit log"), "audit:log", "audit:*")),
        (office or oversees, Item(_("Personal data"), "privacy:policy", "privacy:*")),
        (office, Item(_("E-mail outbox"), "notices:outbox")),
        (user.is_administrator, Item(_("Name and logo"), "desks:university")),
    )
    return [Group(_("Basic data"), records), Group(_("Administration"), site)]


def _rounds_under_way(user: User) -> list[Item]:
    rounds = Round.objects.exclude(stage=Stage.ARCHIVED)
    route = "desks:overview"
    if not (user.is_office or user.is_auditor):
        rounds, route = rounds.exclude(stage=Stage.DRAFT), "rankings:desk"
    return [Item(name, route, args=(pk,)) for pk, name in rounds.values_list("pk", "name")[:MAX_ROUNDS]]


def _phases(user: User, round: Round) -> list[Group]:
    office, officer = user.is_office, user.is_officer
    reads, reads_rules = office or user.is_auditor, officer or user.is_auditor
    college = user.is_college and not office and round.stage != Stage.ARCHIVED
    college_works = college and round.stage != Stage.DRAFT
    reviews = (office or college_works) and has_review(round, user)
    table = round.has_plan_table
    set_up = _shown(
        (
            reads_rules,
            Item(_("Settings"), "rounds:settings", "rounds:delete assessments:copied"),
        ),
        (reads_rules and table, Item(_("Plans"), "rounds:plans", "rounds:*_plans")),
        (
            reads_rules and not (table and round.has_free_exit),
            Item(_("Rule on leaving") if table else _("Quotas"), "rounds:quotas"),
        ),
        (
            reads_rules,
            Item(_("Eligibility rules"), "rounds:rules", "rounds:*_rule rounds:*_condition rounds:exempt"),
        ),
        (
            (officer and round.stage in (Stage.DRAFT, Stage.APPLYING))
            or ((officer or college) and (reviews or round.has_assessments)),
            Item(_("Materials and questions"), "applications:materials"),
        ),
    )
    applications = _shown(
        (office, Item(_("Applications"), "applications:list", "applications:*")),
        (reviews, Item(_("Review"), "reviews:queue", "reviews:*")),
    )
    ranking = _shown(
        (
            (office or college) and round.has_assessments,
            Item(_("Assessment"), "assessments:schemes", "assessments:* sittings:* marking:* panels:*"),
        ),
        (office, Item(_("Rankings"), "rankings:progress", "rankings:*")),
        (
            user.is_college and (college_works or (office and round.stage != Stage.DRAFT)),
            Item(_("My college's lists"), "rankings:desk", "rankings:* applications:*"),
        ),
    )
    result = _shown(
        (officer, Item(_("Planning"), "planning:desk", "planning:*")),
        (reads, Item(_("Runs"), "allocation:runs", "allocation:* planning:report")),
        (reads, Item(_("Announcement"), "publication:manage", "publication:* rounds:disclosure")),
        (office, Item(_("Objections"), "publication:queue", "publication:*objection* publication:key_in")),
    )
    after = _shown(
        (office or college, Item(_("Classes and reporting"), "transfers:list", "transfers:*")),
        (office or college, Item(_("List of leavers"), "transfers:leavers")),
        (office, Item(_("Final list"), "transfers:final_list", "transfers:columns transfers:slips")),
    )
    groups = _groups(
        [
            Group("", _shown((reads, Item(_("Overview"), "desks:overview", "planning:figures")))),
            Group(pgettext("phase", "Set-up"), set_up),
            Group(pgettext("phase", "Applying"), applications),
            Group(pgettext("phase", "Ranking"), ranking),
            Group(pgettext("phase", "Result"), result),
            Group(pgettext("phase", "After the list"), after if round.is_closed else []),
        ]
    )
    for group in groups:
        for item in group.items:
            item.args = (round.pk,)
    return groups
