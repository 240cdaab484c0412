"""Which transfers somebody may see, and what is still to do about them."""

from typing import NamedTuple

from django.db.models import Case, Count, F, OuterRef, Q, QuerySet, Subquery, Value, When
from django.db.models.functions import Coalesce, NullIf
from django.db.models.lookups import Exact
from django.utils.translation import gettext as _

from transfer_portal.accounts.models import User
from transfer_portal.applications.models import Application
from transfer_portal.catalog.models import Major, Student
from transfer_portal.core.language import join_sentences
from transfer_portal.publication.models import ChoiceResult, Transfer
from transfer_portal.rounds.models import Round

IN_FORCE = Q(revoked_at=None)
ON_ROSTER = IN_FORCE & Q(result__student__major=F("to_major"), result__student__cohort=F("to_cohort"))
# `Transfer.new_class`, for the database.
NEW_CLASS = Case(When(ON_ROSTER & Q(to_class=""), then="result__student__class_name"), default="to_class")
STATES = {
    "in-force": IN_FORCE,
    "no-class": IN_FORCE & Q(Exact(NEW_CLASS, "")),
    "not-reported": IN_FORCE & Q(reported_at=None),
    "reported": IN_FORCE & ~Q(reported_at=None),
    "revoked": ~IN_FORCE,
}


def transfers_for(user: User, round: Round, side: str = "to_major") -> QuerySet[Transfer]:
    """The office has all. A college has its arrivals or, with the side "from_major", its leavers."""
    transfers = Transfer.objects.filter(round=round)
    if user.is_office:
        return transfers
    return transfers.filter(**{f"{side}__in": Major.objects.filter(college__in=user.college_ids)})


def with_details(transfers: QuerySet[Transfer]) -> QuerySet[Transfer]:
    """With all that `TransferTable` reads, in order of student number."""
    application = Application.objects.filter(code=OuterRef("result__code"))
    choice = ChoiceResult.objects.filter(result=OuterRef("result"), plan=OuterRef("result__plan"))
    return (
        transfers.select_related("result__student")
        .annotate(
            phone=Coalesce(
                NullIf(Subquery(application.values("phone")), Value("")), "result__student__phone"
            ),
            class_order=NEW_CLASS,
            position=Subquery(choice.order_by().values("position")),
        )
        .order_by("result__number")
    )


def classes_of(major_id: int, cohort: str) -> list[tuple[str, int]]:
    """The classes that the roster has there, each with its number of students."""
    students = Student.objects.filter(major=major_id, cohort=cohort, is_enrolled=True).exclude(class_name="")
    return list(students.order_by("class_name").values_list("class_name").annotate(Count("pk")))


class Progress(NamedTuple):
    in_force: int
    no_class: int
    not_reported: int
    revoked: int


def progress_of(transfers: QuerySet[Transfer]) -> Progress:
    counts = {name: Count("pk", filter=STATES[name.replace("_", "-")]) for name in Progress._fields}
    return Progress(**transfers.aggregate(**counts))


def next_step(round: Round, user: User) -> tuple[str, str, str]:
    """For a college's or the office's home page, in a final round: the text, the button and its route."""
    found = progress_of(transfers_for(user, round))
    values, route = found._asdict(), "transfers:list"
    if user.is_office:
        text = _("The round is final. Transfers: %(in_force)s.")
    else:
        values["leavers"] = transfers_for(user, round, "from_major").filter(IN_FORCE).count()
        text = _("The round is final. Your college's arrivals: %(in_force)s. Its leavers: %(leavers)s.")
    if found.no_class or found.not_reported:
        left = _("Without a class: %(no_class)s. Not yet reported: %(not_reported)s.")
        return join_sentences([text, left]) % values, _("Classes and reporting"), route
    if user.is_office:
        return text % values, _("Export for the student system"), "transfers:final_list"
    if values["leavers"] and not found.in_force:
        return text % values, _("See the leavers"), "transfers:leavers"
    return text % values, _("See the arrivals"), route
