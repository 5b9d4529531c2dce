"""Comparing the ledger with the text of a source, in both directions."""

import hashlib
import re
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path

from stochrates._core.checks import InputError
from stochrates._ledger import Row

_NUMBER = re.compile(r"\d{1,3}(?:,\d{3})+(?:\.\d+)?|\d+(?:\.\d+)?|\.\d+")


@dataclass(frozen=True)
class OurCopy:
    """One source's entry in `texts.toml`, which explains the fields."""

    sha256: str
    not_results: Mapping[str, str] = field(default_factory=dict)
    damaged: Sequence[Sequence[int]] = ()


@dataclass(frozen=True)
class Comparison:
    """What one text is, and where it and the ledger part."""

    identical: bool  # byte for byte our copy
    same_text: bool  # our copy, but perhaps for its line ends or a byte-order mark
    without_row: list[tuple[int, str]]  # a line of the text, and a number on it
    not_in_text: list[tuple[str, str]]  # the id of a row, and a number that it calls printed


def our_copies() -> dict[str, OurCopy]:
    """What we record of the text from which each source's rows were taken."""
    entries = tomllib.loads(Path(__file__).with_name("texts.toml").read_text(encoding="utf-8"))
    return {source: OurCopy(**entry) for source, entry in entries.items()}


def compare_text(path: Path, rows: Iterable[Row], ours: OurCopy) -> Comparison:
    """Look for the numbers of a text in the rows, and for those of the rows in the text."""
    content, text = _read(path)
    same_text = hashlib.sha256(text.encode()).hexdigest() == ours.sha256
    # The damaged lines, and what the illegible rows quote, belong to our copy alone.
    damaged = {n for first, last in ours.damaged for n in range(first, last + 1)} if same_text else set()
    rows = [row for row in rows if same_text or row.verdict != "illegible"]

    quoted = [(row.id, number) for row in rows for number in _NUMBER.findall(row.printed)]
    in_ledger = {_value(number) for _, number in quoted}
    in_text = {_value(number) for number in _NUMBER.findall(text)}
    without_row = [
        (line_number, number)
        for line_number, line in enumerate(text.split("\n"), start=1)
        if line_number not in damaged
        for number in _results(line, ours)
        if _value(number) not in in_ledger
    ]
    return Comparison(
        identical=hashlib.sha256(content).hexdigest() == ours.sha256,
        same_text=same_text,
        without_row=without_row,
        not_in_text=[(name, number) for name, number in quoted if _value(number) not in in_text],
    )


def _read(path: Path) -> tuple[bytes, str]:
    """A file's bytes, and its text with Unix line ends."""
    try:
        return path.read_bytes(), path.read_text(encoding="utf-8-sig")
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}") from None
    except UnicodeDecodeError:
        raise InputError(f"{path} is not UTF-8 text; save the source as plain text in UTF-8") from None


def _results(line: str, ours: OurCopy) -> list[str]:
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
