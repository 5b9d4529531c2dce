"""What the chosen cells mean: their units and their kind, and whether they are nominal rates at all."""

import warnings

import numpy as np

from stochrates._core.checks import Array, InputError

from ._cells import SCALES, is_missing, number, plain
from ._request import Request
from ._series import Series
from ._table import Table
from ._words import NO_RATE, NO_RATE_TITLE, basis, has, stated

Cell = tuple[int, int]
_UNITS = {"percent": "in per cent", "decimal": "decimals", "bp": "in basis points"}


def settle(topic: str, request: Request, table: Table, series: list[Series]) -> tuple[str | None, str]:
    """The kind, the compounding or the units of some series, and the evidence. None if there is none."""
    given, convention = getattr(request, topic), series[0].convention
    published = getattr(convention, topic)
    headed = {stated(topic, label) for label in {s.label for s in series}} - {None}
    if given is not None:
        others = ({published} if published else headed or {stated(topic, table.around)}) - {given, None}
        return (
            given,
            f"as asked, though the file suggests {min(map(str, others))!r}" if others else "as asked",
        )
    if len(headed) > 1 and not published:
        raise InputError(f"the headings differ in their {topic}; make them agree, or give {topic}=")
    if published and not (topic == "units" and headed - {published}):
        return published, f"as {convention.publisher} publishes them"
    if headed:
        return headed.pop(), "as the heading says"
    return stated(topic, table.around), "as the text around the table says"


def series_basis(table: Table, series: Series) -> tuple[str | None, str]:
    """Whether the rates are said to be nominal, real or of inflation, and the evidence."""
    convention = series.convention
    if convention.basis:
        return convention.basis, f"as {convention.publisher} publishes them"
    if found := basis(series.label):
        return found, "as the heading says"
    return None if convention.code else basis(table.title), "as the title says"


def is_no_rate(table: Table, series: Series) -> bool:
    """Whether the headings call a series an index or a change."""
    if any(has(NO_RATE_TITLE, plain(text)) for text in [series.label, *table.above[series.column]]):
        return True
    return not series.convention.code and has(NO_RATE, plain(series.name))


def values(table: Table, cells: list[Cell]) -> tuple[Array, list[str]]:
    """The cells' numbers, and the unit that each cell names."""
    found = []
    for i, j in cells:
        text = table.sheet.cell(i, j)
        if not (read := number(text)):
            raise InputError(
                f"{table.place(i, j)} is {text[:60]!r}, which is no number; correct it, or leave it empty"
            )
        found.append(read)
    return np.array([value for value, _ in found]), [unit for _, unit in found]


def decimals(
    table: Table, series: list[Series], cells: list[Cell], request: Request, family: list[Series]
) -> tuple[Array, list[str]]:
    """Cells that all hold rates, as decimals, and notes. Their `family` may settle the units."""

    def at(n: int) -> str:
        i, j = cells[n]
        day = f" on {table.dates[i]}" if table.dates else ""
        return f"{table.sheet.cell(i, j).strip()}{day} ({table.sheet.place(i, j)})"

    numbers, own = values(table, cells)
    unmarked = np.where([not unit for unit in own], abs(numbers), -1)
    units, why = settle("units", request, table, series)
    digits = series[0].convention.digits
    if digits and why.endswith("publishes them") and np.any(abs(numbers - numbers.round(digits)) > 1e-9):
        units = None  # the layout is the publisher's, and the numbers have been reworked
    labelled = units is not None and not why.endswith("publishes them")
    labelled = labelled or has("rates?|yields?|interest", series[0].label)  # some countries' pass 50%
    notes = _confirm_rates(
        table, series[0], request, large=not labelled and 2 * int((unmarked > 50).sum()) > len(cells)
    )
    if all(own):
        units, why = own[0], "as the cells say"
    elif units is None:
        largest = unmarked.max() if unmarked.max() > 1 else _largest_on_any_date(table, family)
        if not 1 < largest <= 100:
            raise InputError(
                f"the units are in doubt: nothing says whether {at(int(unmarked.argmax()))} is in per cent, "
                "a decimal or basis points; give units='percent', units='decimal' or units='bp'"
            )
        where = "" if largest == unmarked.max() else ", elsewhere in the table,"
        units, why = "percent", f"as {largest:g}{where} is too large for a decimal"
    rates = numbers / [SCALES[unit or units] for unit in own]

    if (n := _first_leap(table, cells, rates)) is not None:
        message = f"the units seem to change: {at(n)} is followed by {at(n + 1)}"
        if not (request.units or series[0].convention.publisher):
            raise InputError(
                f"{message}; correct the file, or if both are right confirm it with units={units!r}"
            )
        if request.units or len(series) == 1:  # a publisher's curve can be as steep as that
            warnings.warn(f"{message}; both are read as {units}", stacklevel=3)
    if (abs(rates) > 1).any():
        smaller = "".join(f", or give units={u!r}" for u in SCALES if 0 < unmarked.max() <= SCALES[u])
        raise InputError(
            f"{at(int(np.argmax(abs(rates) > 1)))} is beyond 100% a year when read as {units}, {why}; "
            f"correct it, or choose another column{smaller}"
        )
    return rates, [f"Rates are {_UNITS[units]}, {why}", *notes]


def _confirm_rates(table: Table, series: Series, request: Request, large: bool) -> list[str]:
    """Refuse what seems to be an index or a change, unless the user has given it the units of a rate."""
    called = is_no_rate(table, series) or (len(table.numeric) == 1 and has(NO_RATE_TITLE, table.title))
    if request.units is None and (called or large):
        evidence = "is headed like an index or a change" if called else "is as large as an index or a price"
        name = series.name if not series.bare else table.names[series.column]
        raise InputError(
            f"{name!r} {evidence}, which is no interest rate; choose another column, or if it does "
            "hold rates give units='percent', units='decimal' or units='bp'"
        )
    return (
        ["The values are headed like an index or a change, and are read as rates, as asked"] if called else []
    )


def _largest_on_any_date(table: Table, family: list[Series]) -> float:
    """The largest value in some series, or 0 if their size leaps between dates, as in a change of units."""
    largest: dict[int, float] = {}
    for s in family if table.dates else []:
        for i in s.rows:
            text = table.sheet.cell(i, s.column)
            if not is_missing(text) and (read := number(text)) and read[0] and not read[1]:
                day = table.dates[i].toordinal()
                largest[day] = max(largest.get(day, 0), abs(read[0]))
    sizes = np.array([size for _, size in sorted(largest.items())])
    leaps = (abs(np.diff(np.log(sizes))) > np.log(40)) & (np.maximum(sizes[1:], sizes[:-1]) > 1)
    return 0 if leaps.any() else sizes.max(initial=0)


def _first_leap(table: Table, cells: list[Cell], rates: Array) -> int | None:
    """Where a rate is about a hundred times its neighbour."""
    low, high = np.sort([abs(rates[1:]), abs(rates[:-1])], axis=0)
    leaps = (high >= 0.005) & (high / 250 < low) & (low < high / 40) & ((rates[1:] > 0) == (rates[:-1] > 0))
    if table.dates:  # in more than a year, a rate can move that far
        leaps &= np.diff([table.dates[i].toordinal() for i, _ in cells]) <= 366
    return int(leaps.argmax()) if leaps.any() else None
