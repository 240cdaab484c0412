"""The command line's grammar."""

import argparse
from collections.abc import Callable
from pathlib import Path

from mechanisms.solving import MECHANISMS


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m mechanisms",
        description="Solve, check and explain a change-of-major round.",
        epilog="Exit status: 0 done, 1 verify found a fault, 2 bad input or too little memory.",
    )
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, summary: str, *files: str) -> argparse.ArgumentParser:
        # An abbreviation that works today would break when a later release adds an option.
        added = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        for file in files:
            added.add_argument(file, type=Path, metavar=f"{file.upper()}.json")
        return added

    solve = command("solve", "print a problem's outcome as JSON", "problem")
    solve.add_argument("--mechanism", choices=MECHANISMS, default="eaem-tie", help="default: eaem-tie")
    solve.add_argument(
        "--time-limit", type=float, default=60.0, metavar="SECONDS", help="for max-transfers (default: 60)"
    )
    solve.add_argument(
        "--keep", type=Path, metavar="OUTCOME.json", help="max-transfers first keeps this outcome's transfers"
    )

    command("verify", "check an outcome against its problem", "problem", "outcome")

    explain = command("explain", "print the reason for a student's result as JSON", "problem", "outcome")
    explain.add_argument("student", metavar="STUDENT")

    simulate = command("simulate", "print mean success rates over random rounds")
    simulate.add_argument("--individual", type=float, required=True, metavar="B1", help="weight of own taste")
    simulate.add_argument("--common", type=float, required=True, metavar="B2", help="weight of common taste")
    simulate.add_argument("--slack", type=int, required=True, metavar="N", help="limits are 100 -/+ N")
    simulate.add_argument("--json", action="store_true", help="print one JSON object")

    figures = command("figures", "draw success rates for all the paper's scenarios (needs matplotlib)")
    figures.add_argument("folder", type=Path, metavar="FOLDER")

    for random in (simulate, figures):
        random.add_argument("--runs", type=_at_least(1), default=1000, metavar="N", help="default: 1000")
        random.add_argument(
            "--draws", choices=("normal", "uniform"), default="normal", help="default: normal"
        )
        random.add_argument("--seed", type=_at_least(0), default=0, metavar="N", help="default: 0")
    return parser


def _at_least(least: int) -> Callable[[str], int]:
    def count(text: str) -> int:
        if not text.isdecimal() or int(text) < least:
            raise argparse.ArgumentTypeError(f"must be a whole number, {least} or more, not {text!r}")
        return int(text)

    return count
