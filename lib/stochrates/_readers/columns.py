"""The part that each column of a table plays: maturities, values, or the names of series."""

import re
from dataclasses import dataclass
from itertools import zip_longest

from stochrates._core.checks import InputError

from .grid.cells import bare_number, is_number, is_value, plain, spelling, tenor, tenor_in, time_unit
from .grid.sheet import listed
from .layout import shorter_than, too_short
from .publishers import by_code
from .table import Table
from .words import ASIDE, CURVE, DATE, FOREIGN, KEY, MATURITY, REMARK, START, TIME, basis, has, stated


@dataclass(frozen=True)
class Columns:
    """The part that each column plays. Any other is left out."""

    values: list[int]
    terms: int | None  # lists the maturities, in a long table
    term_units: int | None  # gives their unit, as in 6,M
    keys: list[int]  # tell one series from another
    about: list[int]  # give units or conventions
    years: dict[int, float]  # the maturities that the user gave to columns


def find_columns(table: Table) -> Columns:
    """The user's choice of columns comes first, and the headings and cells settle the rest."""
    request, terms, years = table.request, None, {}
    if request.maturities:
        terms = _column_of_labels(table, list(request.maturities))
        if terms is None:
            years = _years_of_columns(table, request.maturities)
    chosen = list(years)
    if request.position is not None:
        if chosen:
            raise InputError("maturities names the columns already; leave position out")
        chosen = [_at_position(table, request.position)]

    taken = {*chosen, *table.dated_by, table.due}
    free = [j for j in range(len(table.names)) if j not in taken]
    if not request.maturities:
        terms = find_terms(table, free)
    free = [j for j in free if j != terms]

    texts = {j: table.cells(j) for j in free if j not in table.numeric}
    texts = {j: cells for j, cells in texts.items() if any(cells)}
    term_units = min((j for j in texts if all(tenor(f"1 {unit}") for unit in texts[j])), default=None)
    keys = []
    one_history = not request.curve and request.position and request.column is None
    if not (one_history and table.has_one_row_per_date):  # else position=3 reads all of "date,type,rate"
        keys = _key_columns(table, {j: texts[j] for j in texts if j != term_units}, terms, request.curve)
    about = [j for j in texts if j not in keys and has("units?|kind|compounding", table.plain_names[j])]
    values = chosen or _value_columns(table, free, long=terms is not None)
    columns = Columns(values, terms, term_units, keys, about, years)
    check_short_rows(table, columns, read=[])  # slipped cells would mislead every later step
    return columns


def _column_of_labels(table: Table, labels: list[str]) -> int | None:
    """The column whose cells the user's `maturities` name, unless they name headings."""
    if not _absent(labels, [*table.names, *table.sheet.labels]):
        return None
    return next((j for j in range(len(table.names)) if not _absent(labels, table.cells(j))), None)


def _absent(labels: list[str], cells: list[str]) -> list[str]:
    present = set(map(spelling, set(cells)))
    return [label for label in labels if spelling(label) not in present]


def _years_of_columns(table: Table, maturities: dict[str, float]) -> dict[int, float]:
    """The user's `maturities`, by column and not by name."""
    unknown = [label for label in maturities if not table.columns_called(label)]
    if unknown:
        choices = [table.unique_names[j] for j in sorted(table.numeric)]
        for j in range(len(table.names)):  # the labels of some column's rows may be a nearer miss
            absent = _absent(list(maturities), table.cells(j))
            if len(absent) < len(unknown):
                unknown, choices = absent, list(dict.fromkeys(table.cells(j)))
        raise InputError(f"maturities names {listed(unknown)}, which it lacks; choose from {listed(choices)}")
    for label in maturities:
        if len(found := table.columns_called(label)) > 1:
            places = listed(map(table.sheet.column, found))
            raise InputError(f"several columns are headed {label!r}; in maturities= write one of {places}")
    return {table.columns_called(label)[0]: time for label, time in maturities.items()}


def _at_position(table: Table, position: int) -> int:
    columns = sorted(table.numeric - set(table.dated_by))
    usable = {table.sheet.position(j): j for j in columns if j >= table.sheet.index}
    if position not in usable:
        choices = ", ".join([f"{place} ({table.names[j][:40]!r})" for place, j in usable.items()][:20])
        raise InputError(f"position is {position}, and no rates stand there; give position= one of {choices}")
    return usable[position]


