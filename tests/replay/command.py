import csv
import io
from pathlib import Path
from typing import NamedTuple

from django.core.management import call_command

TESTS = Path(__file__).parents[1]
DATA = TESTS / "data" / "sheets"
KINDS = ("quotas", "applications", "out-ranking", "in-ranking")
EXPECTED = (DATA / "clean/expected.csv").read_text("utf-8")


class Run(NamedTuple):
    status: int
    output: str
    messages: str

    @property
    def rows(self):
        return list(csv.DictReader(io.StringIO(self.output)))


def run_allocate(*arguments):
    """Has no database: pytest-django fails a test that touches one without asking."""
    output, messages, status = io.StringIO(), io.StringIO(), 0
    try:
        call_command("allocate", *arguments, stdout=output, stderr=messages)
    except SystemExit as stop:
        status = stop.code
    return Run(status, output.getvalue(), messages.getvalue())


def write_files(folder, files):
    for kind, content in files.items():
        data = content if isinstance(content, bytes) else content.encode()
        (folder / f"{kind.replace('_', '-')}.csv").write_bytes(data)


def in_folder(folder, *options):
    files = [f"--{path.stem}={path}" for path in folder.iterdir() if path.stem in (*KINDS, "plans")]
    return run_allocate(*files, *options)


def transfers(run):
    assert run.status == 0, run.messages
    moved = (row for row in run.rows if row["transferred"] == "yes")
    return [[row["student_number"], row["to_major"], row["to_cohort"]] for row in moved]


def with_column(table, header, *cells):
    return "".join(
        f"{line},{cell}\n" for line, cell in zip(table.splitlines(), [header, *cells], strict=True)
    )


def arguments(*replacements):
    paths = {kind: DATA / "clean" / f"{kind}.csv" for kind in KINDS}
    paths |= {path.stem.split("--")[0]: path for path in replacements}
    return [f"--{kind}={path}" for kind, path in paths.items()]


def allocate(*replacements, options=()):
    return run_allocate(*arguments(*replacements), *options)
