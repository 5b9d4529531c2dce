"""The part that each row of a grid plays: a title, the header, data or a note."""

import re
from dataclasses import dataclass
from itertools import pairwise, zip_longest
from statistics import median_high, mode

from stochrates._core.checks import InputError

from ._cells import is_error, is_missing, is_value, number, plain, spelling, tenor
from ._dates import NO_YEAR, date_parts
from ._files import SAMPLE, NoTable, Row, Sheet
from ._publishers import by_code
from ._request import Request
from ._words import DATE, MATURITY, NOTE, ONLY_UNITS, ONLY_WORDS, TIME, TOTAL, has

_HEADING = rf"({DATE}|{MATURITY})( ?\(.*| in \w+)?"


@dataclass(frozen=True)
class Start:
    """Where a table starts."""

    head: int  # the header's row, or -1 if there is none
    first: int  # the first row that is surely data
    key: int | None  # the column of dates


def filled(row: Row) -> list[str]:
    """The cells of a row that are not blank, in lower case."""
    return [plain(cell) for cell in row if cell.strip()]


def _lead(row: Row) -> str:
    return plain(next(filter(str.strip, row), ""))


def _is_note(row: Row, lead: str, full: int) -> bool:
    """Whether a row is a total or a note. "Note" may also be an instrument, in a row `full` of values."""
    if re.fullmatch(rf"({TOTAL})\W*(rate|yield)?", lead):
        return True
    starts_so = re.match(rf"({TOTAL})\b|{NOTE}", lead) and not is_error(lead)
    return bool(starts_so) and sum(map(is_value, row)) < full


def across(sheet: Sheet, request: Request) -> range | None:
    """The rows of a table whose dates or maturities run across the page, if this one's do."""
    rows = sheet.rows
    if _date_column(rows[:SAMPLE]) or _row_named(sheet, request) is not None:
        return None
    if (start := _heads_across(rows[:SAMPLE], request.curve)) is None:
        return None
    data = [i for i in range(start + 1, len(rows)) if any(map(number, rows[i]))]
    width = max(j for j, cell in enumerate(rows[start]) if cell.strip()) + 1
    data = [i for i in data if not _is_note(rows[i], plain(rows[i][0]), len(filled(rows[start])) - 1)] or data
    refuse_long_rows(sheet, data, width)
    if short := [i for i in data if sheet.separator and len(rows[i]) < width]:
        raise InputError(too_short(sheet, short[0], width))
    return range(start, data[-1] + 1)


def _heads_across(rows: list[Row], curve: bool) -> int | None:
    counts = [sum(bool(number(cell)) for cell in row) for row in rows]
    last = max((i for i, count in enumerate(counts) if count > 1), default=0)
    for i, row in enumerate(rows[:last]):
        corner, *rest = cells = filled(row) or [""]
        if sum(not number(cell) and bool(date_parts(cell)) for cell in cells) > 1:
            return i
        if len(rest) > 1 and not counts[i] and any(re.fullmatch(MATURITY, cell) for cell in rest):
            return None  # an ordinary header
        if not curve and _are_years(cells[-counts[i] :]) and counts[i] < len(cells):
            return i
        if not (curve and rest and all(map(is_value, rest))):
            continue
        if has(DATE, corner) or all(re.fullmatch(r"(19|20)\d\d", cell) for cell in rest):
            return None  # a curve for each year, and not a year for each maturity
        if sum(bool(tenor(cell)) for cell in cells) > 1:
            return i
        if len(rest) > 1 and not tenor(corner) and has(f"{MATURITY}|{TIME}", corner):
            below = "".join(rows[i + 1][list(map(plain, row)).index(corner) :][:1])
            return None if is_value(below) and not date_parts(below, bare=True) else i
        if i == 0 and counts[0] == len(cells) > 2 and sum(map(bool, counts)) == 2:  # two rows of numbers
            return i
    return None


def _are_years(cells: list[str]) -> bool:
    """Whether some cells are two or more years in a row."""
    if len(cells) < 2 or not all(re.fullmatch(r"(19|20)\d\d", cell) for cell in cells):
        return False
    return all(abs(int(a) - int(b)) == 1 for a, b in pairwise(cells))


