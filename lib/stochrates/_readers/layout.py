"""Where a table lies in a grid: its header, its rows among titles and notes, and which way it runs."""

import re
from dataclasses import dataclass
from itertools import pairwise, zip_longest
from statistics import median_high, mode

from stochrates._core.checks import InputError

from .grid.cells import is_error, is_missing, is_number, is_value, plain, spelling, tenor
from .grid.dates import NO_YEAR, date_parts, is_date
from .grid.sheet import SAMPLE, NoTable, Row, Sheet
from .publishers import by_code
from .request import Request
from .words import DATE, MATURITY, NOTE, ONLY_UNITS, ONLY_WORDS, TIME, TOTAL, YEAR, has

_SENTENCE = re.compile(r"[^\W\d]{2,} [^\W\d]{2,} ")  # two words, and more to come
_YEAR_IN_A_SENTENCE = re.compile(r"\d{4}\.?")
_SURE_HEADING = rf"({DATE}|{MATURITY})( ?\(.*| in \w+)?"  # "Date", "Term (months)" or "Term in months"
_LIKELY_HEADING = rf"{DATE}|{MATURITY}|rates?|yields?|years:"
_OVER_DATES = rf"{DATE}|^((fiscal |financial )?year|fy|yr|jahr|month|period|time|day)$"


@dataclass(frozen=True)
class Start:
    """Where a table starts."""

    header: int | None  # the header's row
    first: int  # the first row that is surely data
    date_column: int | None


def filled(row: Row) -> list[str]:
    """The cells of a row that are not blank, in lower case."""
    return [plain(cell) for cell in row if cell.strip()]


def lead_of(row: Row) -> str:
    """The first cell of a row that is not blank, in lower case."""
    return next((plain(cell) for cell in row if cell.strip()), "")


def is_note(row: Row, lead: str, enough: int) -> bool:
    """Whether a row is a total or a note. With `enough` values it is neither, as "Note,2Y,4.2" shows."""
    if re.fullmatch(rf"({TOTAL})\W*(rate|yield)?", lead):  # "Average rate", however many values follow
        return True
    starts_like_one = re.match(rf"({TOTAL})\b|{NOTE}", lead) and not is_error(lead)
    return bool(starts_like_one) and sum(map(is_value, row)) < enough


def data_rows(sheet: Sheet, start: Start, skip: str, lenient: bool) -> list[int]:
    """The rows that hold data, or are meant to.

    Above the data, a row is passed over if it starts as `skip` says or, if `lenient`, with words for a date.
    """
    rows, first, date_column = sheet.rows, start.first, start.date_column
    header = None if start.header is None else rows[start.header]
    # Where rows have dates, no number of values makes data of a note.
    enough = max(2, sum(map(is_value, rows[first]))) if date_column is None else len(rows[first]) + 1

    def is_data(i: int) -> bool:
        if i == first or (date_column is not None and date_parts(sheet.cell(i, date_column), bare=True)):
            return True
        row = rows[i]
        lead = plain(sheet.cell(i, date_column or 0)) or lead_of(row)
        if i < first and header is None:
            return is_error(lead)  # "#REF!,4.2" is data, which a later step refuses
        has_a_point = any(map(tenor, row)) and any(map(is_number, row))
        if row == header or is_note(row, lead, 2 if has_a_point else enough):
            return False
        label = lead if date_column is None else plain(sheet.cell(i, date_column))
        is_undated = lenient and date_column is not None and ONLY_WORDS.match(lead)
        if i < first and (is_undated or (skip and re.fullmatch(skip, label))):
            return False  # a further heading, such as "Observations,2773" or EIOPA's "LLP,20"
        if _SENTENCE.match(lead):  # "Taken from a dealer, 2024" has only a year, which its comma cuts off
            return any(is_number(cell) and not _YEAR_IN_A_SENTENCE.fullmatch(cell.strip()) for cell in row)
        if len(rows[first]) == 1 and re.search(r"\w" if i > first else r"\d", lead):
            return True  # in a single column, a word among the numbers is a bad number
        return any(map(is_value, row))

    below_header = 0 if start.header is None else start.header + 1
    body = [i for i in range(below_header, len(rows)) if is_data(i)]
    for i in sorted(set(range(body[0], body[-1])) - set(body)):
        row = rows[i]  # amid the data, a comment or a lone cell is harmless
        if row != header and not row[0].startswith("#") and sum(not is_missing(cell) for cell in row) > 1:
            raise InputError(
                f"{sheet.place(i)} starts {row[0][:60]!r}, and is neither a row of data nor the same header "
                "again; correct or remove it. If it heads a second table, save the one that you want in a "
                "file of its own, or pass it as a DataFrame"
            )
    refuse_long_rows(sheet, body, len(header or rows[first]))
    return body


