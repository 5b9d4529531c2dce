"""Choosing one history among a table's series, and putting its rows in order."""

import re
from itertools import pairwise

from stochrates._core.checks import InputError

from ._cells import count_or_tenor, is_missing, number, plain
from ._request import Request
from ._series import Series, matching
from ._sheet import listed
from ._table import Table
from ._values import could_be_rates
from ._words import DATE, TIME, YEAR, has

_OVER_TIMES = f"{DATE}|{TIME}"


def one_history(table: Table, everything: list[Series], request: Request, unit: str) -> Series:
    """The series that `column` names, or the only one there is. Bare maturities are in `unit`."""
    column = request.column
    choices = [s for s in everything if could_be_rates(table, s.name, s)] or everything
    found = choices if column is None else _asked_for(table, everything, choices, column, unit)
    if len(found) != 1:
        doubt = "the column is in doubt" if found else f"column is {column!r}, and no series has that name"
        advice = f"give column= one of {listed(s.name for s in found or choices)}"
        if len({s.column for s in found}) == 1 and table.has_one_row_per_date:  # "date,type,rate"
            advice += f", or position={table.sheet.position(found[0].column)} for all as one"
        raise InputError(f"{doubt}; {advice}")
    series = found[0]
    if not request.names_columns and has("factors?|prices?", plain(series.name)):
        raise InputError(f"it seems to hold no rates; if it does, confirm it with column={series.name!r}")
    return series


def _asked_for(
    table: Table, everything: list[Series], rates: list[Series], column: object, unit: str
) -> list[Series]:
    """The series with that name, or else that maturity, or else those words, or else that heading."""
    found = [s for s in everything if plain(s.name) == plain(str(column))]
    if not found:
        found = _of_maturity(rates, str(column), unit)
    if not found:
        names = set(matching([s.name for s in everything], column))
        found = [s for s in everything if s.name in names]
    if not found:
        headed = set(table.columns_called(column))
        found = [s for s in everything if s.column in headed]
    # The Federal Reserve has several series of ten years, of which SVENY10 is the spot rate.
    return [s for s in found if s.is_published_spot] or found


def _of_maturity(series: list[Series], text: str, unit: str) -> list[Series]:
    """The series whose maturity is that in a text such as "3M" or "0.25"."""
    wanted = count_or_tenor(text)
    if wanted is None:
        return []
    return [s for s in series if s.maturity and abs(s.term.years(unit) - wanted) < 1e-6]


def in_order(table: Table, series: Series) -> list[int]:
    """The rows in which a history has values, oldest first."""
    sheet = table.sheet
    rows = [i for i in series.rows if not is_missing(sheet.cell(i, series.column))]
    if not rows:
        raise InputError(f"{series.name!r} has no values; choose another column or another file")
    if not table.dates:
        _check_order(table, series, rows)
        return rows
    rows.sort(key=lambda i: table.dates[i])
    for a, b in pairwise(rows):
        if table.dates[a] == table.dates[b]:
            places = f"{sheet.place(a)} and {sheet.place(b)}"
            raise InputError(f"the date {table.dates[a]} is duplicated, at {places}; keep one")
    return rows


def _check_order(table: Table, series: Series, rows: list[int]) -> None:
    """Times that were not understood as dates, such as "H2 2023", must show that the oldest row is first."""
    j = _column_of_times(table, series, rows)
    if j is None:
        return
    headed = re.fullmatch(_OVER_TIMES, table.plain_names[j])  # else a remark may repeat a year
    texts = [table.sheet.cell(i, j)[:60] for i in rows]
    times = [_sortable(text) for text in texts]
    for n in range(1, len(rows)):
        goes_back, repeats = times[n] < times[n - 1], times[n] == times[n - 1]
        if times[n] and (goes_back or (headed and repeats)):
            raise InputError(
                f"{table.place(rows[n], j)} is {texts[n]!r}, after {texts[n - 1]!r}, which leaves the order "
                "in doubt; write dates like 2025-10-23, or put the oldest row first and remove that column"
            )


def _column_of_times(table: Table, series: Series, rows: list[int]) -> int | None:
    """The first column that is headed like times, or is text with a year in every row."""
    for j, name in enumerate(table.plain_names):
        has_years = j not in table.numeric and all(YEAR.search(table.sheet.cell(i, j)[:60]) for i in rows)
        if j != series.column and (re.fullmatch(_OVER_TIMES, name) or has_years):
            return j
    return None


def _sortable(text: str) -> list[float]:
    """The numbers in a label, with any year first: "H2 2023" gives 2023 and 2."""
    if found := number(text):
        return [found.value]
    numbers = sorted(re.findall(r"\d+", text), key=lambda digits: not YEAR.match(digits))
    return [float(digits) for digits in numbers]
