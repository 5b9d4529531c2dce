"""The part that each column of a table plays: maturities, values, or the names of series."""

import re
from dataclasses import dataclass

from stochrates._core.checks import InputError

from .grid.cells import PER_YEAR, bare_number, is_number, number, plain, spelling, tenor, tenor_in, time_unit
from .grid.sheet import listed
from .layout import shorter_than, too_short
from .publishers import by_code
from .request import Request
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


def find_columns(table: Table, request: Request) -> Columns:
    """The user's choice of columns comes first, and the headings and cells settle the rest."""
    terms, years = None, {}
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
        terms = find_terms(table, free, request.curve)
    free = [j for j in free if j != terms]

    texts = {j: table.cells(j) for j in free if j not in table.numeric}
    texts = {j: cells for j, cells in texts.items() if any(cells)}
    term_units = min((j for j in texts if _are_units_of_time(texts[j])), default=None)
    one_history = not request.curve and request.position and request.column is None
    if one_history and table.has_one_row_per_date:  # position=3 reads all of "date,type,rate"
        keys = []
    else:
        keys = _key_columns(table, {j: texts[j] for j in texts if j != term_units}, terms, request.curve)
    about = [j for j in texts if j not in keys and has("units?|kind|compounding", table.plain_names[j])]
    values = chosen or _value_columns(table, free, long=terms is not None)
    return Columns(values, terms, term_units, keys, about, years)


def _are_units_of_time(cells: list[str]) -> bool:
    return all(tenor(f"1 {cell}") for cell in set(cells))


def _column_of_labels(table: Table, labels: list[str]) -> int | None:
    """The column whose cells the user's `maturities` name, unless they name headings."""
    if not _absent(labels, [*table.names, *table.sheet.labels]):
        return None
    for j in range(len(table.names)):
        if not _absent(labels, table.cells(j)):
            return j
    return None


def _absent(labels: list[str], cells: list[str]) -> list[str]:
    present = set(map(spelling, set(cells)))
    return [label for label in labels if spelling(label) not in present]


def _years_of_columns(table: Table, maturities: dict[str, float]) -> dict[int, float]:
    """The user's `maturities`, by column and not by name."""
    unknown = [label for label in maturities if not table.columns_called(label)]
    if unknown:
        choices = table.numeric_names
        for j in range(len(table.names)):  # the labels of some column's rows may be a nearer miss
            absent = _absent(list(maturities), table.cells(j))
            if len(absent) < len(unknown):
                unknown, choices = absent, list(dict.fromkeys(table.cells(j)))
        raise InputError(
            f"maturities names {listed(unknown)}, and no column or row is so headed; "
            f"choose from {listed(choices)}"
        )
    years = {}
    for label, time in maturities.items():
        found = table.columns_called(label)
        if len(found) > 1:
            places = listed(map(table.sheet.column, found))
            raise InputError(f"several columns are headed {label!r}; in maturities= write one of {places}")
        years[found[0]] = time
    return years


def _at_position(table: Table, position: int) -> int:
    columns = sorted(table.numeric - set(table.dated_by))
    usable = {table.sheet.position(j): j for j in columns if j >= table.sheet.index}
    if position not in usable:
        places = [f"{place} ({table.names[j][:40]!r})" for place, j in usable.items()]
        choices = ", ".join(places[:20])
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
    known: list[list] = [[table.dates.get(i) for i in table.body], *(texts[j] for j in keys)]
    if maturities:
        known.append(maturities)
    distinct = _distinct_rows(*known)
    for j in candidates:
        if distinct < len(table.body) and _distinct_rows(*known, texts[j]) > distinct:
            keys.append(j)
            known.append(texts[j])
            distinct = _distinct_rows(*known)
    return keys


def _names_series(heading: str, cells: list[str], maturities: list[str], curve: bool) -> bool:
    """Whether a column of text names series, as one headed "Country" does, or one that holds "Mortgage"."""
    if not curve:
        return bool(re.fullmatch(KEY, heading))
    labels = list(dict.fromkeys(cells))
    for label in map(plain, labels[:1000]):
        if has(FOREIGN, label) or basis(label) in ("real", "inflation"):
            return True
    # In "Ticker,Tenor,Rate" each ticker names one maturity, and together they make one curve.
    are_tickers = bool(maturities) and len(labels) > 2 and _distinct_rows(cells, maturities) == len(labels)
    return bool(re.fullmatch(CURVE if are_tickers else KEY, heading))


def _first_that_varies(columns: list[int], texts: dict[int, list[str]]) -> int:
    varying = [j for j in columns if len(set(texts[j])) > 1]
    return varying[0] if varying else columns[0]


def _distinct_rows(*columns: list) -> int:
    return len(set(zip(*columns, strict=True)))