def refuse_long_rows(sheet: Sheet, rows: list[int], width: int) -> None:
    """Refuse a line of text whose cells may have slipped, as in "year,rate / 2024,4,25"."""
    for i in rows if sheet.separator else []:
        if any(map(is_number, sheet.rows[i][width:])):
            raise InputError(
                f"{sheet.place(i)} is too long: it has {len(sheet.rows[i])} cells, and the table has {width} "
                "columns; quote any number with a comma, or give each column a heading"
            )


def shorter_than(width: int, sheet: Sheet, rows: list[int]) -> list[int]:
    """The lines of text that end early. In a workbook or a DataFrame, no cell can slip."""
    return [i for i in rows if len(sheet.rows[i]) < width] if sheet.separator else []


def too_short(sheet: Sheet, i: int, width: int) -> str:
    """The complaint about a line of text that ends early."""
    return (
        f"{sheet.place(i)} is too short: it has {len(sheet.rows[i])} cells, and the table has {width} "
        "columns; keep a separator for each empty cell"
    )


def start_by_dates(sheet: Sheet) -> Start | None:
    """The start that is shown by the column with most dates beside values, if there is one."""
    rows = sheet.rows[:SAMPLE]
    dated: dict[int, list[int]] = {}  # for each column, the rows in which it has a date
    for i, row in enumerate(rows):
        if _has_a_reading(row) or len(filled(row)) == 1 < len(row):  # as a holiday's "2024-01-01,," has not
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


def start_without_dates(sheet: Sheet, request: Request) -> Start:
    """The start of a table that has no clear dates. The user's names show it best, and then the numbers."""
    header = named_row(sheet, request)
    if header is None and not sheet.headed:
        first = _first_data(sheet.rows[:SAMPLE])
        header = _header(sheet, first, date_column=None)
    else:
        header = header or 0
        first = header + 1 + _first_data(sheet.rows[header + 1 : header + SAMPLE])
    if sheet.turned_from and are_years([row[0].strip() for row in sheet.rows[first:]]):
        return Start(header, first, date_column=0)
    return Start(header, first, _unclear_dates(sheet, header, first, request.curve))


def are_years(cells: list[str]) -> bool:
    """Whether some cells are two or more years in a row, such as 2021, 2022, 2023."""
    years = list(map(int, cells)) if all(map(YEAR.fullmatch, cells)) else []
    return {abs(a - b) for a, b in pairwise(years)} == {1}


def _unclear_dates(sheet: Sheet, header: int | None, first: int, curve: bool) -> int | None:
    """A column that only its heading or its place shows to be dates."""
    row = sheet.rows[first]
    names = [""] * len(row) if header is None else [plain(name) for name in sheet.rows[header]]
    may_be_maturities = curve and header is None
    for j, (name, cell) in enumerate(zip(names, map(plain, row), strict=False)):
        is_index = j == 0 and not name and len(row) > 1 and not may_be_maturities
        if (has(_OVER_DATES, name) or is_index) and date_parts(cell, bare=True):
            return j  # "Year,Rate / 2024,4.2" or ",Rate / 20240102,4.2"
        # The rest are dates that a later step refuses.
        is_foreign = re.fullmatch(DATE, name) and re.search(r"\d", cell) and len(cell) > 7 and not tenor(cell)
        if is_foreign or (has(DATE, name) and NO_YEAR.fullmatch(cell)):
            return j  # "Date,Rate / 2 janvier 2024,4.2" or "Date,Rate / 15 Jan,4.2"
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
    is_named = request.column is not None and spelling(request.column) in map(spelling, rows[0])
    return 0 if is_named and not request.curve and all(map(is_number, rows[0])) else None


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
    return (counts_columns and len(numbers) > 1 and len(row) > 2) or is_note(row, lead_of(row), enough=2)


