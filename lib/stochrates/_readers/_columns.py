"""The part that each column of a table plays: maturities, values, or the names of series."""

import re
from collections import Counter
from dataclasses import dataclass

from stochrates._core.checks import InputError

from ._cells import PER_YEAR, number, plain, spelling, tenor, tenor_in, time_unit
from ._files import listed
from ._publishers import by_code
from ._request import Request
from ._table import Table
from ._words import ASIDE, CURVE, DATE, FOREIGN, KEY, MATURITY, REMARK, START, TIME, basis, has, stated


@dataclass(frozen=True)
class Columns:
    """The part that each column plays. Any other is left out."""

    values: list[int]
    terms: int | None  # lists the maturities, in a long table
    term_units: int | None  # gives their unit, as in 6,M
    keys: list[int]  # tell one series from another
    about: list[int]  # give units or conventions
    years: dict[int | str, float]  # what the user gave to each column, or to each label in `terms`


def find_columns(table: Table, request: Request) -> Columns:
    """The user's choice of columns comes first, and the headings and cells settle the rest."""
    names = [plain(name) for name in table.names]
    years, terms = _given_maturities(table, request.maturities or {})
    chosen = [j for j in years if isinstance(j, int)]
    if request.position is not None:
        chosen = [_at_position(table, request.position, chosen)]
    free = [j for j in range(len(names)) if j not in {*table.dated_by, *chosen[:1]} and j not in years]
    if not years:
        terms = _maturity_column(table, [j for j in free if j != table.due], request.curve)
        terms = table.due if terms is None and not any(map(tenor, names)) else terms
    free = [j for j in free if j not in (terms, table.due)]

    texts = {j: cells for j in free if j not in table.numeric and any(cells := table.cells(j))}
    term_units = next((j for j in texts if all(tenor(f"1 {cell}") for cell in set(texts[j]))), None)
    keys = _key_columns(table, {j: texts[j] for j in texts if j != term_units}, terms, request.curve)
    if request.position and not request.curve and len(set(table.dates.values())) == len(table.body):
        keys = keys if request.column is not None else []  # the whole column is one history
    about = [j for j in texts if j not in keys and has("units?|kind|compounding", names[j])]
    values = chosen or _value_columns(table, free, long=terms is not None)
    return Columns(values, terms, term_units, keys, about, years)


def columns_by_name(table: Table) -> dict[str, list[int]]:
    """The columns that answer to each name: a heading, else any cell above the data, else "column 3"."""
    found: dict[str, list[int]] = {}
    places = [[table.sheet.column(j)] for j in range(len(table.names))]
    for names in (
        places,
        [[label] for label in table.sheet.labels],
        table.above,
        [[name] for name in table.names],
    ):
        layer: dict[str, list[int]] = {}
        for j, cells in enumerate(names):
            for name in set(map(spelling, cells)):
                layer.setdefault(name, []).append(j)
        found |= layer
    return found


def column_names(table: Table) -> list[str]:
    """A name for each column: its heading, or its place if that is missing or comes twice."""
    counts = Counter(map(plain, table.names))
    return [n if n and counts[plain(n)] == 1 else table.sheet.column(j) for j, n in enumerate(table.names)]


def _given_maturities(table: Table, given: dict[str, float]) -> tuple[dict[int | str, float], int | None]:
    """The years of each column that the user named. Or those of each label, and the column of labels."""
    if not given:
        return {}, None
    headed = columns_by_name(table)
    unknown = [label for label in given if spelling(label) not in headed]
    choices = [name for j, name in enumerate(column_names(table)) if j in table.numeric]
    if not set(map(spelling, given)) <= set(map(spelling, [*table.names, *table.sheet.labels])):
        for j in range(len(table.names)):  # they may label rows. If not, remember the nearest miss.
            labels = set(map(spelling, set(table.cells(j))))
            absent = [label for label in given if spelling(label) not in labels]
            if not absent:
                return {spelling(label): time for label, time in given.items()}, j
            if len(absent) < len(unknown):
                unknown, choices = absent, list(dict.fromkeys(table.cells(j)))
    if not unknown:
        for label in given:
            if len(found := headed[spelling(label)]) > 1:
                places = listed(map(table.sheet.column, found))
                raise InputError(
                    f"several columns are headed {label!r}; in maturities= write one of {places}"
                )
        return {headed[spelling(label)][0]: time for label, time in given.items()}, None
    raise InputError(
        f"maturities names {listed(unknown)}, and no column or row is so headed; "
        f"choose from {listed(choices)}"
    )


def _at_position(table: Table, position: int, named: list[int]) -> int:
    if named:
        raise InputError("maturities names the columns already; leave position out")
    offset = table.sheet.index - 1
    usable = sorted(j for j in table.numeric - set(table.dated_by) if j > offset)
    if position + offset not in usable:
        places = ", ".join(f"{j - offset} ({table.names[j][:40]!r})" for j in usable[:20])
        raise InputError(f"position is {position}, and no rates stand there; give position= one of {places}")
    return position + offset