def find_start(sheet: Sheet, request: Request) -> Start:
    """The start of a table that runs downwards. Dates show it best, then the user's names, then numbers."""
    rows = sheet.rows
    if found := _date_column(rows[:SAMPLE]):
        key, first = found
        return Start(_header(sheet, first, key), first, key)
    named = _row_named(sheet, request)
    if named is not None or sheet.headed:
        head = named or 0
        first = head + 1 + _first_values(rows[head + 1 : head + SAMPLE])
    else:
        first = _first_values(rows[:SAMPLE])
        head = _header(sheet, first, None)
    if sheet.turned_from and _are_years([row[0].strip() for row in rows[first:]]):
        return Start(head, first, 0)
    names = rows[head] if head >= 0 else ("",) * len(rows[first])
    return Start(head, first, _headed_dates(names, rows[first], counts=head >= 0 or not request.curve))


def _date_column(rows: list[Row]) -> tuple[int, int] | None:
    """The column with most dates beside values, and the first row that has both."""
    valued = [any(number(cell) or (cell.strip() and is_missing(cell)) for cell in row) for row in rows]
    found: dict[int, list[int]] = {}
    for i, row in enumerate(rows):
        if valued[i] or len(row) > len(filled(row)) == 1:
            for j, cell in enumerate(row):
                if not number(cell) and date_parts(cell):
                    found.setdefault(j, []).append(i)
    if not found:
        return None
    j = min(found, key=lambda j: (-len(found[j]), j))
    if sum(is_value(row[j]) for row in rows[found[j][0] :] if j < len(row)) >= len(found[j]):
        return None  # the date is part of a title
    return j, next((i for i in found[j] if valued[i]), found[j][-1])


def _headed_dates(names: Row, row: Row, counts: bool) -> int | None:
    """A column that only its heading shows to be dates: digits alone, or an unknown spelling."""
    for j, (name, cell) in enumerate(zip(map(plain, names), map(plain, row), strict=False)):
        headed = has(rf"{DATE}|^((fiscal |financial )?year|fy|yr|jahr|month|period|time|day)$", name)
        if (headed or (counts and j == 0 and not name and row[1:])) and date_parts(cell, bare=True):
            return j
        misspelt = re.fullmatch(DATE, name) and re.search(r"\d", cell) and len(cell) > 7 and not tenor(cell)
        if misspelt or (has(DATE, name) and NO_YEAR.fullmatch(cell)):
            return j
    return None


def _row_named(sheet: Sheet, request: Request) -> int | None:
    """The row that holds the headings that the user gave, which may be mere numbers."""
    wanted, rows = set(map(spelling, request.maturities or [])), sheet.rows[:SAMPLE]
    if len(wanted) > 1:  # one name alone could as well label a row
        found = next((i for i, row in enumerate(rows) if wanted <= set(map(spelling, row))), None)
        in_a_column = any(wanted <= set(map(spelling, column)) for column in zip_longest(*rows, fillvalue=""))
        return None if found and in_a_column else found  # then a row of data holds them by chance
    is_named = request.column is not None and spelling(request.column) in map(spelling, rows[0])
    return 0 if is_named and not request.curve and all(map(number, rows[0])) else None


def _first_values(rows: list[Row]) -> int:
    """The first row of data in a table without dates. It has values where most rows do, and no heading."""
    places = [[j for j, cell in enumerate(row) if is_value(cell)] for row in rows]
    numbered = [i for i, row in enumerate(rows) if any(map(number, row))]
    if not numbered:
        raise NoTable("no row holds a number; give a table with a header and rows of values below it")
    data = [i for i in numbered[:-1] if not _has_headings(rows[i])] + numbered[-1:]
    enough = min(median_high(len(places[i]) for i in data), 2)
    data = [i for i in data if len(places[i]) >= enough]
    left = min(places[data[-1]][0], mode(places[i][0] for i in data))  # where the maturities would be
    return next(i for i in data if left in places[i] or is_missing("".join(rows[i][left:][:1])))


def _has_headings(row: Row) -> bool:
    """Whether a row that holds some numbers is still a title or a header."""
    words = [plain(cell) for cell in row if not is_value(cell)]
    digits = [cell.strip() for cell in row if number(cell)]
    counts_columns = len(row) > 2 and len(digits) > 1 and digits == list(map(str, range(len(digits))))
    named = has(DATE, _lead(row)) or any(re.fullmatch(_HEADING, word) for word in words)
    return counts_columns or named or _is_note(row, _lead(row), full=2)


