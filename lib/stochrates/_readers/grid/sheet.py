"""A grid of text that knows where each of its cells stood, and the limits on its size."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import zip_longest

from stochrates._core.checks import InputError

LIMITS = {"bytes": 250_000_000, "bytes unpacked": 500_000_000, "rows": 2_000_000, "cells": 30_000_000}
SAMPLE = 300  # the rows from which the layout is judged

Row = tuple[str, ...]


class NoTable(InputError):
    """A sheet holds nothing like the table that is wanted, so another sheet may."""


@dataclass(frozen=True)
class Sheet:
    """The rows that are not blank, each with its line number in the file."""

    name: str
    rows: list[Row]
    lines: list[int]
    separator: str = ""  # none in a workbook
    turned_from: "Sheet | None" = None
    others: tuple[str, ...] = ()  # the other sheets of its workbook
    headed: bool = False  # whether the first row is known to be the header, as a DataFrame's is
    index: int = 0  # how many columns on the left are a DataFrame's index, which is not counted
    labels: Row = ()  # a DataFrame's own names for its columns

    def cell(self, i: int, j: int) -> str:
        """A cell's text, which is empty past the end of its row."""
        return self.rows[i][j] if j < len(self.rows[i]) else ""

    def place(self, i: int, j: int | None = None) -> str:
        """Where row `i`, or its cell `j`, stands in the file."""
        if self.turned_from:
            return self.turned_from.column(i) if j is None else self.turned_from.place(j, i)
        row = f"line {self.lines[i]}" if self.separator else f"row {self.lines[i]}"
        return row if j is None else f"{row}, {self.column(j)}"

    def position(self, j: int) -> int:
        """The number by which the user knows column `j`."""
        return j + 1 - self.index

    def column(self, j: int) -> str:
        """Where column `j` stands in the file."""
        if self.turned_from:
            return self.turned_from.place(j)
        return f"column {self.position(j)}" if j >= self.index else "the index"

    def turned(self, start: int, stop: int) -> "Sheet":
        """Some of the rows, as columns."""
        part = replace(self, rows=self.rows[start:stop], lines=self.lines[start:stop])
        rows = list(zip_longest(*part.rows, fillvalue=""))
        return Sheet(self.name, rows, lines=[], turned_from=part, others=self.others)


def from_rows(name: str, numbered: Iterable[tuple[int, Row]], separator: str = "") -> Sheet:
    """A sheet from pairs of a line number and a row. It stops as soon as a limit is passed."""
    rows, lines, width = [], [], 0
    for count, (line, row) in enumerate(numbered, 1):
        width = max(width, len(row))
        check_limit("rows", count)
        check_limit("cells", count * width)
        if any(map(str.strip, row)):
            rows.append(row)
            lines.append(line)
    return Sheet(name, rows, lines, separator)


def check_limit(things: str, count: int) -> None:
    """Refuse a file that has too many of something."""
    limit = LIMITS[things]
    if count > limit:
        raise InputError(f"it has at least {count:,} {things}, and the limit is {limit:,}; save a part of it")


def listed(names: Iterable[str]) -> str:
    """Names for a message, cut short if there are many."""
    shown = [repr(name[:120]) for name in names]
    if len(shown) > 16 and sum(map(len, shown)) > 700:
        shown = [*shown[:12], "...", *shown[-3:]]
    return ", ".join(shown)