def _maturity_column(table: Table, free: list[int], curve: bool) -> int | None:
    """The column that lists the maturities, if one does."""
    names = {j: plain(table.names[j]) for j in free}
    sample = table.body[:3] + table.body[3:][-1:]  # so that a bad cell or two do not hide the column
    worded = [j for j in free if any(tenor(table.sheet.cell(i, j)) for i in sample)]
    if worded:
        return min(worded, key=lambda j: has(START, names[j]))
    others = [
        j
        for j in free
        if j in table.numeric
        and not (stated("kind", names[j]) or has("rates?|yields?", names[j]) or tenor_in(names[j]))
    ]
    others.sort(key=lambda j: has(START, names[j]))
    named = [j for j in others if has(f"{MATURITY}|^(end|to)", names[j])]
    timed = [j for j in others if has(TIME, names[j])]
    timed.sort(key=lambda j: (not time_unit(names[j]), has("n|periods?|quarter", names[j])))  # counts last

    undated_curve = curve and not table.dates
    if undated_curve:
        _check_agreement(table, {j: unit for j in named + timed if (unit := time_unit(names[j]))})
    if len(table.numeric) < 2:  # the only numbers are the values, unless those are all missing or bad
        found = named if undated_curve else []
    elif len(set(table.dates.values())) < len(table.dates):
        found = named + timed
    elif table.dates:  # each date comes once, so "Term SOFR" is a rate, and a maturity cannot vary
        found = [j for j in named if len(set(table.cells(j))) == 1]
    elif curve and table.due is None:
        unheaded = [j for j in others if not (has(ASIDE, names[j]) or number(names[j]))]
        if len(table.numeric) > 2:
            unheaded = [j for j in unheaded if not (_counts_rows(table, j) and table.cells(j)[0] == "0")]
        found = named + timed + unheaded
        if found and found == unheaded:
            _check_rival(table, found[0])
    else:
        found = named + timed if curve else named
    return found[0] if found else None


def _check_rival(table: Table, first: int) -> None:
    """Refuse to take what may be the rows' numbers for maturities, if the next column could be those."""
    later = sorted(j for j in table.numeric if j > first)
    is_count = first < table.sheet.index or table.cells(first) == [str(n + 1) for n in range(len(table.body))]
    if len(later) < 2 or not is_count:
        return
    cells = table.cells(later[0])
    years = [read[0] for cell in cells if (read := number(cell)) and not read[1]]
    in_months = len(years) == len(cells) and all(abs(12 * t - round(12 * t)) < 0.05 for t in years)
    if in_months and years == sorted(set(years)) and years[-1] >= 2 * years[0]:
        places = f"{table.sheet.column(first)} or in {table.sheet.column(later[0])}"
        raise InputError(
            f"the maturities could be in {places}; give the labels in the right one, and their years: for "
            f"the second, maturities={dict(zip(cells[:60], years, strict=False))}"
        )


def _check_agreement(table: Table, units: dict[int, str]) -> None:
    """Refuse a maturity that is split between columns, as 2 years and 6 months may be."""
    for i in table.body if len(set(units.values())) > 1 else []:
        cells = {j: number(table.sheet.cell(i, j)) for j in units}
        times = [read[0] / PER_YEAR[units[j]] for j, read in cells.items() if read]
        if times and max(times) - min(times) > 0.05 * (1 + max(times)):
            raise InputError(
                f"{table.sheet.place(i)} has different maturities under "
                f"{listed(table.names[j] for j in units)}; keep one column, and write them like 2.5 or 2Y6M"
            )


def _key_columns(table: Table, texts: dict[int, list[str]], terms: int | None, curve: bool) -> list[int]:
    """The columns of text that tell series apart: by their codes, their headings, or because they must."""
    coded = [j for j, cells in texts.items() if "." in cells[0] and by_code(plain(cells[0]))]
    if coded or not (table.dates or curve):
        return sorted(coded, key=lambda j: len(set(texts[j])) == 1)[:1]
    names = {j: plain(table.names[j]) for j in texts if not has(REMARK, plain(table.names[j]))}
    times = [""] * len(table.body) if terms is None else table.cells(terms)
    days = [table.dates.get(i) for i in table.body]

    def distinct(*columns: list) -> int:
        return len(set(zip(*columns, strict=True)))

    def is_key(j: int) -> bool:
        labels = map(plain, list(dict.fromkeys(texts[j]))[:1000] if curve else [])
        if any(has(FOREIGN, label) or basis(label) in ("real", "inflation") for label in labels):
            return True
        tickers = curve and terms is not None and 2 < distinct(texts[j]) == distinct(times, texts[j])
        return bool(re.fullmatch(CURVE if tickers else KEY, names[j]))  # a ticker names one maturity

    keys = sorted(filter(is_key, names), key=lambda j: distinct(texts[j]) == 1)[:1]
    apart = distinct(days, times, *(texts[j] for j in keys))
    for j in names:
        if (
            apart < len(table.body)
            and (more := distinct(days, times, *(texts[k] for k in [*keys, j]))) > apart
        ):
            keys, apart = [*keys, j], more
    return keys


def _value_columns(table: Table, free: list[int], long: bool) -> list[int]:
    names = {j: plain(table.names[j]) for j in free}
    times = rf"{DATE}|{TIME}|(start|from)( ?\(?({TIME})\)?)?" if long else f"{DATE}|{TIME}"
    found = [j for j in free if (j in table.numeric or tenor(names[j])) and not re.fullmatch(times, names[j])]
    if any(names[j] for j in found):  # then scraps to the right of the headings are no series
        last = max(j for j in free if names[j])
        found = [j for j in found if j <= last or number(table.sheet.cell(table.body[0], j))]
    if len(found) > 1:
        found = [j for j in found if names[j] or not _counts_rows(table, j)]
    observed = [j for j in free if re.fullmatch("obs.value", names[j])]  # as statistical offices head them
    # If nothing is found, the cells are empty or bad, and reading them will say which.
    return observed or found or [j for j in free if names[j] and not has(DATE, names[j])][-1:]


def _counts_rows(table: Table, j: int) -> bool:
    cells = table.cells(j)
    if j == 0 and any(table.names):  # pandas' index, from which rows may have been taken
        return all(map(str.isdecimal, cells)) and len(set(cells)) == len(cells)
    return any(cells == [str(n + start) for n in range(len(cells))] for start in (0, 1))
