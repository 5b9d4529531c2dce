"""Where a table that runs downwards starts: its header, its first row of data and its column of dates."""

import re
from itertools import pairwise, zip_longest
from statistics import median_high, mode

from ._cells import is_error, is_missing, is_number, is_value, plain, spelling, tenor
from ._dates import NO_YEAR, date_parts, is_date
from ._publishers import by_code
from ._request import Request
from ._rows import Start, filled, is_note, lead_of
from ._sheet import SAMPLE, NoTable, Row, Sheet
from ._words import DATE, MATURITY, ONLY_UNITS, YEAR, has

_SURE_HEADING = rf"({DATE}|{MATURITY})( ?\(.*| in \w+)?"  # "Date", "Term (months)" or "Term in months"
_LIKELY_HEADING = rf"{DATE}|{MATURITY}|rates?|yields?|years:"
_OVER_DATES = rf"{DATE}|^((fiscal |financial )?year|fy|yr|jahr|month|period|time|day)$"


def start_by_dates(sheet: Sheet) -> Start | None:
    """The start that is shown by the column with most dates beside values, if there is one."""
    rows = sheet.rows[:SAMPLE]
    dated: dict[int, list[int]] = {}  # for each column, the rows in which it has a date
    for i, row in enumerate(rows):
        if _has_a_reading(row) or _is_lone_cell(row):  # "2024-01-01,4.2", or a holiday's "2024-01-01,,"
            for j, cell in enumerate(row):
                if is_date(cell):
                    dated.setdefault(j, []).append(i)
    if not dated:
        return None
    j = max(sorted(dated), key=lambda j: len(dated[j]))
    values_below = sum(is_value(sheet.cell(i, j)) for i in range(dated[j][0], len(rows)))
    if values_below >= len(dated[j]):
        return None  # the date is part of a title: "2024-01-02, / Years,Rate / 1,4.2"
    with_readings = [i for i in dated[j] if _has_a_reading(rows[i])]
    first = with_readings[0] if with_readings else dated[j][-1]
    return Start(_header(sheet, first, j), first, j)


def _has_a_reading(row: Row) -> bool:
    """Whether a row has a number, or a mark such as NA in place of one."""
    return any(is_number(cell) or (cell.strip() and is_missing(cell)) for cell in row)


def _is_lone_cell(row: Row) -> bool:
    return len(row) > 1 and len(filled(row)) == 1


def start_without_dates(sheet: Sheet, request: Request) -> Start:
    """The start of a table that has no clear dates. The user's names show it best, and then the numbers."""
    header = named_row(sheet, request)
    if header is None and sheet.headed:
        header = 0
    if header is None:
        first = _first_data(sheet.rows[:SAMPLE])
        header = _header(sheet, first, date_column=None)
    else:
        first = header + 1 + _first_data(sheet.rows[header + 1 : header + SAMPLE])
    if sheet.turned_from and are_years([row[0].strip() for row in sheet.rows[first:]]):
        return Start(header, first, date_column=0)
    return Start(header, first, _unclear_dates(sheet, header, first, request.curve))


def are_years(cells: list[str]) -> bool:
    """Whether some cells are two or more years in a row, such as 2021, 2022, 2023."""
    if len(cells) < 2 or not all(map(YEAR.fullmatch, cells)):
        return False
    return all(abs(int(a) - int(b)) == 1 for a, b in pairwise(cells))


def _unclear_dates(sheet: Sheet, header: int | None, first: int, curve: bool) -> int | None:
    """A column that only its heading or its place shows to be dates."""
    row = sheet.rows[first]
    names = [""] * len(row) if header is None else [plain(name) for name in sheet.rows[header]]
    may_be_maturities = curve and header is None
    for j, (name, cell) in enumerate(zip(names, map(plain, row), strict=False)):
        is_index = j == 0 and not name and len(row) > 1 and not may_be_maturities
        if (has(_OVER_DATES, name) or is_index) and date_parts(cell, bare=True):
            return j  # "Year,Rate / 2024,4.2" or ",Rate / 20240102,4.2"
        # The next two are dates that a later step refuses.
        if re.fullmatch(DATE, name) and re.search(r"\d", cell) and len(cell) > 7 and not tenor(cell):
            return j  # "Date,Rate / 2 janvier 2024,4.2"
        if has(DATE, name) and NO_YEAR.fullmatch(cell):
            return j  # "Date,Rate / 15 Jan,4.2"
    return None


