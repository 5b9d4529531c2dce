"""Comparing the ledger with the text of a source, in both directions."""

import hashlib
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from stochrates._core.checks import InputError

from .rows import rows_of
from .sources import SOURCES, Source

_NUMBER = re.compile(r"\d{1,3}(?:,\d{3})+(?:\.\d+)?|\d+(?:\.\d+)?|\.\d+")


@dataclass(frozen=True)
class Comparison:
    """What one text is, and where it and the ledger part, in lines for a report."""

    description: list[str]
    present: bool = False
    identical: bool = False  # byte for byte our copy
    without_row: Sequence[str] = ()  # the numbers of the text that no row has
    not_in_text: Sequence[str] = ()  # the numbers of the rows that the text lacks


def compare_texts(folder: Path) -> list[Comparison]:
    """A comparison for each source, with its text in `folder`. At least one text must be there."""
    copies = {key: source for key, source in SOURCES.items() if source.sha256}
    names = [f"{source}.txt" for source in copies]
    wanted = f"give a folder with one or more of {', '.join(names)}"
    try:
        present = set(os.listdir(folder)).intersection(names)
    except OSError as error:
        raise InputError(f"{folder} cannot be opened as a folder: {error.strerror}; {wanted}") from None
    if not present:
        raise InputError(f"{folder} has none of the texts; {wanted}")
    found = []
    for name, (source, ours) in zip(names, copies.items(), strict=True):
        if name in present:
            found.append(_compare(folder / name, source, ours))
        else:
            found.append(
                Comparison([f"{name}: absent, so its {len(rows_of(source)):,} rows are not compared"])
            )
    return found


def _compare(path: Path, source: str, ours: Source) -> Comparison:
    """Look for the numbers of a text in the rows, and for those of the rows in the text."""
    content, text = _read(path)
    identical = hashlib.sha256(content).hexdigest() == ours.sha256
    same_text = hashlib.sha256(text.encode()).hexdigest() == ours.sha256
    # The damaged lines, and what the illegible rows quote, belong to our copy alone.
    damaged = ours.damaged if same_text else ()
    rows = [row for row in rows_of(source).values() if same_text or row.verdict != "illegible"]

    quoted = [(row.id, number) for row in rows for number in _NUMBER.findall(row.printed)]
    in_ledger = {_value(number) for _, number in quoted}
    in_text = {_value(number) for number in _NUMBER.findall(text)}
    without_row = []
    for place, line in enumerate(text.split("\n"), start=1):
        if not any(first <= place <= last for first, last in damaged):
            missing = [number for number in _results(line, ours) if _value(number) not in in_ledger]
            without_row += [f"line {place}: {number} has no row" for number in missing]
    not_in_text = [
        f"{name}: {number} is not in the text" for name, number in quoted if _value(number) not in in_text
    ]
    return Comparison(
        _describe(path.name, ours, identical, same_text), True, identical, without_row, not_in_text
    )


def _describe(name: str, ours: Source, identical: bool, same_text: bool) -> list[str]:
    """Whether a text is our copy, and what the comparison skips."""
    if identical:
        lines = [f"{name}: byte for byte our copy"]
    elif same_text:
        lines = [f"{name}: our copy, but for its line ends or a byte-order mark"]
    else:
        lines = [f"{name}: not our copy, so a difference may lie in how either was read"]
        lines.append("skipped: the rows that are illegible in ours")
    if same_text and ours.damaged:
        ranges = " and ".join(f"{first} to {last}" for first, last in ours.damaged)
        lines.append(f"skipped: the damaged tables on lines {ranges}")
    if ours.not_results:
        lines.append(f"skipped: {', '.join(ours.not_results)}")
    return lines


def _read(path: Path) -> tuple[bytes, str]:
    """A file's bytes, and its text with Unix line ends."""
    try:
        return path.read_bytes(), path.read_text(encoding="utf-8-sig")
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}") from None
    except UnicodeDecodeError:
        raise InputError(f"{path} is not UTF-8 text; save the source as plain text in UTF-8") from None


def _results(line: str, ours: Source) -> list[str]:
    """The numbers on a line that need a row."""
    for pattern in ours.not_results.values():
        line = re.sub(pattern, " ", line)
    return [number for number in _NUMBER.findall(line) if _needs_a_row(number)]


def _needs_a_row(number: str) -> bool:
    value = _value(number)
    significant_digits = len(re.sub(r"\D", "", number).strip("0"))
    is_year = number.isdigit() and 1970 <= value <= 2030
    is_time = value <= 20 and value % Decimal("0.25") == 0  # on a quarterly grid
    return significant_digits >= 3 and not is_year and not is_time


def _value(number: str) -> Decimal:
    return Decimal(number.replace(",", ""))
