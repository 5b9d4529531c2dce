"""From a grid to a table: its headings, its rows of data and their dates."""

import datetime as dt
import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property

from stochrates._core.checks import InputError

from .grid.cells import is_number, is_value, plain, spelling, tenor_in
from .grid.dates import Parts, date_parts, dates, is_date
from .grid.sheet import SAMPLE, Row, Sheet, listed
from .layout import data_rows, filled, rows_to_turn, start_by_dates, start_without_dates
from .publishers import Convention, by_code, by_layout
from .request import Request
from .words import DUE, MATURITY, ONLY_UNITS, ONLY_WORDS, TIME, has

_ISO_DATE = r"(?P<y>\d{4})-(?P<m>\d\d)-(?P<d>\d\d)"


@dataclass(frozen=True)
class Passed:
    """Some rows that are no data."""

    taken_as: str  # "titles", "further headings" or "notes or totals"
    sheet: Sheet
    rows: list[int]


@dataclass(frozen=True)
class Table:
    """A sheet, with the parts of its table identified. Every row but the header is in `body` or `passed`."""

    sheet: Sheet
    names: list[str]  # a name for each column, empty if it has none
    above: list[list[str]]  # all the cells above each column
    title: str  # the titles, in lower case
    around: str  # these, and all else that is written around the table
    body: list[int]
    passed: list[Passed]
    numeric: set[int]  # the columns that hold numbers, apart from dates
    convention: Convention
    dates: dict[int, dt.date] = field(default_factory=dict)  # by row; empty if the table has none
    dated_by: list[int] = field(default_factory=list)  # the columns that they come from
    due: int | None = None  # a column that gives maturities as dates
    notes: list[str] = field(default_factory=list)

    def cells(self, j: int) -> list[str]:
        """The data in column `j`."""
        return [self.sheet.cell(i, j).strip() for i in self.body]

    def label(self, j: int) -> str:
        """All that is written above column `j`, in lower case."""
        return plain(" ".join(self.above[j]))

    def place(self, i: int, j: int) -> str:
        """Where a cell stands, with its column's name."""
        place = self.sheet.place(i, j)
        return f"{place} ({self.names[j][:60]})" if self.names[j] else place

    @cached_property
    def has_one_row_per_date(self) -> bool:
        """Whether it has dates, and none comes twice."""
        return len(set(self.dates.values())) == len(self.body)

    @cached_property
    def plain_names(self) -> list[str]:
        """The names in lower case."""
        return [plain(name) for name in self.names]

    @cached_property
    def unique_names(self) -> list[str]:
        """The names, with "column 3" for one that is missing or comes twice."""
        counts = Counter(self.plain_names)
        return [
            name if name and counts[plain(name)] == 1 else self.sheet.column(j)
            for j, name in enumerate(self.names)
        ]

    @cached_property
    def numeric_names(self) -> list[str]:
        """The unique names of the columns of numbers, to offer to the user."""
        return [self.unique_names[j] for j in sorted(self.numeric)]

    def columns_called(self, name: object) -> list[int]:
        """The columns with this heading, or else with it anywhere above the data, or else in this place."""
        for columns in self._by_spelling:
            if spelling(name) in columns:
                return columns[spelling(name)]
        return []

    @cached_property
    def _by_spelling(self) -> list[dict[str, list[int]]]:
        headings = [[name] for name in self.names]
        labels = [[label] for label in self.sheet.labels]
        places = [[self.sheet.column(j)] for j in range(len(self.names))]
        return [_index(names) for names in (headings, self.above, labels, places)]


def _index(names: list[list[str]]) -> dict[str, list[int]]:
    """From the names of each column to the columns of each name."""
    columns: dict[str, list[int]] = {}
    for j, own in enumerate(names):
        for name in set(map(spelling, own)):
            columns.setdefault(name, []).append(j)
    return columns


