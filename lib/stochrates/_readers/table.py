"""From a grid to a table: its headings, its rows of data and their dates."""

import datetime as dt
import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from typing import NamedTuple

from stochrates._core.checks import InputError

from .grid.cells import is_number, is_value, plain, spelling, tenor_in
from .grid.dates import NO_YEAR, dates, is_date
from .grid.sheet import SAMPLE, Row, Sheet, listed
from .layout import data_rows, filled, rows_to_turn, start_by_dates, start_without_dates, starts_like_data
from .publishers import Convention, by_code, by_layout
from .request import Request
from .words import DUE, MATURITY, ONLY_UNITS, ONLY_WORDS, TIME, has

_ISO_DATE = r"\d{4}-\d\d-\d\d"
_NUMBER_IN_WORDS = re.compile(r"(\D+ |[~<>≈])\d+[.,]\d+ ?%?")  # "about 5.125"
ANY_DATE = rf"{_ISO_DATE}|\d\d?[-/. ]+\w{{1,9}}[-/. ]+\d{{2,4}}|[a-z]{{3,9}} \d\d?,? \d{{4}}"


class Passed(NamedTuple):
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
    lines: list[str]  # all that is written around the table, with a tab between cells
    body: list[int]
    passed: list[Passed]
    numeric: set[int]  # the columns that hold numbers, apart from dates
    convention: Convention
    request: Request  # what the user wants of it
    dates: dict[int, dt.date] = field(default_factory=dict)  # by row; empty if the table has none
    dated_by: list[int] = field(default_factory=list)  # the columns that they come from
    due: int | None = None  # a column that gives maturities as dates
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)  # to which each step adds; they end as warnings

    @cached_property
    def around(self) -> str:
        """The lines as one text, in lower case."""
        return plain(" ".join(self.lines))

    def cells(self, j: int) -> list[str]:
        """The data in column `j`."""
        return [self.sheet.cell(i, j).strip() for i in self.body]

    def label(self, j: int) -> str:
        """All that is written above column `j`, in lower case."""
        return plain(" ".join(self.above[j]))

    def without_titles(self, label: str) -> str:
        """A label without the lines of one cell or two that may be titles, though they stand over it."""
        titles = [line for line in self.lines[1:] if line.count("\t") < (2 if any(self.names) else 1)]
        for cell in "\t".join(titles).split("\t"):
            label = label if cell in self.names else f"{label} ".removeprefix(f"{plain(cell)} ").strip()
        return label

    def place(self, i: int, j: int) -> str:
        """Where a cell stands, with its column's name."""
        return self.sheet.place(i, j) + (f" ({self.names[j][:60]})" if self.names[j] else "")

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
        is_unique = [bool(name) and counts[plain(name)] == 1 for name in self.names]
        return [name if is_unique[j] else self.sheet.column(j) for j, name in enumerate(self.names)]

    def columns_called(self, name: object) -> list[int]:
        """The columns with this heading, or else with it anywhere above the data, or else in this place."""
        return self._by_spelling.get(spelling(name), [])

    @cached_property
    def _by_spelling(self) -> dict[str, list[int]]:
        places = [[self.sheet.column(j)] for j in range(len(self.names))]
        found: dict[str, list[int]] = {}
        for names in (places, zip(self.sheet.labels), self.above, zip(self.names)):  # the last counts most
            columns: dict[str, list[int]] = {}
            for j, own in enumerate(names):
                for name in set(map(spelling, own)):
                    columns.setdefault(name, []).append(j)
            found |= columns
        return found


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
    start = start or start_without_dates(sheet, request)
    top = [(sheet.name,), *sheet.rows[: start.first][-30:]]  # by which a publisher is known
    convention = by_layout("\n".join("|".join(filled(row[:100]))[:2000] for row in top))
    body = data_rows(sheet, start, convention.skip, lenient=request.names_columns)
    passed += _passed(sheet, start.header, body)

    header = () if start.header is None else sheet.rows[start.header]
    names = [" ".join(name.split()) for name in header]
    names += [""] * (max(len(sheet.rows[i]) for i in body) - len(names))
    columns = range(len(names))
    numeric = {j for j in columns if any(is_number(sheet.cell(i, j)) for i in body)} - {start.date_column}
    tops = _heading_rows(sheet.rows[: body[0]], start.header)
    above = [[row[j] for row in tops if j < len(row) and row[j].strip()] for j in columns]
    title, lines = _written_around(sheet.name, passed)
    lines += [names[j] for j in columns if j not in numeric]
    table = Table(sheet, names, above, title, lines, body, passed, numeric, convention, request)
    in_words = any(map(_NUMBER_IN_WORDS.fullmatch, names)) and len(tops) > 1
    if start.header is not None and (in_words or starts_like_data(header, start.date_column)):
        table.doubts.append(f"{sheet.place(start.header)} is taken for the header; if it is data, correct it")
    return table if start.date_column is None else _with_dates(table, start.date_column)


