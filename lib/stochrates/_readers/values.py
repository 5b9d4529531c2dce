"""What the chosen cells mean: their units and their kind, and whether they are nominal rates at all."""

import datetime as dt
from typing import NamedTuple

import numpy as np

from stochrates._core.checks import Array, InputError, warn

from .grid.cells import SCALES, bare_number, number, plain
from .request import Request
from .series import Series
from .table import Table
from .words import ASIDE, NO_RATE, NO_RATE_TITLE, basis, has, stated

Cell = tuple[int, int]  # a row and a column
_UNITS = {"percent": "in per cent", "decimal": "decimals", "bp": "in basis points"}
_GIVE_UNITS = "give units='percent', units='decimal' or units='bp'"


class Decision(NamedTuple):
    """The answer to a question about some series, which is None if nothing gives one, and the evidence."""

    value: str | None
    why: str
    published: bool = False  # whether it rests on a publisher's convention


def settle(topic: str, request: Request, table: Table, series: list[Series]) -> Decision:
    """The kind, the compounding or the units: by the user, the publisher, the headings or the titles."""
    convention = series[0].convention
    given, published = getattr(request, topic), getattr(convention, topic)
    headed = {stated(topic, label) for label in {s.label for s in series}} - {None}
    around = stated(topic, table.around)
    if given is not None:
        suggested = headed or {around}
        if published:
            suggested = {published}
        others = sorted(option for option in suggested if option and option != given)
        return Decision(given, f"as asked, though the file suggests {others[0]!r}" if others else "as asked")
    if len(headed) > 1 and not published:
        raise InputError(f"the headings differ in their {topic}; make them agree, or give {topic}=")
    rescaled = topic == "units" and headed - {published}  # FRED's layout, but "observation_date,spread_bp"
    if published and not rescaled:
        return Decision(published, f"as {convention.publisher} publishes them", published=True)
    if headed:
        return Decision(headed.pop(), "as the heading says")
    return Decision(around, "as the text around the table says")


def series_basis(table: Table, series: Series) -> Decision:
    """Whether the rates are said to be "nominal", "real" or of "inflation"."""
    convention = series.convention
    if convention.basis:
        return Decision(convention.basis, f"as {convention.publisher} publishes them", published=True)
    if found := basis(series.label):
        return Decision(found, "as the heading says")
    if convention.code:  # a code says all, whatever else the title mentions
        return Decision(None, "")
    return Decision(basis(table.title), "as the title says")


def could_be_rates(table: Table, name: str, series: Series) -> bool:
    """Whether a series, or the family of this name, is not headed "Volume", "Notes", "CPI" or the like."""
    is_instrument = series.maturity is not None and has("notes?", plain(name))  # "2Y note"
    is_aside = has(ASIDE, plain(name)) and not is_instrument
    return not is_aside and not _is_index_or_change(table, series)


def _is_index_or_change(table: Table, series: Series) -> bool:
    if any(has(NO_RATE_TITLE, plain(text)) for text in [series.label, *table.above[series.column]]):
        return True
    return not series.convention.code and has(NO_RATE, plain(series.name))


def numbers_in(table: Table, cells: list[Cell]) -> tuple[Array, list[str]]:
    """The cells' numbers, and the unit that each cell names, if any."""
    values, units = [], []
    for i, j in cells:
        text = table.sheet.cell(i, j)
        found = number(text)
        if found is None:
            raise InputError(
                f"{table.place(i, j)} is {text[:60]!r}, which is no number; correct it, or leave it empty"
            )
        values.append(found.value)
        units.append(found.unit)
    return np.array(values), units


def decimals(
    table: Table, series: list[Series], cells: list[Cell], request: Request, family: list[Series]
) -> tuple[Array, list[str]]:
    """Cells that all hold rates, as decimals, and notes. Their `family` may settle the units."""
    numbers, own_units = numbers_in(table, cells)
    sizes = np.where([not unit for unit in own_units], abs(numbers), -1)  # of the cells that name no unit
    units, why, published = settle("units", request, table, series)
    if published and _has_extra_digits(numbers, series[0].convention.digits):
        units = None  # the layout is the publisher's, and the numbers have been reworked
    is_labelled = (units is not None and not published) or has("rates?|yields?|interest", series[0].label)
    too_large = not is_labelled and (sizes > 50).mean() > 0.5  # though some countries' rates pass 50%
    notes = _confirm_rates(table, series[0], request, too_large)

    if all(own_units):
        units, why = own_units[0], "as the cells say"
    elif units is None:
        units, why = "percent", _why_percent(table, cells, sizes, family)
    rates = numbers / [SCALES[own or units] for own in own_units]

    _check_leaps(table, series, cells, rates, units, request)
    beyond = abs(rates) > 1
    if beyond.any():
        advice = "correct it, or choose another column"
        for other, scale in SCALES.items():
            if 0 < sizes.max() <= scale:
                advice += f", or give units={other!r}"
        cell = _quoted(table, cells[beyond.argmax()])
        raise InputError(f"{cell} is beyond 100% a year when read as {units}, {why}; {advice}")
    return rates, [f"Rates are {_UNITS[units]}, {why}", *notes]


