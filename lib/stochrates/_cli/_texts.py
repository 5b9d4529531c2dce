"""The subcommand that compares the ledger with the texts of the sources."""

import argparse
import os
import sys
from pathlib import Path
from typing import Any

from stochrates._audit import Comparison, OurCopy, compare_text, our_copies
from stochrates._core.checks import InputError
from stochrates._ledger import rows_of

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
    copies = our_copies()
    paths = _find(options.folder, list(copies))
    results = {
        source: compare_text(path, rows_of(source).values(), copies[source]) for source, path in paths.items()
    }
    for source, ours in copies.items():
        if source in results:
            _report(paths[source].name, results[source], ours)
        else:
            print(f"{source}.txt: absent, so its {len(rows_of(source)):,} rows are not compared")

    identical = sum(result.identical for result in results.values())
    without_row = sum(len(result.without_row) for result in results.values())
    not_in_text = sum(len(result.not_in_text) for result in results.values())
    sys.stdout.flush()
    print(
        _LIMITS,
        f"Texts compared: {len(results)} of {len(copies)}. Byte for byte our copy: {identical}. "
        f"Numbers with no row: {without_row:,}. Numbers not in their text: {not_in_text:,}.",
        sep="\n",
        file=sys.stderr,
    )
    return int(without_row + not_in_text > 0 or (options.strict and identical < len(copies)))


def _find(folder: Path, sources: list[str]) -> dict[str, Path]:
    """The text of each source that the folder has."""
    wanted = f"give a folder with one or more of {', '.join(f'{source}.txt' for source in sources)}"
    try:
        names = os.listdir(folder)
    except OSError as error:
        raise InputError(f"{folder} cannot be opened as a folder: {error.strerror}; {wanted}") from None
    paths = {source: folder / f"{source}.txt" for source in sources if f"{source}.txt" in names}
    if not paths:
        raise InputError(f"{folder} has none of the texts; {wanted}")
    return paths


def _report(name: str, result: Comparison, ours: OurCopy) -> None:
    if result.identical:
        print(f"{name}: byte for byte our copy")
    elif result.same_text:
        print(f"{name}: our copy, but for its line ends or a byte-order mark")
    else:
        print(f"{name}: not our copy, so a difference may lie in how either was read")
        print("  skipped: the rows that are illegible in ours")
    if result.same_text and ours.damaged:
        lines = " and ".join(f"{first} to {last}" for first, last in ours.damaged)
        print(f"  skipped: the damaged tables on lines {lines}")
    if ours.not_results:
        print(f"  skipped: {', '.join(ours.not_results)}")
    for line_number, number in result.without_row:
        print(f"  line {line_number}: {number} has no row")
    for row_id, number in result.not_in_text:
        print(f"  {row_id}: {number} is not in the text")