def _passed(sheet: Sheet, header: int | None, body: list[int]) -> list[Passed]:
    """The rows that are neither the header nor data, by where they stand."""
    others = sorted(set(range(len(sheet.rows))) - {header, *body})
    top = body[0] if header is None else header
    return [
        Passed("titles", sheet, [i for i in others if i < top]),
        Passed("further headings", sheet, [i for i in others if top < i < body[0]]),
        Passed("notes or totals", sheet, [i for i in others if i > body[0]]),
    ]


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


def _written_around(sheet_name: str, passed: list[Passed]) -> tuple[str, list[str]]:
    """The titles in lower case, and the text of each row that is neither the header nor data."""
    titles, lines = [sheet_name], [sheet_name]
    for part in passed:
        for i in part.rows[:SAMPLE]:
            lines.append("\t".join(cell.strip() for cell in part.sheet.rows[i] if cell.strip()))
            if part.taken_as == "titles" and lines[-1].count("\t") < 2:  # a longer row describes the columns
                titles.append(lines[-1])
    return plain(" ".join(titles)), lines


def _with_dates(table: Table, j: int) -> Table:
    """The table with the date of each row, from column `j`. A curve's dates may be its maturities instead."""
    request = table.request
    first_row = table.sheet.rows[table.body[0]]
    others = [k for k, cell in enumerate(first_row) if k != j and is_date(cell)]
    if others:  # "Maturity,As of,DF / 2025-12-31,2024-12-31,0.96"
        due = [k for k in [j, *others] if has(DUE if request.curve else MATURITY, table.plain_names[k])]
        if j in due:
            j = others[0]
        if due and request.curve:
            table = replace(table, due=due[0])
    elif request.curve and _are_maturities(table, j):
        return replace(table, due=j)

    _refuse_words_for_a_date(table, j)
    texts, dated_by = _date_texts(table, j)
    codes = [by_code(name) for name in table.plain_names[:SAMPLE]]
    american = table.convention.month_first or any(code.convention.month_first for code in codes if code)
    days, notes = dates(texts, lambda n: table.place(table.body[n], j), request.dayfirst, american=american)
    return replace(table, dates=dict(zip(table.body, days, strict=True)), dated_by=dated_by, notes=notes)


def _are_maturities(table: Table, j: int) -> bool:
    """Whether the only dates in a curve's table are the days of its payments."""
    days, names = table.cells(j), table.plain_names
    if table.request.maturities and set(map(spelling, table.request.maturities)) <= set(map(spelling, days)):
        return True
    if any(map(is_value, names)) or sum(1 for name in names if tenor_in(name) or by_code(name)) > 1:
        return False  # "Date,1Y,2Y" has its maturities in the headings
    all_differ = len(days) > 1 and len(set(days)) == len(days)
    terms = [k for k, name in enumerate(names) if k != j and has(f"^({MATURITY}|{TIME})", name)]
    if terms:  # "Date,Tenor,Rate", if each row has a date and a tenor of its own
        return all_differ and any(len(set(table.cells(k))) == len(days) for k in terms)
    if has(DUE, names[j]):  # "Payment date,Rate"
        return True
    name = names[min(table.numeric)] if len(table.numeric) == 1 else ""
    return all_differ and has(r"discount[ _]?factors?|dfs?", name) and not tenor_in(name)  # "Date,DF"


def _refuse_words_for_a_date(table: Table, j: int) -> None:
    """Ask about a first row such as "Observations,2773", which may be a heading or a mistake."""
    first = table.sheet.cell(table.body[0], j).strip()
    if ONLY_WORDS.match(first) and not table.request.names_columns:
        keyword = "maturities" if table.request.curve and any(map(is_value, table.plain_names)) else "column"
        choices = listed(table.names[k] for k in sorted(table.numeric))
        raise InputError(
            f"{table.sheet.place(table.body[0], j)} is {first[:60]!r}, which is no date; correct it, or to "
            f"pass over that row choose with {keyword}= among {choices}"
        )


def _date_texts(table: Table, j: int) -> tuple[list[str], list[int]]:
    """Each row's date as text, and the columns that give it: "year,quarter / 1959,4" gives 1959q4."""
    texts, columns = table.cells(j), [j]
    for part, mark in (("quarter", "q"), ("month", "-"), ("day", "-")):
        if table.plain_names[j] == "year" and part in table.plain_names:
            k = table.plain_names.index(part)
            counts = [plain(cell).lstrip("q") for cell in table.cells(k)]
            texts = [mark.join(pair).replace(".0", "") for pair in zip(texts, counts, strict=True)]  # 1959.0
            columns.append(k)
    return texts, columns


def dates_above(table: Table, within: str = _ISO_DATE) -> set[dt.date]:
    """The days that the titles give, in a cell or `within` a sentence. 03/04/2024 may give two."""
    above = table.sheet.rows[: table.body[0]]
    texts = [cell for row in above for cell in row if is_date(cell) and not NO_YEAR.fullmatch(plain(cell))]
    texts += re.findall(within, table.around)
    if table.convention.date:
        texts += map("{0[y]}-{0[m]}-{0[d]}".format, re.finditer(table.convention.date, table.around))
    found, dayfirst = set(), table.request.dayfirst
    for text, order in product(set(texts), [True, False] if dayfirst is None else [dayfirst]):
        with suppress(InputError):
            found.update(dates([text], str, order)[0])
    return found
