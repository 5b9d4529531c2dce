"""What the chosen cells mean: their units and their kind, and whether they are nominal rates at all."""

import datetime as dt
import re
from typing import NamedTuple

import numpy as np

from stochrates._core.checks import Array, InputError

from .grid.cells import SCALES, Stored, bare_number, number, plain
from .series import Series
from .table import Table
from .words import ASIDE, NO_RATE, NO_RATE_TITLE, affirmed, basis, declared, has, named, stated

Cell = tuple[int, int]  # a row and a column
_UNITS = {"percent": "in per cent", "decimal": "decimals", "bp": "in basis points"}
_GIVE_UNITS = "give units='percent', units='decimal' or units='bp'"
_GROUPED = re.compile(r"(?<![\d.,])[1-9]\d{0,2}([.,])\d{3}(?![\d.,])")  # 1,100 or 1.100


class Decision(NamedTuple):
    """The answer to a question about some series, which is None if nothing gives one, and the evidence."""

    value: str | None
    why: str
    published: bool = False  # whether it rests on a publisher's convention


def settle(topic: str, table: Table, series: list[Series]) -> Decision:
    """The kind, the compounding or the units: by the user, the publisher, the headings or the titles."""
    convention = series[0].convention
    given, published = getattr(table.request, topic), getattr(convention, topic)
    headed = {stated(topic, label) for label in {s.label for s in series}} - {None}
    around = stated(topic, table.around)
    if given is not None:
        suggested = {published} if published else headed or {around}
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


def weigh_words(topic: str, value: str, table: Table, labels: list[str], vouched: bool) -> None:
    """Doubt a `value` that the file's words contradict, or that rests on a title or a note that is not plain.

    It is `vouched` for if it rests on something else, and then only a whole phrase counts against it.
    """
    headings = [text for text in map(table.without_titles, set(labels)) if named(topic, text)]
    unclear = [text for text in headings if affirmed(topic, text, in_a_phrase=False) != {value}]
    lines = [line.replace("\t", ", ") for line in table.lines if named(topic, plain(line))]
    if vouched or headings:
        claims = {line: affirmed(topic, plain(line), in_a_phrase=True) for line in lines}
        if not any(value in claim for claim in claims.values()):
            unclear += [line for line in lines if claims[line]]
    else:
        is_par = (table.request.kind or stated("kind", labels[0]) or stated("kind", table.around)) == "par"
        claims = {line: declared(topic, line, is_par) for line in lines}
        if set().union(*claims.values()) != {value}:
            unclear += [line for line in lines if claims[line] != {value}]
    if unclear and not getattr(table.request, topic):
        table.doubts.append(
            f"the words {min(unclear)[:120]!r} leave the {topic.replace('_', ' ')} in doubt, and {value!r} "
            f"is taken; confirm it or correct it with {topic}="
        )


def with_thousands(table: Table, texts: list[str], values: Array, most: float) -> Array:
    """The values of some texts, in which 1,100 has so far been read as 1.1.

    It becomes 1100 only if that does not pass `most`, and on proof: other numbers have the other decimal
    mark, or the comma stands among whole hundreds in a file that is parted by commas. In such a file a point
    is a decimal point, and is doubted only in the likes of 950 and 1.100, where a decimal would be 1.1.
    """
    matches = list(map(_GROUPED.search, texts))
    sample = (table.sheet.cell(i, j) for i in table.body[:20] for j in table.numeric)
    cells = [*texts, *sample] if any(matches) else []
    clear = [cell for cell in cells if isinstance(cell, Stored) or not _GROUPED.search(cell)]
    shown = {mark for cell in clear for mark in ".," if mark in cell and number(cell, mark)}
    by_commas = (table.sheet.turned_from or table.sheet).separator == ","
    for mark, text in {match[1]: match[0] for match in matches if match and match[1] not in shown}.items():
        grouped = np.array([bool(match and match[1] == mark) for match in matches])
        is_possible = 1000 * abs(values[grouped]).max() <= most
        among_hundreds = any(re.fullmatch(r"\D*\d{3}\D*", other) for other in texts)
        is_padded = among_hundreds and any(match[0].endswith("0") for match in matches if match)
        if is_possible and (shown or (by_commas and mark == "," and among_hundreds)):
            values = np.where(grouped, 1000 * values, values)
            table.notes.append(f"The mark in {text} parts thousands, as the other numbers show")
        elif shown or (is_possible and (mark == "," or not by_commas or is_padded)):
            small, large = text.replace(",", "."), text.replace(mark, "")
            table.doubts.append(f"{text} is read as {small}, and could be {large}; write {small}0 or {large}")
    return values


def series_basis(table: Table, series: Series) -> Decision:
    """Whether the rates are said to be "nominal", "real" or of "inflation"."""
    convention = series.convention
    if convention.basis:
        return Decision(convention.basis, f"as {convention.publisher} publishes them", published=True)
    if found := basis(series.label):
        return Decision(found, "as the heading says")
    return Decision(None if convention.code else basis(table.title), "as the title says")  # a code says all


def could_be_rates(table: Table, name: str, series: Series) -> bool:
    """Whether a series, or the family of this name, is not headed "Volume", "Notes", "CPI" or the like."""
    is_instrument = series.maturity is not None and has("notes?", plain(name))  # "2Y note"
    is_aside = has(ASIDE, plain(name)) and not is_instrument
    return not is_aside and not _is_index_or_change(table, series)


def _is_index_or_change(table: Table, series: Series) -> bool:
    if any(has(NO_RATE_TITLE, plain(text)) for text in [series.label, *table.above[series.column]]):
        return True
    return series.convention.is_rate == "no" if series.convention.code else has(NO_RATE, plain(series.name))