def _header(sheet: Sheet, first: int, date_column: int | None) -> int | None:
    """The row above the data that is most like a header, and of equals the nearest to the data."""
    rows = sheet.rows
    is_broken = [is_error(lead_of(row)) and any(map(is_number, row)) for row in rows[:first]]  # "#REF!,4.2"
    candidates = [i for i in range(first) if not is_broken[i]]
    if not candidates:
        return None
    best = max(reversed(candidates), key=lambda i: _likeness(sheet, i, date_column))
    above = _header(sheet, best, date_column) if starts_like_data(rows[best], date_column) else None
    if above is not None and len(filled(rows[above])) > 1:
        return above
    is_title = len(rows[best]) == 1 and len(rows[first]) > 1
    return None if is_title else best


def starts_like_data(row: Row, date_column: int | None) -> bool:
    """Whether a row has its date or its maturity and then only words, as "2024-01-02,about 5" has."""
    j = date_column or 0
    key, *others = filled(row[j:] + row[:j]) or [""]
    return bool(others) and (is_date(key) or is_value(key)) and not any(map(is_value, others))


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


def rows_to_turn(sheet: Sheet, request: Request) -> range | None:
    """The rows of the table, from its header to its last data, if it runs across the page."""
    header = _header_across(sheet, request.curve)
    if header is None or named_row(sheet, request) is not None:
        return None
    rows_are_dated = _unclear_dates(sheet, header, header + 1, request.curve) == 0
    if rows_are_dated and tenor(sheet.cell(header, 1)) and not request.names_columns:
        return None  # ",1M,3M / 202001,4.1,4.2" has a curve in each row
    rows = sheet.rows
    numbered = [i for i in range(header + 1, len(rows)) if any(map(is_number, rows[i]))]
    enough = len(filled(rows[header])) - 1
    data = [i for i in numbered if not is_note(rows[i], plain(rows[i][0]), enough)] or numbered
    width = 1 + max(j for j, cell in enumerate(rows[header]) if cell.strip())
    refuse_long_rows(sheet, data, width)
    if short := shorter_than(width, sheet, data):
        raise InputError(too_short(sheet, short[0], width))
    return range(header, data[-1] + 1)


def _header_across(sheet: Sheet, curve: bool) -> int | None:
    """The row of dates or maturities. The first row that shows which way the table runs settles it."""
    counts = [sum(map(is_number, row)) for row in sheet.rows[:SAMPLE]]
    last_data = max((i for i, count in enumerate(counts) if count > 1), default=0)
    for i in range(last_data):
        cells, numbers = filled(sheet.rows[i]), counts[i]
        corner, *rest = cells
        if sum(map(is_date, cells)) > 1:
            return i  # "Tenor,2024-01-03,2024-01-04"
        if len(rest) > 1 and not numbers and any(re.fullmatch(MATURITY, cell) for cell in rest):
            return None  # "Type,Tenor,Rate"
        if not curve and 0 < numbers < len(cells) and are_years(cells[-numbers:]):
            return i  # "Country,2021,2022,2023"

        if not (curve and rest and all(map(is_value, rest))):
            continue  # they are no maturities
        if has(DATE, corner) or all(map(YEAR.fullmatch, rest)):
            return None  # "Date,1,2,5", or "Maturity,2023,2024" with a curve for each year
        two_rows_of_numbers = i == 0 and numbers == len(cells) > 2 and len(counts) - counts.count(0) == 2
        if two_rows_of_numbers or sum(1 for cell in cells if tenor(cell)) > 1:
            return i  # "1,2,5 / 4,5,6" or "6M,1Y,10Y"
        if len(rest) > 1 and not tenor(corner) and has(f"{MATURITY}|{TIME}", corner):
            below = sheet.cell(i + 1, list(map(plain, sheet.rows[i])).index(corner))
            heads_a_column = is_value(below) and not date_parts(below, bare=True)  # "Maturity,1,2 / 0.5,4,5"
            return None if heads_a_column else i  # "Maturity,1,2,5 / Rate,4,5,6"
    return None
