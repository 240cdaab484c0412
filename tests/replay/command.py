import csv
import io
from typing import NamedTuple

from django.core.management import call_command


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
