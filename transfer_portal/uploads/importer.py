"""What an app supplies, in its importers.py, for one kind of upload."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, TypeVar

from django import forms
from django.db import models
from django.http import Http404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from transfer_portal.core.roles import Role, require
from transfer_portal.uploads.models import Upload
from transfer_portal.uploads.plans import Plan

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

    from transfer_portal.accounts.models import User
    from transfer_portal.sheets import Kind, Message, Reading


class ColumnHelp(NamedTuple):
    header: StrOrPromise
    hint: StrOrPromise = ""
    required: bool = False


class Importer(ABC):
    """One person's view of one thing that a file can fill: a kind, perhaps in a round, perhaps narrowed.

    It is made afresh for each step, so it may cache what it reads, but only from `lock` onwards.
    """

    # In addresses and stored with each upload: never rename one.
    kind: ClassVar[str]
    sheet_kind: Kind[Any]
    in_round: ClassVar[bool] = False
    # If so, its warnings must be acknowledged, unless they are marked as harmless.
    can_change_winners: ClassVar[bool] = True
    role: ClassVar[Role] = Role.OFFICER
    title: StrOrPromise
    intro: StrOrPromise = ""
    template_label: StrOrPromise = _("Download the template")
    # What the start page says of each column, by the name of its field.
    hints: Mapping[str, StrOrPromise] = {}
    # The heading of the changes' subjects, and the models whose field names label their values.
    subject_label: StrOrPromise = _("Student")
    labelled_by: tuple[type[models.Model], ...] = ()
    # Fields that the subject shows already, so that they need a column only when they are altered.
    in_subject: tuple[str, ...] = ()
    # Fields that hold a mapping, and get a column for each of its keys.
    in_parts: tuple[str, ...] = ()
    # Included in the preview, with `plan` and `importer` in its context.
    preview_template = ""
    reason_help: StrOrPromise = _("It is kept in the audit log.")

    def __init__(self, actor: User, round_id: int | None = None, scope: str = "") -> None:
        self.actor, self.round_id, self.scope = actor, round_id, scope

    @property
    def columns(self) -> list[ColumnHelp]:
        kind = self.sheet_kind
        return [
            ColumnHelp(kind.field(name).label, hint, any(group[0] == name for group in kind.needs))
            for name, hint in self.hints.items()
        ]

    @property
    def template_name(self) -> str:
        return str(self.sheet_kind.label)

    def to_acknowledge(self, plan: Plan) -> list[Message]:
        return plan.messages.to_acknowledge if self.can_change_winners else []

    def removals(self, plan: Plan) -> int:
        """How many entries the plan takes away because the file lacks them."""
        return plan.deleted

    def authorise(self) -> None:
        """Raise PermissionDenied or Http404. This guards every page, file and step of the upload."""
        require(self.actor, self.role)
        if self.scope:
            raise Http404

    def readable(self, uploads: models.QuerySet[Upload]) -> models.QuerySet[Upload]:
        """Those of the scope's uploads that this person may open: a file can hold more than was imported."""
        return uploads

    def compares_with_much(self) -> bool:
        """Whether even a small file is held against so much data that the worker should do it."""
        return False

    def obstacle(self) -> str:
        """Why nothing can be uploaded just now, if so."""
        return ""

    def page_context(self) -> dict[str, Any]:
        """More for the pages, such as `layout` (the template to extend) and `round`."""
        return {}

    @abstractmethod
    def back_url(self) -> str:
        """The page that shows what the upload fills."""

    @abstractmethod
    def template(self) -> bytes:
        """A workbook that can be uploaded again unchanged."""

    def option_fields(self, plan: Plan | None) -> dict[str, forms.Field]:
        """Choices that steer `plan`: with None for the start page, and with the plan for its preview."""
        return {}

    def invites_options(self, plan: Plan) -> bool:
        """Whether the preview shows its options unfolded."""
        return False

    def kind_for(self, options: Mapping[str, Any]) -> Kind[Any]:
        """What a file is read as, under these options."""
        return self.sheet_kind

    @abstractmethod
    def state(self) -> object:
        """JSON values that differ whenever the data that a plan rests on has changed."""

    @abstractmethod
    def plan(self, reading: Reading[Any], options: Mapping[str, Any]) -> Plan:
        """Check the rows, add to `reading.messages` and work out the changes, writing nothing.

        The options have been through JSON, and any of them may be missing.
        """

    @abstractmethod
    def lock(self) -> None:
        """Keep other writers out until the transaction ends. `obstacle`, `state` and `apply` follow."""

    @abstractmethod
    def apply(self, plan: Plan, reason: str) -> None:
        """Write a plan that has changes and no errors. A Refusal undoes everything."""

    def start_url(self) -> str:
        if self.scope:
            return reverse("uploads:start_in_scope", args=[self.round_id, self.kind, self.scope])
        if self.round_id:
            return reverse("uploads:start_in_round", args=[self.round_id, self.kind])
        return reverse("uploads:start", args=[self.kind])


IMPORTERS: dict[str, type[Importer]] = {}
Registered = TypeVar("Registered", bound=type[Importer])


def register(importer: Registered) -> Registered:
    IMPORTERS[importer.kind] = importer
    return importer


def importer_for(actor: User, kind: str, round_id: int | None = None, scope: str = "") -> Importer:
    """The only way to an importer, so that none is used without its permission check."""
    if kind not in IMPORTERS or IMPORTERS[kind].in_round != (round_id is not None):
        raise Http404
    importer = IMPORTERS[kind](actor, round_id, scope)
    importer.authorise()
    return importer
