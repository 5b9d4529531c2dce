"""The description of a reading. Whatever was not used is listed here, so nothing can be dropped unsaid."""

import datetime as dt
import re
from collections.abc import Callable

from .columns import Columns
from .curve import Point
from .grid.sheet import Sheet, listed
from .series import Series
from .table import Table
from .values import series_basis

_MOST = 12  # runs of rows or columns in one list, after which the rest are only counted
#: A reason that the next sentence repeats: "Spot rates, as asked. Compounding is annual, as asked."
_REPEATED_REASON = re.compile(r"(, as [^.]+)\. (?P<initial>\w)(?=[^.]+\1\.)")


def describe(source: str, table: Table, series: list[Series], summary: str, notes: list[str]) -> str:
    """One paragraph: what was read, each decision with its reason, and what was left out."""
    if table.sheet.name:
        source += f", sheet {table.sheet.name!r}"
    sentences = [f"Read {summary}, from {source}", _not_nominal(table, series), series[0].convention.note]
    sentences += table.notes + notes
    if table.sheet.others:
        sentences.append(f"Sheets not read: {listed(table.sheet.others)}")
    text = ". ".join(sentence for sentence in sentences if sentence) + "."
    return _REPEATED_REASON.sub(lambda match: f"; {match['initial'].lower()}", text)


def _not_nominal(table: Table, series: list[Series]) -> str:
    others = [s for s in series if series_basis(table, s).value in ("real", "inflation")]
    if not others:
        return ""
    basis = series_basis(table, others[0])
    which = "These" if len(others) == len(series) else f"The values of {listed(s.name for s in others)}"
    return f"{which} are {basis.value} rates and NOT nominal ones, {basis.why}"


def maturities_read(table: Table, columns: Columns, points: list[Point]) -> list[str]:
    """Sentences on the years that each heading was given, and on the maturities without a value."""
    sentences = []
    if columns.terms is not None:
        sentences.append(f"The column of maturities is {table.unique_names[columns.terms]!r}")
    if worded := [point for point in points if not point.series.term.bare]:
        pairs = ", ".join(f"{point.series.term.text[:80]} = {point.years:.4g}" for point in worded)
        sentences.append(f"In years, {pairs}")
    if missing := [f"{point.years:g}" for point in points if point.missing]:
        sentences.append(f"No value at {', '.join(missing)} years")
    return sentences


def columns_left_out(
    table: Table, columns: Columns, everything: list[Series], chosen: list[Series], curve: bool
) -> list[str]:
    """A sentence for each reason for which columns played no part."""
    used = {*table.dated_by, columns.terms, columns.term_units, *columns.keys, *columns.about}
    used |= {s.column for s in chosen}
    values = set(columns.values)
    with_maturity = {s.column for s in everything if s.maturity is not None}
    reasons: dict[str, list[int]] = {}
    for j in sorted(set(range(len(table.names))) - used):
        if j in values and curve:
            reason = "as other curves" if j in with_maturity else "for want of a maturity"
        elif j in table.numeric:
            reason = "as other series" if j in values else "as no rates, or not asked for"
        elif any(table.sheet.cell(i, j).strip() for i in table.body):
            reason = "as they hold no numbers"
        elif table.names[j]:
            reason = "as empty"
        else:
            continue
        reasons.setdefault(reason, []).append(j)

    def name(j: int) -> str:
        return repr(table.names[j][:60]) if table.names[j] else table.sheet.column(j)

    return [f"Columns left out {why}: {_runs(found, name, longest=6)}" for why, found in reasons.items()]


def rows_left_out(
    table: Table, chosen: list[Series], read: set[int], short: list[int], day: dt.date | None = None
) -> list[str]:
    """A sentence for each reason for which rows played no part. `read` are those that did."""
    sentences = []
    for part in table.passed:
        if part.rows:
            name_rows = _rows if part.taken_as == "titles" else _quoted_rows
            sentences.append(f"Taken as {part.taken_as}, and not as data: {name_rows(part.sheet, part.rows)}")

    of_chosen: set[int] = set().union(*(s.rows for s in chosen))
    reasons: dict[str, list[int]] = {}
    for i in table.body:
        if i in read:
            continue
        if table.dates and day and table.dates[i] != day:
            reason = "as of other dates"
        elif i in of_chosen:
            reason = "for want of a value"
        else:
            reason = "as they were not chosen"
        reasons.setdefault(reason, []).append(i)
    for reason, rows in reasons.items():
        sentences.append(f"Rows left out {reason}: {_rows(table.sheet, rows)}")
    if short:
        sentences.append(
            f"Rows that end early, and are taken not to have slipped: {_rows(table.sheet, short)}"
        )
    return sentences


def _rows(sheet: Sheet, rows: list[int]) -> str:
    return _runs(rows, sheet.place, longest=2)


def _quoted_rows(sheet: Sheet, rows: list[int]) -> str:
    """Rows with their first words: line 7 ('Average')."""

    def name(i: int) -> str:
        cells = [cell.strip() for cell in sheet.rows[i] if cell.strip()]
        return f"{sheet.place(i)} ({cells[0][:20]!r})" if cells else sheet.place(i)

    return _runs(rows, name, longest=4)


def _runs(indices: list[int], name: Callable[[int], str], longest: int) -> str:
    """Rows or columns by name, with only the ends of any run of neighbours that is longer than `longest`."""
    runs: list[list[int]] = []
    for index in indices:
        if runs and index == runs[-1][-1] + 1:
            runs[-1].append(index)
        else:
            runs.append([index])
    parts = []
    for run in runs[:_MOST]:
        if len(run) > longest:
            parts.append(f"{name(run[0])} to {name(run[-1])}")
        else:
            parts += map(name, run)
    text = ", ".join(parts)
    more = sum(map(len, runs[_MOST:]))
    return f"{text} and {more:,} more" if more else text