def named_row(sheet: Sheet, request: Request) -> int | None:
    """The row that holds the headings that the user gave, which may be mere numbers: "name,6,60,120"."""
    rows = sheet.rows[:SAMPLE]
    wanted = set(map(spelling, request.maturities or []))

    def holds_all(cells: Row) -> bool:
        return wanted <= set(map(spelling, cells))

    if len(wanted) > 1:  # one name alone could as well label a row
        for i, row in enumerate(rows):
            if holds_all(row):
                by_chance = i > 0 and any(map(holds_all, zip_longest(*rows, fillvalue="")))
                return None if by_chance else i  # if a column holds them too, they label its rows
    if request.curve or request.column is None:
        return None
    is_named = spelling(request.column) in map(spelling, rows[0])
    return 0 if is_named and all(map(is_number, rows[0])) else None


def _first_data(rows: list[Row]) -> int:
    """The first row of data in a table without dates. It has values where most rows do, and no heading."""
    numbered = [i for i, row in enumerate(rows) if any(map(is_number, row))]
    if not numbered:
        raise NoTable("no row holds a number; give a table with a header and rows of values below it")
    places = {}  # for each row that may be data, the columns in which it has values
    for i in numbered:
        if i == numbered[-1] or not _has_headings(rows[i]):
            places[i] = [j for j, cell in enumerate(rows[i]) if is_value(cell)]
    enough = min(median_high(map(len, places.values())), 2)  # so that "Version,2" is no data
    data = [i for i in places if len(places[i]) >= enough]
    left = min(places[data[-1]][0], mode(places[i][0] for i in data))  # where the maturities would be
    return min(i for i in data if left in places[i] or left >= len(rows[i]) or is_missing(rows[i][left]))


def _has_headings(row: Row) -> bool:
    """Whether a row that holds some numbers is still a title or a header, as "Maturity,1,2" is."""
    words = [plain(cell) for cell in row if not is_value(cell)]
    if has(DATE, lead_of(row)) or any(re.fullmatch(_SURE_HEADING, word) for word in words):
        return True
    numbers = [cell.strip() for cell in row if is_number(cell)]
    counts_columns = numbers == [str(n) for n in range(len(numbers))]  # pandas' "0,1,2"
    if counts_columns and len(numbers) > 1 and len(row) > 2:
        return True
    return is_note(row, lead_of(row), enough=2)


def _header(sheet: Sheet, first: int, date_column: int | None) -> int | None:
    """The row above the data that is most like a header, and of equals the nearest to the data."""
    rows = sheet.rows
    candidates = [i for i in range(first) if not _is_broken_data(rows[i])]
    if not candidates:
        return None
    best = max(reversed(candidates), key=lambda i: _likeness(sheet, i, date_column))
    is_title = len(rows[best]) == 1 and len(rows[first]) > 1
    return None if is_title else best


def _is_broken_data(row: Row) -> bool:
    """Whether a row is like "#REF!,4.2"."""
    return is_error(lead_of(row)) and any(map(is_number, row))


def _likeness(sheet: Sheet, i: int, date_column: int | None) -> tuple[bool, int]:
    """How like a header a row is: first by a publisher's code, then by its number of distinct names."""
    row = sheet.rows[i]
    cells = {plain(cell) for cell in row if not is_missing(cell)}
    names = {cell for cell in cells if not re.fullmatch(ONLY_UNITS, cell)}
    words = {name for name in names if not is_number(name)}
    is_title = len(cells) < 2 and len(row) > 1  # "Yield curve,,", whose words are no evidence
    has_code = not is_title and any(map(by_code, words))
    has_heading = not is_title and any(len(word) < 40 and has(_LIKELY_HEADING, word) for word in words)

    over_dates = date_column is not None and not re.search(r"\d", sheet.cell(i, date_column))
    numbers_are_names = over_dates or (has_heading and len(names - words) > 1)  # "Maturity,1,2"
    count = len(names) if numbers_are_names else len(words)
    return has_code, count + 1 if has_heading else count