def find_table(sheet: Sheet, request: Request) -> Table:
    """The table in a sheet, turned if need be so that its dates, or else its maturities, run downwards."""
    passed = []
    start = start_by_dates(sheet)
    span = None if start else rows_to_turn(sheet, request)
    if span:
        passed.append(Passed("titles", sheet, list(range(span.start))))
        passed.append(Passed("notes or totals", sheet, list(range(span.stop, len(sheet.rows)))))
        sheet = sheet.turned(span.start, span.stop)
        start = start_by_dates(sheet)
    if start is None:
        start = start_without_dates(sheet, request)
    convention = _publisher(sheet, start.first)
    body = data_rows(sheet, start, convention.skip, lenient=request.names_columns)
    passed += _passed(sheet, start.header, body)

    header = () if start.header is None else sheet.rows[start.header]
    names = [" ".join(name.split()) for name in header]
    names += [""] * (max(len(sheet.rows[i]) for i in body) - len(names))
    columns = range(len(names))
    numeric = {j for j in columns if j != start.date_column and _has_numbers(sheet, body, j)}
    tops = _heading_rows(sheet.rows[: body[0]], start.header)
    above = [_cells_above(tops, j) for j in columns]
    title, around = _written_around(sheet.name, passed, [names[j] for j in columns if j not in numeric])
    table = Table(sheet, names, above, title, around, body, passed, numeric, convention)
    return table if start.date_column is None else _with_dates(table, start.date_column, request)


def _publisher(sheet: Sheet, first: int) -> Convention:
    """The convention that the sheet's name and the last rows above its data show."""
    rows = [(sheet.name,), *sheet.rows[:first][-30:]]
    lines = ["|".join(filled(row[:100])) for row in rows]
    return by_layout("\n".join(line[:2000] for line in lines))


def _passed(sheet: Sheet, header: int | None, body: list[int]) -> list[Passed]:
    """The rows that are neither the header nor data, by where they stand."""
    others = sorted(set(range(len(sheet.rows))) - {header, *body})
    top = body[0] if header is None else header
    return [
        Passed("titles", sheet, [i for i in others if i < top]),
        Passed("further headings", sheet, [i for i in others if top < i < body[0]]),
        Passed("notes or totals", sheet, [i for i in others if i > body[0]]),
    ]


def _has_numbers(sheet: Sheet, body: list[int], j: int) -> bool:
    return any(is_number(sheet.cell(i, j)) for i in body)


def _heading_rows(rows: list[Row], header: int | None) -> list[Row]:
    """The rows above the data that speak of each column: not titles, nor any block that one cuts off."""
    found: list[Row] = []
    for i, row in enumerate(rows):
        cells = filled(row)
        if i == header or len(cells) > 1 or re.fullmatch(ONLY_UNITS, "".join(cells)):
            found.append(row)
            continue
        if header is not None and i < header:  # a title, which cuts off "Exported,2024-01-05" above it
            found = [earlier for earlier in found if len(earlier) == 1]
        if len(row) == 1:  # a line without a separator may head the first column
            found.append(row)
    return found


def _cells_above(rows: list[Row], j: int) -> list[str]:
    return [row[j] for row in rows if j < len(row) and row[j].strip()]


def _written_around(sheet_name: str, passed: list[Passed], text_headings: list[str]) -> tuple[str, str]:
    """The titles, and all the words that belong to no column of numbers. Both are in lower case."""
    titles, everything = [sheet_name], [sheet_name]
    for part in passed:
        for i in part.rows[:SAMPLE]:
            cells = filled(part.sheet.rows[i])
            everything += cells
            if part.taken_as == "titles" and len(cells) < 3:  # a longer row describes the columns
                titles += cells
    return plain(" ".join(titles)), plain(" ".join(everything + text_headings))