def numbers_in(table: Table, cells: list[Cell]) -> tuple[Array, list[str]]:
    """The cells' numbers, and the unit that each cell names, if any."""
    numbers = []
    for i, j in cells:
        if (found := number(table.sheet.cell(i, j))) is None:
            cell = f"{table.place(i, j)} is {table.sheet.cell(i, j)[:60]!r}"
            raise InputError(f"{cell}, which is no number; correct it, or leave it empty")
        numbers.append(found)
    return np.array([found.value for found in numbers]), [found.unit for found in numbers]


def decimals(
    table: Table, series: list[Series], cells: list[Cell], family: list[Series]
) -> tuple[Array, str]:
    """Cells that all hold rates, as decimals, and a note. Their `family` may settle the units."""
    numbers, own_units = numbers_in(table, cells)
    sizes = np.where([not unit for unit in own_units], abs(numbers), -1)  # of the cells that name no unit
    units, why, published = settle("units", table, series)
    digits = series[0].convention.digits
    if published and digits is not None and abs(numbers - numbers.round(digits)).max() > 1e-9:
        units = None  # the layout is the publisher's, and the numbers have been reworked
    is_labelled = (units is not None and not published) or has("rates?|yields?|interest", series[0].label)
    too_large = not is_labelled and (sizes > 50).mean() > 0.5  # though some countries' rates pass 50%
    remark = _confirm_rates(table, series[0], too_large)

    if all(own_units):
        units, why = own_units[0], "as the cells say"
    elif units is None:
        units, why = "percent", _why_percent(table, cells, sizes, family)
    elif published and series[0].convention.is_rate == "perhaps" and not stated("units", series[0].label):
        why = "by a guess"
        table.doubts.append(f"{series[0].name!r} may be no interest rate; if it is one, {_GIVE_UNITS}")
    weigh_words("units", units, table, [s.label for s in series], vouched=published or all(own_units))
    rates = numbers / [SCALES[own or units] for own in own_units]
    rates = with_thousands(table, [table.sheet.cell(*cell) for cell in cells], rates, most=1)

    _check_leaps(table, series, cells, rates, units)
    beyond = abs(rates) > 1
    if beyond.any():
        others = [f"give units={other!r}" for other, scale in SCALES.items() if 0 < sizes.max() <= scale]
        advice = ", or ".join(["correct it", "choose another column", *others])
        cell = _quoted(table, cells[beyond.argmax()])
        raise InputError(f"{cell} is beyond 100% a year when read as {units}, {why}; {advice}")
    return rates, f"Rates are {_UNITS[units]}, {why}{remark}"


def _quoted(table: Table, cell: Cell) -> str:
    """A cell for a message: 4.2 on 2024-01-02 (line 2, column 3)."""
    i, j = cell
    day = f" on {table.dates[i]}" if table.dates else ""
    return f"{table.sheet.cell(i, j).strip()}{day} ({table.sheet.place(i, j)})"


def _confirm_rates(table: Table, series: Series, too_large: bool) -> str:
    """Refuse what seems to be an index or a change, unless the user has given it the units of a rate."""
    titled_so = len(table.numeric) == 1 and has(NO_RATE_TITLE, table.title)
    headed_so = titled_so or _is_index_or_change(table, series)
    if table.request.units is None and (headed_so or too_large):
        evidence = "is headed like an index, a price or a change" if headed_so else "is as large as a price"
        name = table.names[series.column] if series.term.bare else series.name
        raise InputError(
            f"{name!r} {evidence}, which is no interest rate; choose another column, or if it does "
            f"hold rates {_GIVE_UNITS}"
        )
    return ", though they are headed like an index, a price or a change" if headed_so else ""


def _why_percent(table: Table, cells: list[Cell], sizes: Array, family: list[Series]) -> str:
    """The evidence that rates without a label are in per cent: one of them lies between 1 and 100."""
    largest = sizes.max() if sizes.max() > 1 else _largest_on_any_date(table, family)
    where = "" if sizes.max() > 1 else ", elsewhere in the table,"
    if not 1 < largest <= 100:
        raise InputError(
            f"the units are in doubt: nothing says whether {_quoted(table, cells[sizes.argmax()])} is in "
            f"per cent, a decimal or basis points; {_GIVE_UNITS}"
        )
    return f"as {largest:g}{where} is too large for a decimal"


def _largest_on_any_date(table: Table, family: list[Series]) -> float:
    """The largest value in some series, or 0 if their size leaps between dates, as in a change of units."""
    largest: dict[dt.date, float] = {}
    for s in family:
        for i in s.rows if table.dates else []:
            if value := bare_number(table.sheet.cell(i, s.column)):
                day = table.dates[i]
                largest[day] = max(largest.get(day, 0), abs(value))
    sizes = np.array([largest[day] for day in sorted(largest)])
    fortyfold = abs(np.diff(np.log(sizes))) > np.log(40)
    above_one = np.maximum(sizes[1:], sizes[:-1]) > 1
    return 0 if (fortyfold & above_one).any() else sizes.max(initial=0)


def _check_leaps(table: Table, series: list[Series], cells: list[Cell], rates: Array, units: str) -> None:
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
    if not table.request.units and not series[0].convention.publisher:
        raise InputError(f"{message}; correct the file, or if both are right confirm it with units={units!r}")
    if table.request.units or len(series) == 1:  # a publisher's curve can be as steep as that
        table.doubts.append(f"{message}; both are read as {units}")
