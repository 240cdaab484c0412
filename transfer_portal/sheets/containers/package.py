"""Finds the parts of an xlsx or xlsb file, and says what is missing."""

import posixpath

from django.utils.translation import gettext as _

from ..grid import Book, damaged
from .archive import Archive
from .xml import Outline

USUAL_WORKBOOKS = ("xl/workbook.xml", "xl/workbook.bin")


class Package:
    """`main` is the workbook's part, and empty if the archive has none."""

    def __init__(self, archive: Archive, book: Book) -> None:
        self.archive, self._book = archive, book
        named = [path for kind, path in self._relations_of("").values() if kind == "officedocument"]
        self.main = next((path for path in (*named, *USUAL_WORKBOOKS) if path in archive), "")
        self._relations = self._relations_of(self.main) if self.main else {}
        self._lost: list[str] = []

    def _relations_of(self, part: str) -> dict[str, tuple[str, str]]:
        folder, name = posixpath.split(part)
        path = posixpath.join(folder, "_rels", f"{name}.rels")
        elements = Outline(self.archive.xml(path), "Relationship").elements if path in self.archive else []
        return {
            attributes.get("Id", ""): (
                attributes.get("Type", "").rpartition("/")[2].lower(),
                self._resolved(folder, attributes.get("Target", "").replace("\\", "/")),
            )
            for _parent, _name, attributes in elements
        }

    def _resolved(self, folder: str, target: str) -> str:
        """Some writers give a path from the root without its first slash."""
        path = posixpath.normpath(posixpath.join(folder, target)).lstrip("/")
        return target if path not in self.archive and target in self.archive else path

    def part(self, kind: str) -> str:
        """The styles or the shared strings, where they are said to be or else where they usually are."""
        named = [path for each, path in self._relations.values() if each == kind.lower()]
        usual = posixpath.join(posixpath.dirname(self.main), kind + posixpath.splitext(self.main)[1])
        return next((path for path in (*named, usual) if path in self.archive), "")

    def worksheet(self, relation: str, name: str, hidden: bool) -> str:
        """A sheet's part; empty for a chart, a dialog, macros, and a sheet that is lost."""
        kind, path = self._relations.get(relation, ("", ""))
        if kind == "worksheet" and path in self.archive:
            return path
        # Excel lists an old module of macros as a hidden sheet that names no part.
        if kind == "worksheet" or (not kind and (relation or not hidden)):
            self._lost.append(name)
        return ""

    def check_losses(self, styled: bool) -> None:
        """`styled` is false if the styles are missing although cells name some."""
        if self._lost and not self._book.grids:
            raise damaged()
        if self._lost:
            text = _(
                "The file names sheets that it does not contain: %(sheets)s. If they held rows, get the "
                "file again."
            )
            self._book.cautions.append(text % {"sheets": ", ".join(name[:31] for name in self._lost[:10])})
        if not styled:
            self._book.cautions.append(
                _(
                    "The file has lost its formatting, so percentages, dates and struck text look like "
                    "plain numbers and text. Check the values."
                )
            )