def _with_dates(table: Table, j: int, request: Request) -> Table:
    """The table with the date of each row, from column `j`. A curve's dates may be its maturities instead."""
    first_row = table.sheet.rows[table.body[0]]
    others = [k for k, cell in enumerate(first_row) if k != j and is_date(cell)]
    if others:  # "Maturity,As of,DF / 2025-12-31,2024-12-31,0.96"
        due = [k for k in [j, *others] if has(DUE if request.curve else MATURITY, table.plain_names[k])]
        if j in due:
            j = others[0]
        if due and request.curve:
            table = replace(table, due=due[0])
    elif request.curve and _are_maturities(table, j, request):
        return replace(table, due=j)

    _refuse_words_for_a_date(table, j, request)
    texts, dated_by = _date_texts(table, j)
    codes = [by_code(name) for name in table.plain_names[:SAMPLE]]
    american = table.convention.month_first or any(code.convention.month_first for code in codes if code)
    days, notes = dates(
        texts, lambda n: table.sheet.place(table.body[n], j), request.dayfirst, american=american
    )
    return replace(table, dates=dict(zip(table.body, days, strict=True)), dated_by=dated_by, notes=notes)


def _are_maturities(table: Table, j: int, request: Request) -> bool:
    """Whether the only dates in a curve's table are the days of its payments."""
    days, names = table.cells(j), table.plain_names
    if request.maturities and set(map(spelling, request.maturities)) <= set(map(spelling, days)):
        return True
    if any(map(is_value, names)) or sum(1 for name in names if tenor_in(name) or by_code(name)) > 1:
        return False  # "Date,1Y,2Y" has its maturities in the headings
    all_differ = len(days) > 1 and len(set(days)) == len(days)
    terms = [k for k, name in enumerate(names) if k != j and has(f"^({MATURITY}|{TIME})", name)]
    if terms:  # "Date,Tenor,Rate", if each row has a date and a tenor of its own
        return all_differ and any(len(set(table.cells(k))) == len(days) for k in terms)
    if has(DUE, names[j]):  # "Payment date,Rate"
        return True
    if not all_differ or len(table.numeric) != 1:
        return False
    name = names[min(table.numeric)]
    return has(r"discount[ _]?factors?|dfs?", name) and not tenor_in(name)  # "Date,Discount factor"


def _refuse_words_for_a_date(table: Table, j: int, request: Request) -> None:
    """Ask about a first row such as "Observations,2773", which may be a heading or a mistake."""
    first = table.sheet.cell(table.body[0], j).strip()
    if ONLY_WORDS.match(first) and not request.names_columns:
        keyword = "maturities" if request.curve and any(map(is_value, table.plain_names)) else "column"
        choices = listed(table.names[k] for k in sorted(table.numeric))
        raise InputError(
            f"{table.sheet.place(table.body[0], j)} is {first[:60]!r}, which is no date; correct it, or to "
            f"pass over that row choose with {keyword}= among {choices}"
        )


def _date_texts(table: Table, j: int) -> tuple[list[str], list[int]]:
    """Each row's date as text, and the columns that give it: "year,quarter / 1959,4" gives 1959q4."""
    texts, columns = table.cells(j), [j]
    if table.plain_names[j] != "year":
        return texts, columns
    for part, mark in (("quarter", "q"), ("month", "-"), ("day", "-")):
        if part in table.plain_names:
            k = table.plain_names.index(part)
            counts = [plain(cell).lstrip("q") for cell in table.cells(k)]
            joined = [text + mark + count for text, count in zip(texts, counts, strict=True)]
            texts = [text.replace(".0", "") for text in joined]  # pandas writes 1959.0
            columns.append(k)
    return texts, columns


def written_above(table: Table) -> list[Parts]:
    """The dates in the titles or the headings, as they are written."""
    written = []
    for row in table.sheet.rows[: table.body[0]]:
        written += [date_parts(cell) for cell in row if is_date(cell)]
    for pattern in filter(None, [_ISO_DATE, table.convention.date]):
        for match in re.finditer(pattern, table.around):
            written.append(Parts(int(match["y"]), int(match["m"]), int(match["d"])))
    return [parts for parts in written if parts]


def dates_above(table: Table) -> set[dt.date]:
    """The days that the titles or the headings give, for a table whose rows have none."""
    found = set()
    for parts in written_above(table):
        with suppress(ValueError):
            found.add(dt.date(parts.year, parts.month, parts.day))
    return found