def _quoted(table: Table, cell: Cell) -> str:
    """A cell for a message: 4.2 on 2024-01-02 (line 2, column 3)."""
    i, j = cell
    day = f" on {table.dates[i]}" if table.dates else ""
    return f"{table.sheet.cell(i, j).strip()}{day} ({table.sheet.place(i, j)})"


def _has_extra_digits(numbers: Array, digits: int | None) -> bool:
    return digits is not None and bool(np.any(abs(numbers - numbers.round(digits)) > 1e-9))


def _confirm_rates(table: Table, series: Series, request: Request, too_large: bool) -> list[str]:
    """Refuse what seems to be an index or a change, unless the user has given it the units of a rate."""
    titled_so = len(table.numeric) == 1 and has(NO_RATE_TITLE, table.title)
    headed_so = titled_so or _is_index_or_change(table, series)
    if request.units is None and (headed_so or too_large):
        evidence = (
            "is headed like an index or a change" if headed_so else "is as large as an index or a price"
        )
        name = table.names[series.column] if series.term.bare else series.name
        raise InputError(
            f"{name!r} {evidence}, which is no interest rate; choose another column, or if it does "
            f"hold rates {_GIVE_UNITS}"
        )
    if headed_so:
        return ["The values are headed like an index or a change, and are read as rates, as asked"]
    return []


def _why_percent(table: Table, cells: list[Cell], sizes: Array, family: list[Series]) -> str:
    """The evidence that rates without a label are in per cent: one of them lies between 1 and 100."""
    largest, where = sizes.max(), ""
    if largest <= 1:
        largest, where = _largest_on_any_date(table, family), ", elsewhere in the table,"
    if not 1 < largest <= 100:
        raise InputError(
            f"the units are in doubt: nothing says whether {_quoted(table, cells[sizes.argmax()])} is in "
            f"per cent, a decimal or basis points; {_GIVE_UNITS}"
        )
    return f"as {largest:g}{where} is too large for a decimal"


def _largest_on_any_date(table: Table, family: list[Series]) -> float:
    """The largest value in some series, or 0 if their size leaps between dates, as in a change of units."""
    if not table.dates:
        return 0
    largest: dict[dt.date, float] = {}
    for s in family:
        for i in s.rows:
            if value := bare_number(table.sheet.cell(i, s.column)):
                day = table.dates[i]
                largest[day] = max(largest.get(day, 0), abs(value))
    sizes = np.array([largest[day] for day in sorted(largest)])
    fortyfold = abs(np.diff(np.log(sizes))) > np.log(40)
    above_one = np.maximum(sizes[1:], sizes[:-1]) > 1
    return 0 if (fortyfold & above_one).any() else sizes.max(initial=0)


def _check_leaps(
    table: Table, series: list[Series], cells: list[Cell], rates: Array, units: str, request: Request
) -> None:
    """Refuse a rate that is about a hundred times its neighbour, or warn if its units are vouched for."""
    low, high = np.sort([abs(rates[1:]), abs(rates[:-1])], axis=0)
    hundredfold = (high / 250 < low) & (low < high / 40)
    same_sign = (rates[1:] > 0) == (rates[:-1] > 0)
    leaps = hundredfold & same_sign & (high >= 0.005)
    if table.dates:  # in more than a year, a rate can move that far
        leaps &= np.diff([table.dates[i].toordinal() for i, _ in cells]) <= 366
    if not leaps.any():
        return
    n = leaps.argmax()
    before, after = _quoted(table, cells[n]), _quoted(table, cells[n + 1])
    message = f"the units seem to change: {before} is followed by {after}"
    if not request.units and not series[0].convention.publisher:
        raise InputError(f"{message}; correct the file, or if both are right confirm it with units={units!r}")
    if request.units or len(series) == 1:  # a publisher's curve can be as steep as that
        warn(f"{message}; both are read as {units}")
