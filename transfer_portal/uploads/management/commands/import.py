import sys
from argparse import ArgumentParser
from collections.abc import Iterable
from dataclasses import replace
from enum import IntEnum
from pathlib import Path
from typing import Any

from django.contrib.auth import get_user_model
from django.core.exceptions import PermissionDenied
from django.core.management.base import BaseCommand, CommandError
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.http import Http404
from django.utils import translation
from django.utils.translation import gettext as _

from transfer_portal.core.refusals import Forbidden, Refusal
from transfer_portal.replay.answers import Answer, Answers
from transfer_portal.replay.management.commands import allocate
from transfer_portal.sheets import MAX_BYTES, Message
from transfer_portal.sheets.messages import about
from transfer_portal.uploads import previews, services
from transfer_portal.uploads.importer import IMPORTERS, Importer, importer_for
from transfer_portal.uploads.models import Upload
from transfer_portal.uploads.plans import Plan
from transfer_portal.uploads.unattended import Consent, faulty_answers, open_questions


class Exit(IntEnum):
    """1 is that of a `CommandError`."""

    DONE = 0
    FAULTY = 2
    UNDECIDED = 3


# The pages' options, each with the kind that has it and its flag.
OPTIONS = {
    "missing": ("roster", "--missing"),
    "overrules_transfers": ("roster", "--overwrite-transfers"),
    "keep": ("roster", "--keep"),
    "holds": ("course-marks", "--whole-transcripts"),
    "leaves_out_ineligible": ("applications", "--skip-ineligible"),
}


