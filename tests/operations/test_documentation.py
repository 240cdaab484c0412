import re
from pathlib import Path

from django.core.management import get_commands, load_command_class
from django.core.management.base import BaseCommand

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs" / "settings.md").read_text()
READ_FROM_THE_ENVIRONMENT = re.compile(
    r"""\b(?:server_url\(|env(?:\.\w+)?\(|environ(?:\.get\(|\[)|getenv\()\s*["'](\w+)["']"""
)


def test_the_page_lists_exactly_the_settings_that_are_read():
    sources = [*ROOT.glob("transfer_portal/**/*.py"), *ROOT.glob("deploy/*.py")]
    read = {name for file in sources for name in READ_FROM_THE_ENVIRONMENT.findall(file.read_text())}
    assert set(re.findall(r"^\| `([A-Z_]+)`", PAGE, re.MULTILINE)) == read


def options_of(command):
    actions = command.create_parser("transfer-portal", "command")._actions
    return {
        action.option_strings[-1]
        for action in actions
        if action.option_strings and "SUPPRESS" not in str(action.help)
    }


def test_the_page_lists_exactly_our_commands_and_their_options():
    ours = {
        name: options_of(load_command_class(app, name)) - options_of(BaseCommand())
        for name, app in get_commands().items()
        if app.startswith("transfer_portal")
    }
    rows = re.findall(r"^\| `transfer-portal (\w+)(.*?)`", PAGE, re.MULTILINE)
    assert {name: set(re.findall(r"--[\w-]+", usage)) for name, usage in rows} == ours
