"""Erasing one student on a site with several large rosters, against openpyxl's read of one of them.

    python -m benchmarks.erasing

The student is in none of the files, so each is searched to its end. Times are CPU time, on a throwaway SQLite
site. The people are generated. The exit status is 1 when the target is missed.
"""

import sys
import tempfile
import time
from pathlib import Path

from benchmarks.roster_import import open_site, read_with_openpyxl, write_roster

ROWS, UPLOADS = 30_000, 5
# For each upload.
MAX_RATIO = 0.3


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        officer, path = open_site(folder), Path(folder, "roster.xlsx")
        from transfer_portal.accounts.models import User
        from transfer_portal.catalog.models import Major, Student
        from transfer_portal.privacy.erasure.services import erase_student
        from transfer_portal.uploads.models import Upload
        from transfer_portal.uploads.services import import_file

        for term in range(UPLOADS):
            write_roster(path, ROWS, term)
            import_file(officer, "roster", path.name, path.read_bytes())
        administrator = User.objects.create(username="admin", is_administrator=True)
        student = Student.objects.create(
            number="2019000111",
            name="林晓",
            major=Major.objects.all()[0],
            cohort="2019",
            email="l@example.edu",
        )
        start = time.process_time()
        erase_student(administrator, student, reason="本人申请")
        ours, theirs = time.process_time() - start, read_with_openpyxl(path)["total"]
        assert not Upload.objects.exclude(erased_at=None).exists()
    ratio = ours / UPLOADS / theirs
    print(f"{UPLOADS} uploads of {ROWS:,} rows: erasing {ours:.2f} s, openpyxl's read of one {theirs:.2f} s")
    print(f"{'ok    ' if ratio <= MAX_RATIO else 'MISSED'} for each upload: {ratio:.2f}, at most {MAX_RATIO}")
    return int(ratio > MAX_RATIO)


if __name__ == "__main__":
    sys.exit(main())