def _header(sheet: Sheet, first: int, key: int | None) -> int:
    """The row above the data that is most like a header, or -1 if there is none."""
    rows = sheet.rows

    def likeness(i: int) -> tuple[bool, int, int]:
        """By publishers' codes, then by the number of distinct names, and then by nearness to the data."""
        cells = {plain(cell) for cell in rows[i] if not is_missing(cell)}
        names = {cell for cell in cells if not re.fullmatch(ONLY_UNITS, cell)}
        words = {name for name in names if not number(name)}
        titled = len(cells) > 1 or len(rows[i]) == 1
        known = titled and any(
            len(w) < 40 and has(f"{DATE}|{MATURITY}|rates?|yields?|years:", w) for w in words
        )
        over_dates = key is not None and not re.search(r"\d", sheet.cell(i, key))
        numbered = over_dates or (known and len(names) > len(words) + 1)  # then numbers may be headings
        return titled and any(map(by_code, words)), len(names if numbered else words) + known, i

    candidates = [i for i in range(first) if not (is_error(_lead(rows[i])) and any(map(number, rows[i])))]
    head = max(candidates, key=likeness, default=-1)
    is_title = head >= 0 and len(rows[head]) == 1 < len(rows[first])
    return -1 if is_title else head


def split(sheet: Sheet, start: Start, skip: str, lenient: bool) -> tuple[list[int], list[int]]:
    """The rows that hold data, or are meant to, and all the others but the header.

    Above the data, a row is passed over if it starts as `skip` says or, if `lenient`, with words for a date.
    """
    rows, first, key = sheet.rows, start.first, start.key
    header = rows[start.head] if start.head >= 0 else None
    full = max(2, sum(map(is_value, rows[first]))) if key is None else len(rows[first]) + 1

    def is_data(i: int) -> bool:
        row = rows[i]
        if i == first or (i > start.head and key is not None and date_parts(sheet.cell(i, key), bare=True)):
            return True
        lead = plain(sheet.cell(i, key or 0)) or _lead(row)
        if i < first and not header:
            return is_error(lead)
        has_point = any(map(tenor, row)) and any(map(number, row))
        if i < start.head or row == header or _is_note(row, lead, 2 if has_point else full):
            return False
        is_label = lenient and key is not None and ONLY_WORDS.match(lead)
        label = lead if key is None else plain(sheet.cell(i, key))
        if i < first and (is_label or (skip and re.fullmatch(skip, label))):
            return False
        if re.match(r"[^\W\d]{2,} [^\W\d]{2,} ", lead):  # a sentence, in which a comma may cut off a year
            return any(number(cell) and not re.fullmatch(r"\d{4}\.?", cell.strip()) for cell in row)
        alone = len(rows[first]) == 1 and re.search(r"\w" if i > first else r"\d", lead)
        return bool(alone) or any(map(is_value, row))

    body: list[int] = []
    others: list[int] = []
    for i in range(len(rows)):
        if i != start.head:
            (body if is_data(i) else others).append(i)
    for i in others:
        harmless = rows[i] == header or rows[i][0].startswith("#")
        if first < i < body[-1] and not harmless and sum(not is_missing(cell) for cell in rows[i]) > 1:
            raise InputError(
                f"{sheet.place(i)} starts {rows[i][0][:60]!r}, and is neither a row of data nor the same "
                "header again; correct or remove it, and keep one table to a file"
            )
    refuse_long_rows(sheet, body, len(header or rows[first]))
    return body, others


def refuse_long_rows(sheet: Sheet, rows: list[int], width: int) -> None:
    """Refuse a line of text whose cells may have slipped from under their headings."""
    for i in rows if sheet.separator else []:
        if any(map(number, sheet.rows[i][width:])):
            raise InputError(
                f"{sheet.place(i)} is too long: it has {len(sheet.rows[i])} cells, and the table has {width} "
                "columns; quote any number with a comma, or give each column a heading"
            )


def too_short(sheet: Sheet, i: int, width: int) -> str:
    """The complaint about a line of text that ends early."""
    return (
        f"{sheet.place(i)} is too short: it has {len(sheet.rows[i])} cells, and the table has {width} "
        "columns; keep a separator for each empty cell"
    )
