"""Whose data one erasure takes. Every step reads it here, so a round and a student are erased alike."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime

from django.db.models import Q, QuerySet

from transfer_portal.applications.models import Application
from transfer_portal.catalog.models import Student
from transfer_portal.core.append_only import ERASED
from transfer_portal.publication.models import Objection
from transfer_portal.rounds.models import Exemption, Round


@dataclass
class Contacts:
    """One student's phone numbers and e-mail addresses, which others may have typed anywhere."""

    phones: set[str] = field(default_factory=set)
    addresses: set[str] = field(default_factory=set)

    @property
    def pattern(self) -> re.Pattern[str]:
        """A phone matches however it is spaced. Neither matches as part of somebody else's."""
        either = [rf"(?:(?<![0-9])|(?<=\+86)){_spaced(one)}(?![0-9])" for one in self.phones]
        either += [rf"(?<![a-z0-9._]){re.escape(one)}(?![a-z0-9]|\.[a-z])" for one in self.addresses]
        return re.compile("|".join(either) or "(?!)", re.IGNORECASE)

    @property
    def clues(self) -> list[str]:
        """`pattern` without its checks of what stands on either side."""
        return [*map(_spaced, self.phones), *map(re.escape, self.addresses)]

    def may_be_in(self, *fields: str) -> Q:
        """Narrows a query to the rows that `pattern` could match."""
        clues = {*self.addresses, *(_digits(one)[-3:] for one in self.phones)}
        found = [(f"{name}__icontains", clue) for name in fields for clue in clues]
        return Q(*found, _connector=Q.OR) if found else Q(pk__in=[])

    def add(self, phones: Iterable[str] = (), addresses: Iterable[str | None] = ()) -> None:
        self.phones.update(one for one in phones if _digits(one))
        self.addresses.update(one for one in addresses if one and one != ERASED)


def _spaced(phone: str) -> str:
    return "[ ()-]{0,2}".join(_digits(phone))


def _digits(phone: str) -> str:
    """Without a landline's extension, which is often left out."""
    return "".join(re.findall("[0-9]", "-".join(phone.split("-")[:2])))


@dataclass
class Scope:
    round_ids: list[int]
    applications: QuerySet[Application]
    objections: QuerySet[Objection]
    exemptions: QuerySet[Exemption]
    # Those whose details on the roster go.
    students: QuerySet[Student]
    # One of these is set: the student, or the moment up to which a round takes copies of the roster with it.
    student: Student | None = None
    until: datetime | None = None
    contacts: Contacts = field(default_factory=Contacts)
    # Reasons that were given about the student, and that a service may have copied to a shared record.
    reasons: set[str] = field(default_factory=set)

    @classmethod
    def of_round(cls, round: Round) -> "Scope":
        """It takes the details of those who have left the roster too, unless another round still has them."""
        elsewhere = Application.objects.filter(erased_at=None).exclude(round=round)
        left = Student.objects.filter(is_enrolled=False).exclude(pk__in=elsewhere.values("student"))
        own = round.applications.all(), round.objections.all(), round.exemptions.all()
        return cls([round.pk], *own, left, until=round.finalised_at)

    @classmethod
    def of_student(cls, student: Student) -> "Scope":
        applications = Application.objects.filter(student=student)
        objections = Objection.objects.filter(raised_by__student=student)
        exemptions = Exemption.objects.filter(student=student)
        own = applications, objections, exemptions
        round_ids = {pk for rows in own for pk in rows.values_list("round", flat=True)}
        return cls(sorted(round_ids), *own, Student.objects.filter(pk=student.pk), student=student)

    def concerns(self, text: str) -> bool:
        """Whether a text that belongs to one of these rounds, and to no one student, has to go."""
        if not text or self.student is None:
            return bool(text)
        number = rf"(?<![0-9A-Za-z]){re.escape(self.student.number)}(?![0-9A-Za-z])"
        is_named = self.student.name in text or re.search(number, text)
        return bool(is_named or text in self.reasons or self.contacts.pattern.search(text))
