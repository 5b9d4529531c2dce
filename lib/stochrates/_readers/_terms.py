"""Finding the column that lists the maturities of a long table."""

from stochrates._core.checks import InputError

from ._cells import PER_YEAR, bare_number, is_number, number, tenor, tenor_in, time_unit
from ._sheet import listed
from ._table import Table
from ._words import ASIDE, MATURITY, START, TIME, has, stated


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
