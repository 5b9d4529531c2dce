"""The description of a reading. Whatever was not used is listed here, so nothing can be dropped unsaid."""

import datetime as dt
import re
from collections.abc import Callable
from functools import partial

import numpy as np

from stochrates._core.checks import warn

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
    """One paragraph: what was read, each decision with its reason, and what was left out.

    Each doubt is a warning too. They wait until now, so that a table that is refused gets none.
    """
    if table.sheet.name:
        source += f", sheet {table.sheet.name!r}"
    for doubt in table.doubts:
        warn(f"{doubt} ({source})")
    sentences = [f"Read {summary}, from {source}", _not_nominal(table, series), series[0].convention.note]
    sentences += table.notes + notes + [f"In doubt: {doubt}" for doubt in table.doubts]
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
    table: Table, columns: Columns, everything: list[Series], chosen: list[Series]
) -> list[str]:
    """A sentence for each reason for which columns played no part."""
    used = {*table.dated_by, columns.terms, columns.term_units, *columns.keys, *columns.about}
    used |= {s.column for s in chosen}
    values = set(columns.values)
    with_maturity = {s.column for s in everything if s.maturity is not None}
    reasons: dict[str, list[int]] = {}
    for j in sorted(set(range(len(table.names))) - used):
        if j in values and table.request.curve:
            reason = "as other curves" if j in with_maturity else "for want of a maturity"
        elif j in table.numeric:
            reason = "as other series" if j in values else "as no rates, or not asked for"
        elif any(table.cells(j)):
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
    for taken_as, sheet, rows in table.passed:
        if rows:
            name, longest = (sheet.place, 2) if taken_as == "titles" else (partial(_quoted, sheet), 4)
            sentences.append(f"Taken as {taken_as}, and not as data: {_runs(rows, name, longest)}")

    unread = set(table.body) - read
    on_other_dates = {i for i in unread if day and table.dates.get(i, day) != day}
    of_chosen: set[int] = set().union(*(s.rows for s in chosen))
    reasons = {
        "left out as of other dates": on_other_dates,
        "left out for want of a value": (unread - on_other_dates) & of_chosen,
        "left out as they were not chosen": unread - on_other_dates - of_chosen,
        "that end early, and are taken not to have slipped": set(short),
    }
    named = {why: _runs(sorted(found), table.sheet.place) for why, found in reasons.items() if found}
    return sentences + [f"Rows {why}: {places}" for why, places in named.items()]


def _quoted(sheet: Sheet, i: int) -> str:
    """A row with its first words: line 7 ('Average')."""
    cells = [cell.strip() for cell in sheet.rows[i] if cell.strip()]
    return f"{sheet.place(i)} ({cells[0][:20]!r})" if cells else sheet.place(i)


def _runs(indices: list[int], name: Callable[[int], str], longest: int = 2) -> str:
    """Rows or columns by name, with only the ends of any run of neighbours that is longer than `longest`."""
    runs = np.split(np.array(indices), np.flatnonzero(np.diff(indices) != 1) + 1)
    parts: list[str] = []
    for run in runs[:_MOST]:
        parts += [f"{name(run[0])} to {name(run[-1])}"] if len(run) > longest else map(name, run)
    more = sum(map(len, runs[_MOST:]))
    return ", ".join(parts) + (f" and {more:,} more" if more else "")
