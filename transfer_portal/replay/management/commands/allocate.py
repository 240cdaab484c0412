import csv
import io
import locale
import math
import os
import sys
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NoReturn

from django.core.management.base import BaseCommand
from django.utils import translation
from django.utils.translation import gettext as _

from mechanisms import MECHANISMS, Outcome, Problem, solve
from transfer_portal.intake.terms import ChoiceRule
from transfer_portal.replay import comparison, results, workbook
from transfer_portal.replay.answers import FORM, Answer
from transfer_portal.replay.files import Files
from transfer_portal.replay.inputs import load_round
from transfer_portal.replay.round import Round
from transfer_portal.sheets import Messages, Severity, Sheet, write_csv, write_xlsx
from transfer_portal.sheets.writing import defused

REFUSED = 2
FILES = ("quotas", "applications", "out_ranking", "in_ranking", "plans")
Table = tuple[Sequence[str], list[list[object]], list[Sheet]]


def terminal_language() -> str:
    """In gettext's order of precedence; Windows sets none of these."""
    settings = (os.environ.get(name) for name in ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"))
    name = next(filter(None, settings), None) or locale.getlocale()[0] or ""
    return "zh-hans" if name.lower().startswith(("zh", "chinese")) else "en"


def seconds(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise ArgumentTypeError("give a number of seconds above 0")
    return float(text)


def seed(text: str) -> str:
    if not text.strip() or not text.isprintable():
        raise ArgumentTypeError("give some printable text as the seed")
    return text


def answer(text: str) -> Answer:
    if not (match := FORM.fullmatch(text)):
        raise ArgumentTypeError(
            "give a header and what the column is, as in 专业测试=score or 专业测试=ignore"
        )
    return Answer(text, match[1] or "", match[2].strip(), match[3].strip())


def output_file(text: str) -> Path:
    if Path(text).suffix.lower() not in (".xlsx", ".csv"):
        raise ArgumentTypeError("give a name that ends in .xlsx or .csv")
    return Path(text)


class Command(BaseCommand):
    help = "Runs a round from spreadsheets, with no database, and prints the result as CSV."
    requires_system_checks: list[str] = []
    suppressed_base_arguments = {
        "--version",
        "--verbosity",
        "--settings",
        "--pythonpath",
        "--traceback",
        "--no-color",
        "--force-color",
    }

    def add_arguments(self, parser: ArgumentParser) -> None:
        for name, content in (
            ("--plans", "the seats of each major, or of majors that share them, and who may apply"),
            (
                "--quotas",
                "each major's enrolment, with its floor and ceiling or its most out and most in; "
                "with --plans it is optional, and only limits leaving",
            ),
            ("--applications", "each applicant's current major and applied major, or their choices in order"),
            ("--out-ranking", "how each major ranks those who want to leave it; goes with --quotas"),
            ("--in-ranking", "how each major ranks those who want to join it, with a row for each choice"),
        ):
            is_required = name in ("--applications", "--in-ranking")
            parser.add_argument(name, type=Path, required=is_required, metavar="FILE", help=content)
        parser.add_argument(
            "--column",
            type=answer,
            action="append",
            default=[],
            metavar="[FILE:]HEADER=MEANING",
            help="say what a column is, such as rank, score or ignore; FILE is a file's option, such as "
            "in-ranking, and with it HEADER may be the column's letter; may be repeated",
        )
        parser.add_argument(
            "--choices",
            choices=ChoiceRule.values,
            help="how several choices are taken: in-turn (志愿优先) ranks all first choices before any "
            "second choice; parallel (平行志愿) goes by the college's ranking alone",
        )
        parser.add_argument("--mechanism", choices=MECHANISMS, default="eaem-tie", help="default: eaem-tie")
        parser.add_argument(
            "--compare", action="store_true", help="print one row of counts for every mechanism instead"
        )
        parser.add_argument(
            "--lottery", type=seed, metavar="SEED", help="break ties by GPA, then by a lottery with this seed"
        )
        parser.add_argument(
            "--time-limit",
            type=seconds,
            default=60.0,
            metavar="SECONDS",
            help="for max-transfers; default: 60",
        )
        parser.add_argument(
            "--output",
            type=output_file,
            metavar="FILE.xlsx",
            help="also write a workbook, or a .csv file for Excel",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        self.warnings: list[str] = []
        with translation.override(terminal_language()):
            self._allocate(options)

    def _allocate(self, options: dict[str, Any]) -> None:
        files = Files(*(options[name] and Path(options[name]) for name in FILES))
        paths = [path for path in vars(files).values() if path]
        if bool(files.quotas) != bool(files.out_ranking) or not (files.quotas or files.plans):
            self._refuse([_("Give --quotas and --out-ranking together. With --plans, both may be left out.")])
        output = options["output"] and Path(options["output"])
        messages = Messages()
        round = load_round(files, options["lottery"], messages, options["column"], options["choices"] or "")
        for message in messages.warnings:
            self._warn(str(message))
        if round is None:
            self._refuse(map(str, messages.errors))
        if output and output.exists() and any(map(output.samefile, paths)):
            if files.plans:
                text = _("%(file)s is one of the inputs. Give the output another name.")
            else:
                text = _("%(file)s is one of the four inputs. Give the output another name.")
            self._refuse([text % {"file": output}])
        for ranking in round.rankings:
            for tie in ranking.ties:
                self._warn(results.describe_tie(round, ranking, tie))
        mechanism = options["mechanism"] if round.has_mechanism else comparison.TODAY
        table = self._comparison if options["compare"] else self._result
        header, rows, sheets = table(round, mechanism, options["time_limit"])
        if output:
            self._save(
                output, write_csv(header, rows) if output.suffix.lower() == ".csv" else write_xlsx(sheets)
            )
        self._print([header, *rows])

    def _result(self, round: Round, mechanism: str, time_limit: float) -> Table:
        problem, messages = round.problem(), Messages()
        found = results.results(round, problem, self._solve(problem, mechanism, time_limit))
        results.check_arrivals(round, found, messages)
        for message in messages:
            self._warn(str(message))
        sheets = workbook.result_sheets(round, mechanism, found, self.warnings)
        return *results.result_table(round, found), sheets

    def _comparison(self, round: Round, mechanism: str, time_limit: float) -> Table:
        rows, conclusion = comparison.compare(round, mechanism, partial(self._solve, time_limit=time_limit))
        for sentence in conclusion:
            self.stderr.write(sentence, str)
        notes = [workbook.notes_sheet(conclusion + self.warnings)] if conclusion else []
        return comparison.HEADER, rows, [Sheet("mechanisms", comparison.HEADER, rows), *notes]

    def _solve(self, problem: Problem, mechanism: str, time_limit: float) -> Outcome:
        outcome = solve(problem, mechanism, time_limit=time_limit)
        if outcome.optimal is False:
            text = _(
                "max-transfers stopped at its time limit with %(found)d transfers; at most %(bound)d are "
                "possible. "
                "A longer --time-limit may find more."
            )
            self._warn(text % {"found": len(outcome.transferred), "bound": outcome.bound})
        return outcome

    def _save(self, path: Path, content: bytes) -> None:
        draft = path.with_name(f".{os.getpid()}{path.suffix}")
        try:
            try:
                draft.write_bytes(content)
                draft.replace(path)
            finally:
                draft.unlink(missing_ok=True)
        except OSError as error:
            text = _(
                "%(file)s cannot be written (%(reason)s). Close it if it is open, or choose another place."
            )
            self._refuse([text % {"file": path, "reason": error.strerror}])

    def _print(self, rows: Iterable[Sequence[object]]) -> None:
        text = io.StringIO()
        safe = ([defused(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
        csv.writer(text, lineterminator="\n").writerows(safe)
        if hasattr(self.stdout, "reconfigure"):
            self.stdout.reconfigure(encoding="utf-8", newline="\n")
        self.stdout.write(text.getvalue())

    def _warn(self, text: str) -> None:
        self.warnings.append(text)
        self.stderr.write(
            _("%(where)s: %(text)s") % {"where": Severity.WARNING.label, "text": text}, self.style.WARNING
        )

    def _refuse(self, errors: Iterable[str]) -> NoReturn:
        for text in errors:
            self.stderr.write(_("%(where)s: %(text)s") % {"where": Severity.ERROR.label, "text": text})
        sys.exit(REFUSED)
