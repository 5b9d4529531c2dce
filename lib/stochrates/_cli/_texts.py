"""The subcommand that compares the ledger with the texts of the sources."""

import argparse
import sys
from pathlib import Path
from typing import Any

from stochrates._audit import compare_texts

_LIMITS = """\
This compares values, and not places, signs, units or trailing zeros. It cannot see figures or claims in
words, nor a missing row for a number with fewer than three significant digits, a year from 1970 to 2030,
or a multiple of 0.25 up to 20."""


def add_commands(commands: Any) -> None:
    texts = commands.add_parser("texts", help="compare the ledger with your copies of the sources")
    texts.description = (
        "List the numbers that a source's text has and the ledger lacks, and the reverse. "
        "Exits 1 if there are any."
    )
    texts.add_argument("folder", type=Path, help="holds one or more texts, named as in deswal.txt")
    texts.add_argument(
        "--strict", action="store_true", help="exit 1 too if a text is absent or is not byte for byte ours"
    )
    texts.set_defaults(command=_texts)


def _texts(options: argparse.Namespace) -> int:
    results = compare_texts(options.folder)
    for result in results:
        print(*result.description, *result.without_row, *result.not_in_text, sep="\n  ")

    present = sum(result.present for result in results)
    identical = sum(result.identical for result in results)
    without_row = sum(len(result.without_row) for result in results)
    not_in_text = sum(len(result.not_in_text) for result in results)
    sys.stdout.flush()
    print(
        _LIMITS,
        f"Texts compared: {present} of {len(results)}. Byte for byte our copy: {identical}. "
        f"Numbers with no row: {without_row:,}. Numbers not in their text: {not_in_text:,}.",
        sep="\n",
        file=sys.stderr,
    )
    too_few = options.strict and identical < len(results)
    return 1 if without_row or not_in_text or too_few else 0
