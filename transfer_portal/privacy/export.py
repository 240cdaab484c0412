"""A copy of one student's data, for the office to hand to them."""

import io
import re
from dataclasses import replace
from zipfile import ZipFile

from django.utils.translation import gettext as _

from transfer_portal.accounts.models import User
from transfer_portal.catalog.models import Student
from transfer_portal.core import files
from transfer_portal.core.evidence import Evidence
from transfer_portal.core.roles import Role, require
from transfer_portal.privacy.export_sheets import sheets_about
from transfer_portal.sheets import write_xlsx

NOT_IN_FILE_NAMES = re.compile(r'[\x00-\x1f<>:"/\\|?*]')


def export_student(actor: User, student: Student) -> bytes:
    """A zip file with a workbook of the student's records and each file that they handed in, once."""
    require(actor, Role.ADMINISTRATOR)
    output = io.BytesIO()
    with ZipFile(output, "w") as archive:
        members: dict[str, str] = {}

        def name_file(file: Evidence) -> str:
            if file["digest"] not in members:
                members[file["digest"]] = _add(archive, file, len(members) + 1)
            return " · ".join(filter(None, [file.get("material"), members[file["digest"]]]))

        first, *others = sheets_about(student, name_file)
        note = _("Marks, sittings and colleges' lists are included once their round is final.")
        archive.writestr(
            f"{_('Copy of personal data')}.xlsx", write_xlsx([replace(first, note=note), *others])
        )
    return output.getvalue()


def _add(archive: ZipFile, file: Evidence, number: int) -> str:
    """Add the file under a name that no other has, and return what the workbook says of it."""
    member = f"{_('Evidence')}/{number}-{NOT_IN_FILE_NAMES.sub('-', file['name'])}"
    try:
        archive.writestr(member, files.load(file["digest"]))
    except files.MissingFile:
        return _("%(name)s (missing from the server)") % {"name": file["name"]}
    return member
