"""The subcommands that set questions and grade answers."""

import argparse
import glob
import json
import os
import sys
from pathlib import Path
from typing import Any

import pandas as pd

from stochrates._grading import FEWEST_DIGITS, Scores, blank_sheet, choose, grade_files
from stochrates._ledger import SOURCES, as_csv, as_json, as_text

_WRITERS: dict[str, Any] = {"table": as_text, "csv": as_csv, "json": as_json}
_PUBLIC = (
    "The answers are public, in the book and in this package, so this checks work and is no secret exam."
)


def add_commands(commands: Any) -> None:
    sheet = commands.add_parser("sheet", help="write a sheet of blank questions", epilog=_PUBLIC)
    sheet.description = (
        "Write blank questions, without the inputs and the repeats. Filled in, the sheet is an answer file."
    )
    sheet.add_argument(
        "prefixes",
        nargs="+",
        metavar="PREFIX",
        help=f"a source ({', '.join(SOURCES)}), or an id's first parts, such as deswal/table-8",
    )
    sheet.add_argument("--format", choices=list(_WRITERS), default="csv", help="csv by default")
    sheet.set_defaults(command=_sheet)

    grade = commands.add_parser("grade", help="judge answers against the stored results", epilog=_PUBLIC)
    grade.description = (
        "Judge answers against the book's stored results. Several files, or a column student, give scores "
        "for a class. Exits 1 if any answer is wrong or missing, and 2 if a file cannot be graded."
    )
    grade.add_argument(
        "answers", nargs="+", help="tables with the columns id and value, in the units that the source prints"
    )
    grade.add_argument("--sheet", metavar="FILE", help="the questions set; one left out counts as unanswered")
    grade.add_argument(
        "--digits",
        type=int,
        metavar="N",
        help=f"accept an answer that is right to N significant digits, at least {FEWEST_DIGITS}",
    )
    grade.add_argument("--details", action="store_true", help="for a class, list every answer's mark")
    grade.add_argument("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark, . or ,")
    grade.add_argument("--format", choices=list(_WRITERS), default="table", help="table by default")
    grade.set_defaults(command=_grade)


def _sheet(options: argparse.Namespace) -> int:
    questions = choose(options.prefixes)
    print(_WRITERS[options.format](blank_sheet(questions)), end="")
    unmarked = sum(not question.is_marked for question in questions)
    _say(
        f"{_count(len(questions), 'question')}, of which {unmarked:,} will be left unmarked as inconclusive."
    )
    return 0


def _grade(options: argparse.Namespace) -> int:
    paths = _paths(options.answers)
    scores = grade_files(paths, sheet=options.sheet, digits=options.digits, decimal=options.decimal)
    print(_report(scores, options.format, options.details), end="")
    _summarise(scores)
    if scores.problems:
        return 2
    total = scores.total()
    return 1 if total.right < total.out_of else 0


def _paths(arguments: list[str]) -> list[Path]:
    """Each file once. Windows shells leave * and ? for the program to expand."""
    found: dict[str, Path] = {}
    for argument in arguments:
        pattern = os.path.expanduser(argument).replace("[", "[[]")
        matches = [] if os.path.exists(argument) else sorted(glob.glob(pattern))
        for name in matches or [argument]:
            found.setdefault(os.path.abspath(name), Path(name))
    return list(found.values())


def _report(scores: Scores, form: str, details: bool) -> str:
    if scores.is_class and form == "json":
        students, questions = _records(scores.by_student()), _records(scores.by_question())
        return as_json(scores.by_answer(), students=students, questions=questions, problems=scores.problems)
    if details or not scores.is_class:
        return _WRITERS[form](scores.by_answer())
    if form == "csv":
        return as_csv(scores.gradebook())
    return as_text(scores.by_student()) + "\n" + as_text(scores.by_question())


def _summarise(scores: Scores) -> None:
    """Say how the marks add up, and what was not graded."""
    if scores.is_class:
        _say(f"{_count(len(scores.marks), 'student')} graded")
    total = scores.total()
    _say(f"{total.right:,} of {total.out_of:,} right")
    if total.unanswered:
        _say(f"{total.unanswered:,} unanswered")
    if total.unmarked:
        _say(f"{total.unmarked:,} left unmarked as inconclusive, at no cost")
    if total.ignored:
        _say(f"{total.ignored:,} ignored, for an id that is not on the sheet")
    if not scores.marker.sheet:
        rows, inputs, repeats = scores.coverage()
        whole = "class" if scores.is_class else "file"
        _say(
            f"The {whole} covers {rows:,} of the ledger's {len(scores.marker.ledger):,} rows, "
            f"with {_count(inputs, 'mere input')} and {_count(repeats, 'repeat')} among them."
        )
        if scores.is_class:
            _say("Each score is out of the rows that the student chose. Give --sheet to score all alike.")
    for problem in scores.problems:
        _say(f"stochrates: not graded: {problem}")


def _records(table: pd.DataFrame) -> Any:
    return json.loads(table.to_json(orient="records"))


def _count(number: int, thing: str) -> str:
    return f"1 {thing}" if number == 1 else f"{number:,} {thing}s"


def _say(line: str) -> None:
    sys.stdout.flush()  # so that the summary follows the table where both go to one place
    print(line, file=sys.stderr)