def _key_columns(table: Table, texts: dict[int, list[str]], terms: int | None, curve: bool) -> list[int]:
    """The columns of text that tell series apart: by their codes, their headings, or because they must."""
    coded = [j for j, cells in texts.items() if "." in cells[0] and by_code(plain(cells[0]))]
    if coded:  # such as the European Central Bank's YC.B.U2.EUR.4F.G_N_A.SV_C_YM.SR_10Y
        return [_first_that_varies(coded, texts)]
    if not curve and not table.dates:
        return []
    candidates = [j for j in texts if not has(REMARK, table.plain_names[j])]
    maturities = table.cells(terms) if terms is not None else []
    headed = [j for j in candidates if _names_series(table.plain_names[j], texts[j], maturities, curve)]
    keys = [_first_that_varies(headed, texts)] if headed else []

    # Any other column is a key if rows would be alike without it: "date,region,rate" with two rows a day.
    known: list[list] = [[table.dates.get(i) for i in table.body], maturities, *(texts[j] for j in keys)]
    for j in candidates:
        if _distinct_rows(*known, texts[j]) > _distinct_rows(*known):
            keys.append(j)
            known.append(texts[j])
    return keys


def _names_series(heading: str, cells: list[str], maturities: list[str], curve: bool) -> bool:
    """Whether a column of text names series, as one headed "Country" does, or one that holds "Mortgage"."""
    if not curve:
        return bool(re.fullmatch(KEY, heading))
    labels = list(dict.fromkeys(cells))
    if any(has(FOREIGN, text) or basis(text) in ("real", "inflation") for text in map(plain, labels[:1000])):
        return True
    # In "Ticker,Tenor,Rate" each ticker names one maturity, and together they make one curve.
    are_tickers = bool(maturities) and len(labels) > 2 and _distinct_rows(cells, maturities) == len(labels)
    return bool(re.fullmatch(CURVE if are_tickers else KEY, heading))


def _first_that_varies(columns: list[int], texts: dict[int, list[str]]) -> int:
    return next((j for j in columns if len(set(texts[j])) > 1), columns[0])


def _distinct_rows(*columns: list) -> int:
    return len(set(zip_longest(*columns)))


def _value_columns(table: Table, free: list[int], long: bool) -> list[int]:
    """The columns that may hold rates or prices."""
    names = table.plain_names
    if observed := [j for j in free if re.fullmatch("obs.value", names[j])]:  # as statistical offices have it
        return observed
    starts = rf"(start|from)( ?\(?({TIME})\)?)?"  # "Start (months)", beside the maturities
    times = f"{DATE}|{TIME}|{starts}" if long else f"{DATE}|{TIME}"
    found = [j for j in free if j in table.numeric or tenor(names[j])]
    found = [j for j in found if not re.fullmatch(times, names[j])]
    headed = [j for j in free if names[j]]
    if any(names[j] for j in found):  # then a scrap to the right of the headings is no series
        found = [j for j in found if j <= headed[-1] or is_number(table.sheet.cell(table.body[0], j))]
    if len(found) > 1:
        found = [j for j in found if names[j] or not counts_rows(table, j)]
    # If the cells are empty or bad, take the last column, and reading it will say which.
    return found or [j for j in headed if not has(DATE, names[j])][-1:]


def check_short_rows(table: Table, columns: Columns, read: list[int]) -> list[int]:
    """The lines that end early. They are refused unless the user names what is `read`, and all reach it."""
    sheet, values = table.sheet, set(columns.values)
    needed = [j for j in table.numeric if table.names[j] or j in values]
    short = shorter_than(max(needed, default=0) + 1, sheet, table.body)
    shortest = min(short or table.body[:1], key=lambda i: len(sheet.rows[i]))
    reach = len(sheet.rows[shortest])
    if not short or (table.request.names_columns and all(j < reach for j in read)):
        return short
    message = too_short(sheet, shortest, len(table.names))
    whole = [table.unique_names[j] for j in range(reach) if j in table.numeric]
    if whole and any(j < reach for j in values):
        keyword = "maturities" if table.request.curve and columns.terms is None else "column"
        message += f", or if none has slipped, choose with {keyword}= among {listed(whole)}"
    raise InputError(message)