def _value_columns(table: Table, free: list[int], long: bool) -> list[int]:
    """The columns that may hold rates or prices."""
    names = table.plain_names
    observed = [j for j in free if re.fullmatch("obs.value", names[j])]  # as statistical offices head them
    if observed:
        return observed
    times = f"{DATE}|{TIME}"
    if long:
        times += rf"|(start|from)( ?\(?({TIME})\)?)?"  # "Start (months)", beside the maturities
    found = [j for j in free if j in table.numeric or tenor(names[j])]
    found = [j for j in found if not re.fullmatch(times, names[j])]
    headed = [j for j in free if names[j]]
    if any(names[j] for j in found):  # then a scrap to the right of the headings is no series
        found = [j for j in found if j <= headed[-1] or is_number(table.sheet.cell(table.body[0], j))]
    if len(found) > 1:
        found = [j for j in found if names[j] or not counts_rows(table, j)]
    if found:
        return found
    # The cells are empty or bad. Take the last column, and reading it will say which.
    return [j for j in headed if not has(DATE, names[j])][-1:]


def check_short_rows(table: Table, columns: Columns, request: Request, read: list[int]) -> list[int]:
    """The lines that end early. They are refused unless the user names what is `read`, and all reach it."""
    sheet, values = table.sheet, set(columns.values)
    needed = [j for j in table.numeric if table.names[j] or j in values]
    short = shorter_than(max(needed, default=0) + 1, sheet, table.body)
    if not short:
        return []
    shortest = min(short, key=lambda i: len(sheet.rows[i]))
    reach = len(sheet.rows[shortest])
    if request.names_columns and all(j < reach for j in read):
        return short
    message = too_short(sheet, shortest, len(table.names))
    whole = [table.unique_names[j] for j in range(reach) if j in table.numeric]
    if whole and any(j < reach for j in values):
        keyword = "maturities" if request.curve and columns.terms is None else "column"
        message += f", or if none has slipped, choose with {keyword}= among {listed(whole)}"
    raise InputError(message)


def find_terms(table: Table, free: list[int], curve: bool) -> int | None:
    """Which of the `free` columns lists the maturities, if one does. Failing that, it may be one of dates."""
    names = table.plain_names
    free = sorted(free, key=lambda j: has(START, names[j]))  # of "Start,End,Forward", the ends come first
    sample = table.body[:3] + table.body[-1:]  # so that a bad cell or two do not hide the column
    for j in free:
        if any(tenor(table.sheet.cell(i, j)) for i in sample):  # 6M, 1Y, 10Y
            return j
    numeric = [j for j in free if j in table.numeric and not _heads_rates(names[j])]
    if found := _columns_of_counts(table, numeric, curve):
        return found[0]
    return None if any(map(tenor, names)) else table.due


def _heads_rates(name: str) -> bool:
    return bool(stated("kind", name) or has("rates?|yields?", name) or tenor_in(name))


def _columns_of_counts(table: Table, numeric: list[int], curve: bool) -> list[int]:
    """The columns whose plain numbers may be maturities, the likeliest first."""
    names = table.plain_names
    sure = [j for j in numeric if has(f"{MATURITY}|^(end|to)", names[j])]  # "Tenor"
    likely = [j for j in numeric if has(TIME, names[j])]  # "Years", then "T", and last a count, "Period"
    likely.sort(key=lambda j: (not time_unit(names[j]), has("n|periods?|quarter", names[j])))

    undated_curve = curve and not table.dates
    if undated_curve:
        _refuse_split_maturities(table, sure + likely)
    if len(table.numeric) < 2:  # the only numbers are the values, unless those are all missing or bad
        return sure if undated_curve else []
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
    return _counts_from(0, cells) or _counts_from(1, cells)


def _counts_from(start: int, cells: list[str]) -> bool:
    return all(cell == str(n) for n, cell in enumerate(cells, start))


def _refuse_split_maturities(table: Table, columns: list[int]) -> None:
    """Refuse "years,months,rate / 2,6,4.2". The columns may only repeat each other, as 0.5 and 6 do."""
    units = {}
    for j in columns:
        if unit := time_unit(table.plain_names[j]):
            units[j] = unit
    if len(set(units.values())) < 2:
        return
    for i in table.body:
        years = []
        for j, unit in units.items():
            if count := number(table.sheet.cell(i, j)):
                years.append(count.value / PER_YEAR[unit])
        if years and max(years) - min(years) > 0.05 * (1 + max(years)):
            raise InputError(
                f"{table.sheet.place(i)} has different maturities under "
                f"{listed(table.names[j] for j in units)}; keep one column, and write them like 2.5 or 2Y6M"
            )


def _refuse_rival(table: Table, j: int) -> None:
    """Refuse "Bond,Life,Yield / 1,0.5,3.1 / 2,5,4.1", where column `j` may only number the rows."""
    later = sorted(k for k in table.numeric if k > j)
    may_count_rows = j < table.sheet.index or _counts_from(1, table.cells(j))
    if len(later) < 2 or not may_count_rows:
        return
    cells = table.cells(later[0])
    years = [count for count in map(bare_number, cells) if count is not None]
    if len(years) < len(cells):
        return
    in_whole_months = all(abs(12 * time - round(12 * time)) < 0.05 for time in years)
    rising = years == sorted(set(years)) and years[-1] >= 2 * years[0]
    if in_whole_months and rising:
        places = f"{table.sheet.column(j)} or in {table.sheet.column(later[0])}"
        raise InputError(
            f"the maturities could be in {places}; give the labels in the right one, and their years: for "
            f"the second, maturities={dict(zip(cells[:60], years, strict=False))}"
        )