class Command(BaseCommand):
    help = (
        "Imports a file as the upload pages do. Exits with 0 if it was imported or changes nothing, 1 if the "
        "import cannot run, 2 if the file has errors, and 3 if something must be decided first."
    )
    requires_system_checks: list[str] = []
    suppressed_base_arguments = allocate.Command.suppressed_base_arguments

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("kind", choices=sorted(IMPORTERS), metavar="KIND", help="one of: %(choices)s")
        add("file", type=Path, metavar="FILE")
        add(
            "--as",
            dest="login",
            required=True,
            help="the staff account that the import is checked and logged for",
        )
        add("--round", type=int, metavar="ID", help="the number in the round's address")
        add("--scope", default="", help="the end of the upload page's address, such as college-3 or step-12")
        add("--dry-run", action="store_true", help="say what would happen, and keep nothing")
        add(
            "--column",
            type=allocate.answer,
            action="append",
            default=[],
            metavar="HEADER=MEANING",
            help="say what a column is, such as gpa or ignore; HEADER may be its letter; may be repeated",
        )
        add("--accept-warnings", action="store_true", help="go ahead despite warnings that a clerk must tick")
        add(
            "--max-removals",
            type=int,
            default=0,
            metavar="N",
            help="how many students or plans may go because the file lacks them; default: 0",
        )
        add("--reason", default="", help="for the audit log; needed if the file affects a round")

        def add_option(name: str, help: str, **details: Any) -> None:
            kind, flag = OPTIONS[name]
            add(flag, dest=name, help=f"{kind}: {help}", **details)

        add_option(
            "missing",
            "those whom the file lacks stay (default), or are taken off within its cohorts, or all are",
            choices=["stay", "cohorts", "all"],
        )
        add_option(
            "overrules_transfers", "let the file overwrite final and revoked transfers", action="store_true"
        )
        add_option(
            "keep", "start keeping a further column; may be repeated", action="append", metavar="HEADER"
        )
        add_option(
            "holds", "replace all marks of the students in the file", action="store_const", const="whole"
        )
        add_option(
            "leaves_out_ineligible", "leave out the rows of those who may not apply", action="store_true"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        with translation.override(allocate.terminal_language()):
            _require_site()
            try:
                outcome = self._import(_importer(options), options)
            except (Refusal, Forbidden) as refusal:
                raise CommandError(str(refusal)) from None
        if outcome:
            sys.exit(outcome)

    def _import(self, importer: Importer, options: dict[str, Any]) -> Exit:
        chosen, path = _chosen_options(importer, options), Path(options["file"])
        kind = importer.kind_for(chosen)
        answers = [replace(answer, file=kind.name) for answer in options["column"]]
        upload = services.preview(
            importer.actor,
            importer.kind,
            path.name,
            _content(path),
            round_id=importer.round_id,
            scope=importer.scope,
            options=chosen,
            header_choices=Answers(answers).overrides(kind),
            wait=True,
            by_command=True,
        )
        try:
            return self._decide(importer, upload, answers, options)
        finally:
            previews.discard(upload)

    def _decide(
        self, importer: Importer, upload: Upload, answers: list[Answer], options: dict[str, Any]
    ) -> Exit:
        plan = upload.load_plan()
        self._describe(upload, plan)
        consent = Consent(options["accept_warnings"], options["max_removals"], options["reason"])
        slips = [*faulty_answers(answers, importer.kind_for(upload.options), plan)]
        undecided = [*open_questions(plan)]
        if upload.status == Upload.Status.FAULTY or slips:
            return self._stop(Exit.FAULTY, [*slips, *undecided])
        # Even a file that changes nothing may be the wrong one, as when it has been cut off after its header.
        if undecided := [*undecided, *consent.lacking(importer, plan)]:
            return self._stop(Exit.UNDECIDED, undecided)
        if upload.status == Upload.Status.UNCHANGED:
            self.stdout.write(_("The file changes nothing."))
        elif options["dry_run"]:
            self.stdout.write(_("The file can be imported. This was a dry run, so nothing has changed."))
        else:
            services.confirm(importer.actor, upload, reason=consent.reason, acknowledged=True, wait=True)
            self.stdout.write(_("Imported. See %(address)s") % {"address": upload.get_absolute_url()})
        return Exit.DONE

    def _describe(self, upload: Upload, plan: Plan) -> None:
        for layout in (layout for layout in plan.layouts if layout["used"]):
            if unread := [one["header"] or one["letter"] for one in layout["columns"] if not one["field"]]:
                self.stdout.write(about(_("Not read"), " | ".join(unread)))
        for message in plan.messages:
            stream = self.stdout if message.harmless else self.stderr
            stream.write(_in_words(message), str)
        if upload.status != Upload.Status.FAULTY:
            text = _(
                "Added: %(added)d. Altered: %(changed)d. Deleted: %(deleted)d. Unchanged: %(unchanged)d."
            )
            counts = {name: getattr(plan, name) for name in ("added", "changed", "deleted", "unchanged")}
            self.stdout.write(text % counts)

    def _stop(self, outcome: Exit, reasons: Iterable[str]) -> Exit:
        for text in [*reasons, _("Nothing was imported.")]:
            self.stderr.write(text, str)
        return outcome


def _in_words(message: Message) -> str:
    line = about(message.severity.label, message)
    return line if message.harmless else f"! {line}"


def _require_site() -> None:
    executor = MigrationExecutor(connection)
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        raise CommandError(
            _(
                "There is no up-to-date site here. "
                "Set PORTAL_DATA_DIR and DATABASE_URL as for `serve`, or run `migrate`."
            )
        )


def _importer(options: dict[str, Any]) -> Importer:
    kind, round_id = options["kind"], options["round"]
    names = {"kind": kind, "login": options["login"], "role": IMPORTERS[kind].role.label}
    staff = get_user_model().objects.filter(student=None, is_active=True)
    if (actor := staff.filter(username__iexact=options["login"]).first()) is None:
        raise CommandError(_("No active member of staff has the login name %(login)s.") % names)
    if IMPORTERS[kind].in_round and round_id is None:
        raise CommandError(_("A file of %(kind)s goes into a round. Give its number with --round.") % names)
    if not IMPORTERS[kind].in_round and (round_id is not None or options["scope"]):
        raise CommandError(
            _("A file of %(kind)s belongs to no round. Leave out --round and --scope.") % names
        )
    try:
        return importer_for(actor, kind, round_id, options["scope"])
    except Forbidden:
        raise
    except PermissionDenied:
        raise CommandError(
            _("%(login)s may not upload %(kind)s. That takes the role “%(role)s”.") % names
        ) from None
    except Http404:
        text = _("%(login)s has no such round or scope. Take both from the address of the upload page.")
        raise CommandError(text % names) from None


def _chosen_options(importer: Importer, options: dict[str, Any]) -> dict[str, Any]:
    chosen = {name: options[name] for name in OPTIONS if options[name]}
    for kind, flag in map(OPTIONS.__getitem__, chosen):
        if kind != importer.kind:
            raise CommandError(
                _("%(option)s is only for a file of %(kind)s.") % {"option": flag, "kind": kind}
            )
    return chosen


def _content(path: Path) -> bytes:
    """One byte more than is allowed, so that the reader refuses a larger file in its own words."""
    try:
        with path.open("rb") as file:
            return file.read(MAX_BYTES + 1)
    except OSError as error:
        text = _("%(file)s cannot be read (%(reason)s).")
        raise CommandError(text % {"file": path, "reason": error.strerror}) from None