def find_terms(table: Table, free: list[int]) -> int | None:
    """Which of the `free` columns lists the maturities, if one does. Failing that, it may be one of dates."""
    names = table.plain_names
    free = sorted(free, key=lambda j: has(START, names[j]))  # of "Start,End,Forward", the ends come first
    sample = table.body[:3] + table.body[-1:]  # so that a bad cell or two do not hide the column
    numeric = [j for j in free if j in table.numeric and not _heads_rates(names[j])]
    others = [j for j in numeric if counts_time(names[j]) or has(MATURITY, names[j])] + [table.due]
    for j in free:
        if any(tenor(table.sheet.cell(i, j)) for i in sample):  # 6M, 1Y, 10Y
            has_an_odd_one = not all(map(is_value, table.cells(j)))  # "SW", which another column may explain
            return others[0] if has_an_odd_one and others[0] is not None else j
    if found := _columns_of_counts(table, numeric):
        return found[0]
    return None if any(map(tenor, names)) else table.due


def counts_time(name: str) -> str | None:
    """The unit of a column that is headed like maturities: "Term (days)", but not "Duration (days)"."""
    is_something_else = _heads_rates(name) or has(f"{START}|duration|life|accrual", name)
    return time_unit(name) if has(f"{MATURITY}|{TIME}", name) and not is_something_else else None


def _heads_rates(name: str) -> bool:
    return bool(stated("kind", name) or has("rates?|yields?", name) or tenor_in(name))


def _columns_of_counts(table: Table, numeric: list[int]) -> list[int]:
    """The columns whose plain numbers may be maturities, the likeliest first."""
    names, curve = table.plain_names, table.request.curve
    sure = [j for j in numeric if has(f"{MATURITY}|^(end|to)", names[j])]  # "Tenor"
    likely = [j for j in numeric if has(TIME, names[j])]  # "Years", then "T", and last a count, "Period"
    likely.sort(key=lambda j: (not time_unit(names[j]), has("n|periods?|quarter", names[j])))

    if len(table.numeric) < 2:  # the only numbers are the values, unless those are all missing or bad
        return sure if curve and not table.dates else []
    if table.has_one_row_per_date:  # then "Term SOFR" is a rate, since a maturity could not vary
        return [j for j in sure if len(set(table.cells(j))) == 1]
    if not curve and not table.dates:  # in a history, "t,rate" counts the observations
        return sure
    if sure or likely or table.dates or table.due is not None:
        return sure + likely

    # No heading helps, and a curve must have maturities: "Life,Yield".
    others = [j for j in numeric if not has(ASIDE, names[j]) and not is_number(names[j])]
    if len(table.numeric) > 2:
        others = [j for j in others if not (counts_rows(table, j) and table.cells(j)[0] == "0")]
    if others:
        _refuse_rival(table, others[0])
    return others


def counts_rows(table: Table, j: int) -> bool:
    """Whether a column only numbers the rows."""
    cells = table.cells(j)
    if j == 0 and any(table.names):  # pandas' index, from which rows may have been taken
        return all(map(str.isdecimal, cells)) and len(set(cells)) == len(cells)
    return cells[0] in ("0", "1") and all(cell == str(n) for n, cell in enumerate(cells, int(cells[0])))


def _refuse_rival(table: Table, j: int) -> None:
    """Refuse "Bond,Life,Yield / 1,0.5,3.1 / 2,5,4.1", where column `j` may only number the rows."""
    later = sorted(k for k in table.numeric if k > j)
    may_count_rows = j < table.sheet.index or all(c == str(n) for n, c in enumerate(table.cells(j), 1))
    if len(later) < 2 or not may_count_rows:
        return
    cells = table.cells(later[0])
    years = [count for count in map(bare_number, cells) if count is not None]
    in_whole_months = len(years) == len(cells) and all(abs(12 * t - round(12 * t)) < 0.05 for t in years)
    if in_whole_months and years == sorted(set(years)) and years[-1] >= 2 * years[0]:
        places = f"{table.sheet.column(j)} or in {table.sheet.column(later[0])}"
        raise InputError(
            f"the maturities could be in {places}; give the labels in the right one, and their years: for "
            f"the second, maturities={dict(zip(cells[:60], years, strict=False))}"
        )
