"""The files of deploy/, with this checkout's paths."""

import re
import shlex
import sys
from pathlib import Path

from tests.support.site import MANAGE

ROOT = Path(__file__).parents[2]
PROGRAMS = {
    "/opt/transfer-portal/.venv/bin/transfer-portal": shlex.join(MANAGE),
    "/opt/transfer-portal/.venv/bin/gunicorn": shlex.join([sys.executable, "-m", "gunicorn"]),
    "/opt/transfer-portal": str(ROOT),
}


def adapted(name, replacements):
    text = (ROOT / "deploy" / name).read_text()
    return re.sub("|".join(map(re.escape, replacements)), lambda found: str(replacements[found[0]]), text)


def values_of(unit, key, **replacements):
    """The words of each line that sets `key`."""
    text = adapted(f"transfer-portal-{unit}.service", PROGRAMS | {"$$": "$", "%%": "%"} | replacements)
    return list(map(shlex.split, re.findall(f"^{key}=(.*)", text, re.MULTILINE)))


def command_of(unit, **replacements):
    (command,) = values_of(unit, "ExecStart", **replacements)
    return command
