"""Telling rows of data from titles, totals and notes, and refusing those that are too long or too short."""

import re
from dataclasses import dataclass

from stochrates._core.checks import InputError

from ._cells import is_error, is_missing, is_number, is_value, plain, tenor
from ._dates import date_parts
from ._sheet import Row, Sheet
from ._words import NOTE, ONLY_WORDS, TOTAL

_SENTENCE = re.compile(r"[^\W\d]{2,} [^\W\d]{2,} ")  # two words, and more to come
_YEAR_IN_A_SENTENCE = re.compile(r"\d{4}\.?")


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
    for cell in row:
        if cell.strip():
            return plain(cell)
    return ""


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

    def is_further_heading(lead: str, i: int) -> bool:
        """As EIOPA's "LLP,20" is, or "Observations,2773" when the user has named a column."""
        if date_column is not None and lenient and ONLY_WORDS.match(lead):
            return True
        label = lead if date_column is None else plain(sheet.cell(i, date_column))
        return bool(skip and re.fullmatch(skip, label))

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
        if i < first and is_further_heading(lead, i):
            return False
        if _SENTENCE.match(lead):  # "Taken from a dealer, 2024" has only a year, which its comma cuts off
            return any(is_number(cell) and not _YEAR_IN_A_SENTENCE.fullmatch(cell.strip()) for cell in row)
        if len(rows[first]) == 1 and re.search(r"\w" if i > first else r"\d", lead):
            return True  # in a single column, a word among the numbers is a bad number
        return any(map(is_value, row))

    below_header = 0 if start.header is None else start.header + 1
    body = [i for i in range(below_header, len(rows)) if is_data(i)]
    for i in sorted(set(range(first, body[-1])) - set(body)):
        _refuse_interruption(sheet, i, header)
    refuse_long_rows(sheet, body, len(header or rows[first]))
    return body


def _refuse_interruption(sheet: Sheet, i: int, header: Row | None) -> None:
    """Refuse a row amid the data that may head a second table. A comment or a lone cell is harmless."""
    row = sheet.rows[i]
    if row == header or row[0].startswith("#") or sum(not is_missing(cell) for cell in row) < 2:
        return
    raise InputError(
        f"{sheet.place(i)} starts {row[0][:60]!r}, and is neither a row of data nor the same "
        "header again; correct or remove it, and keep one table to a file"
    )


def refuse_long_rows(sheet: Sheet, rows: list[int], width: int) -> None:
    """Refuse a line of text whose cells may have slipped, as in "year,rate / 2024,4,25"."""
    if not sheet.separator:
        return
    for i in rows:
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
