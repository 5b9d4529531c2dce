"""Recognising a table whose dates or maturities run across the page, so that it can be turned."""

import re

from stochrates._core.checks import InputError

from ._cells import is_number, is_value, plain, tenor
from ._dates import date_parts, is_date
from ._request import Request
from ._rows import filled, is_note, refuse_long_rows, shorter_than, too_short
from ._sheet import SAMPLE, Sheet
from ._start import are_years, named_row
from ._words import DATE, MATURITY, TIME, YEAR, has


def rows_to_turn(sheet: Sheet, request: Request) -> range | None:
    """The rows of the table, from its header to its last data, if it runs across the page."""
    if named_row(sheet, request) is not None:
        return None
    header = _header_across(sheet, request.curve)
    if header is None:
        return None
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

        may_be_maturities = curve and rest and all(map(is_value, rest))
        if not may_be_maturities:
            continue
        if has(DATE, corner) or all(map(YEAR.fullmatch, rest)):
            return None  # "Date,1,2,5", or "Maturity,2023,2024" with a curve for each year
        if sum(1 for cell in cells if tenor(cell)) > 1:
            return i  # "6M,1Y,10Y"
        if len(rest) > 1 and not tenor(corner) and has(f"{MATURITY}|{TIME}", corner):
            return None if _heads_maturities(sheet, i, corner) else i  # "Maturity,1,2,5 / Rate,4,5,6"
        two_rows_of_numbers = i == 0 and numbers == len(cells) and len(counts) - counts.count(0) == 2
        if two_rows_of_numbers and numbers > 2:
            return i  # "1,2,5 / 4,5,6"
    return None


def _heads_maturities(sheet: Sheet, i: int, corner: str) -> bool:
    """Whether the corner has a maturity below it, as in "Maturity,1,2 / 0.5,4,5"."""
    j = [plain(cell) for cell in sheet.rows[i]].index(corner)
    below = sheet.cell(i + 1, j)
    return is_value(below) and not date_parts(below, bare=True)
