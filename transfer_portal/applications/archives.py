"""What a plan's applicants handed in, as one zip file with a folder for each and an index."""

import re
import tempfile
import unicodedata
import zipfile
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from pathlib import PurePosixPath
from typing import IO, NamedTuple

from django.conf import settings
from django.utils.translation import gettext as _

from transfer_portal.accounts.models import User
from transfer_portal.applications.access import HandedIn, asked_by_all, part_for
from transfer_portal.applications.materials import Asked
from transfer_portal.applications.models import Choice
from transfer_portal.core import disk, files
from transfer_portal.core.evidence import Evidence
from transfer_portal.intake.labels import choice_label
from transfer_portal.intake.wording import join_all
from transfer_portal.rounds.models import AdmissionPlan
from transfer_portal.rounds.names import Names
from transfer_portal.sheets import Sheet, write_xlsx

# Past either of these, the worker writes the archive.
MANY_APPLICANTS = 300
LARGE_BYTES = 50 * disk.MB
APPLICANTS_PER_REPORT = 25
# In characters. Windows takes 260 for a whole path, and other systems 255 bytes for each name in it.
MAX_NAME_LENGTH = 60
RESERVED_CHARACTERS = re.compile(r'[<>:"/\\|?*]')
DEVICE_NAMES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d) *(\.|$)", re.IGNORECASE)


def safe_name(text: str) -> str:
    """The nearest name that Windows, macOS and Linux all take, and that cannot leave its folder."""
    text = "".join(char for char in " ".join(text.split()) if unicodedata.category(char) not in ("Cc", "Cf"))
    text = RESERVED_CHARACTERS.sub("_", unicodedata.normalize("NFC", text))[:MAX_NAME_LENGTH].strip(". ")
    return f"_{text}" if not text or DEVICE_NAMES.match(text) else text


def _unused_name(text: str, suffix: str, taken: set[str]) -> str:
    """Also notes it in `taken`. Windows does not tell capitals from small letters."""
    stem, count = safe_name(text), 1
    name = stem + suffix
    while name.casefold() in taken:
        count += 1
        name = f"{stem} ({count}){suffix}"
    taken.add(name.casefold())
    return name


class Applicant(NamedTuple):
    choice: Choice
    part: HandedIn


class Archive:
    """It holds only the plan's own part of each standing application, whoever reads it."""

    def __init__(self, plan: AdmissionPlan, reader: User) -> None:
        self.plan, self.round = plan, plan.round
        self.shows_positions = self.round.takes_choices_in_turn or (
            reader.is_office and self.round.has_several_choices
        )
        self.names = Names(self.round)

    @cached_property
    def applicants(self) -> list[Applicant]:
        """By student number, so that the order tells nothing of their choices."""
        choices = self.plan.choices.select_related("major", "application__student", "application__home_major")
        choices = choices.prefetch_related("application__versions").order_by("application__student__number")
        common = asked_by_all(self.round)
        return [
            Applicant(choice, part_for([self.plan], common, choice.application.latest))
            for choice in choices.iterator(chunk_size=500)
            if choice.application.is_standing
        ]

    @cached_property
    def size(self) -> int:
        return sum(files.size_of(file["digest"]) for one in self.applicants for file in one.part.evidence)

    @property
    def is_large(self) -> bool:
        return self.plan.choices.count() > MANY_APPLICANTS or self.size > LARGE_BYTES

    def write(self, report: Callable[[float], None]) -> IO[bytes]:
        """A temporary file, open at its start, which goes when it is closed."""
        if self.is_large:
            disk.require_room(self.size)
        output = tempfile.TemporaryFile(dir=settings.PORTAL_DATA_DIR)  # noqa: SIM115
        try:
            # PDFs and pictures are compressed already. zipfile marks Chinese names as UTF-8 for Windows.
            with zipfile.ZipFile(output, "w", zipfile.ZIP_STORED) as archive:
                rows = list(self._write_folders(archive, report))
                archive.writestr(_("Index of applicants") + ".xlsx", self._index(rows))
        except BaseException:
            output.close()
            raise
        output.seek(0)
        return output

    def _write_folders(
        self, archive: zipfile.ZipFile, report: Callable[[float], None]
    ) -> Iterator[list[tuple[str, object]]]:
        """Gives each applicant's row of the index, once it is known which of their files could be read."""
        folders: set[str] = set()
        for done, applicant in enumerate(self.applicants):
            if done % APPLICANTS_PER_REPORT == 0:
                report(100 * done / len(self.applicants))
            student = applicant.choice.application.student
            folder = _unused_name(f"{student.number} {student.name}", "", folders)
            archive.writestr(f"{folder}/", b"")
            written, lost = [], []
            for name, file in _named(applicant.part.evidence):
                try:
                    archive.writestr(f"{folder}/{name}", files.load(file["digest"]))
                    written.append(name)
                except files.MissingFile:
                    lost.append(name)
            yield self._row(applicant, written, lost)

    @cached_property
    def _questions(self) -> list[str]:
        """Those that the plan asks, and then those that it asked when somebody answered."""
        answered = (question for one in self.applicants for question in one.part.replies)
        return list(dict.fromkeys([*Asked.by([self.plan]).questions, *answered]))

    def _row(self, applicant: Applicant, written: list[str], lost: list[str]) -> list[tuple[str, object]]:
        choice, part = applicant
        application, student = choice.application, choice.application.student
        notes = [
            application.on_paper and _("Came on paper"),
            application.erased_at and _("Erased"),
            lost and _("Missing from the server, or damaged: %(names)s") % {"names": join_all(lost)},
        ]
        was_asked = self.plan.may_drop_a_year(application.cohort)
        return [
            (_("Student number"), student.number),
            (_("Name"), student.name),
            (_("Cohort"), application.cohort),
            (_("Class"), student.class_name),
            (_("Current major"), self.names.major(application.home_major)),
            (_("Applied major"), self.names.major(choice.major)),
            *([(_("Choice"), choice_label(choice.position))] if self.shows_positions else []),
            (_("Accepts dropping a year"), application.accepts_lower_year if was_asked else None),
            (_("Phone"), application.phone),
            (_("Still missing"), "" if application.erased_at else join_all(part.lacking.names)),
            (_("Notes"), " · ".join(note for note in notes if note)),
            (_("Files in the folder"), join_all(written)),
            (_("Statement"), application.statement),
            *((question, part.replies.get(question)) for question in self._questions),
        ]

    def _index(self, rows: Sequence[list[tuple[str, object]]]) -> bytes:
        header = [heading for heading, _value in rows[0]] if rows else [_("No applications to show.")]
        cells = ([value for _heading, value in row] for row in rows)
        return write_xlsx([Sheet(_("Index of applicants"), header, cells, f"{self.round} · {self.plan}")])


def _named(evidence: Sequence[Evidence]) -> Iterator[tuple[str, Evidence]]:
    """Each file under its material's name and its own."""
    taken: set[str] = set()
    for file in evidence:
        own = PurePosixPath(RESERVED_CHARACTERS.sub("_", file["name"]))
        material = file.get("material") or _("Evidence")
        yield _unused_name(f"{material} - {own.stem}", own.suffix, taken), file
