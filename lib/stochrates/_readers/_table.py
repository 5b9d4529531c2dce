"""From a grid to a table: its headings, its rows of data and their dates."""

import datetime as dt
import re
from contextlib import suppress
from dataclasses import dataclass, field, replace

from stochrates._core.checks import InputError

from ._cells import is_value, number, plain, spelling, tenor_in
from ._dates import date_parts, dates
from ._files import SAMPLE, Row, Sheet, listed
from ._publishers import Convention, by_code, by_layout
from ._request import Request
from ._rows import across, filled, find_start, split
from ._words import DUE, MATURITY, ONLY_UNITS, ONLY_WORDS, TIME, has


@dataclass(frozen=True)
class Table:
    """A sheet, with the parts of its table identified. Every row but the header is in `body` or `passed`."""

    sheet: Sheet
    names: list[str]  # a name for each column, empty if it has none
    above: list[list[str]]  # all the cells above each column
    title: str  # the titles, in lower case
    around: str  # these, and all else that is written around the table
    body: list[int]
    passed: list[tuple[str, Sheet, list[int]]]  # the rows that are no data, and what they were taken for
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
        return self.sheet.place(i, j) + (f" ({self.names[j][:60]})" if self.names[j] else "")


def find_table(sheet: Sheet, request: Request) -> Table:
    """The table in a sheet, turned if need be so that its dates, or else its maturities, run downwards."""
    passed = []
    if span := across(sheet, request):
        passed.append(("titles", sheet, list(range(span.start))))
        passed.append(("notes or totals", sheet, list(range(span.stop, len(sheet.rows)))))
        sheet = sheet.turned(span.start, span.stop)
    rows, start = sheet.rows, find_start(sheet, request)
    top = [(sheet.name,), *rows[: start.first][-30:]]
    convention = by_layout("\n".join("|".join(filled(row[:100]))[:2000] for row in top))
    body, others = split(sheet, start, convention.skip, lenient=request.names_columns)
    below_titles = start.head if start.head >= 0 else body[0]
    passed.append(("titles", sheet, [i for i in others if i < below_titles]))
    passed.append(("further headings", sheet, [i for i in others if below_titles < i < body[0]]))
    passed.append(("notes or totals", sheet, [i for i in others if i > body[0]]))

    names = [" ".join(name.split()) for name in rows[start.head]] if start.head >= 0 else []
    names += [""] * (max(len(rows[i]) for i in body) - len(names))
    columns = range(len(names))
    numeric = {j for j in columns if j != start.key and any(number(sheet.cell(i, j)) for i in body)}
    tops = _heading_rows(rows[: body[0]], start.head)
    above = [[row[j] for row in tops if j < len(row) and row[j].strip()] for j in columns]

    texts = [(part, filled(source.rows[i])) for part, source, found in passed for i in found[:SAMPLE]]
    title = [sheet.name, *(" ".join(cells) for part, cells in texts if part == "titles" and len(cells) < 3)]
    around = [
        sheet.name,
        *(" ".join(cells) for _, cells in texts),
        *(names[j] for j in columns if j not in numeric),
    ]
    table = Table(
        sheet,
        names,
        above,
        plain(" ".join(title)),
        plain(" ".join(around)),
        body,
        passed,
        numeric,
        convention,
    )
    return table if start.key is None else _with_dates(table, start.key, request)


def _heading_rows(rows: list[Row], head: int) -> list[Row]:
    """The rows above the data that speak of each column: not titles, nor any block that one cuts off."""
    found: list[Row] = []
    for i, row in enumerate(rows):
        cells = filled(row)
        if len(cells) > 1 or re.fullmatch(ONLY_UNITS, "".join(cells)):
            found.append(row)
        elif i < head:
            found = [earlier for earlier in [*found, row] if len(earlier) == 1]  # these may head one column
        elif len(row) == 1 or i == head:
            found.append(row)
    return found


def _with_dates(table: Table, key: int, request: Request) -> Table:
    """The table with the date of each row. A curve's dates may be those of its payments instead."""
    sheet, body, names = table.sheet, table.body, [plain(name) for name in table.names]
    dated = [
        j for j, cell in enumerate(sheet.rows[body[0]]) if j != key and not number(cell) and date_parts(cell)
    ]
    if dated:  # of two columns of dates, one may give the maturities
        due = next((j for j in [key, *dated] if has(DUE if request.curve else MATURITY, names[j])), None)
        key = dated[0] if due == key else key
        table = replace(table, due=due if request.curve else None)
    elif request.curve and _are_maturities(table, key, request):
        return replace(table, due=key)

    texts, used = table.cells(key), [key]
    if ONLY_WORDS.match(texts[0]) and len(texts) > 1 and not request.names_columns:
        keyword = "maturities" if request.curve and any(map(is_value, names)) else "column"
        choices = listed(table.names[j] for j in sorted(table.numeric))
        raise InputError(
            f"{sheet.place(body[0], key)} is {texts[0][:60]!r}, which is no date; correct it, or to pass "
            f"over that row choose with {keyword}= among {choices}"
        )
    for part, mark in (("quarter", "q"), ("month", "-"), ("day", "-")):  # a date spread over columns
        if names[key] == "year" and part in names:
            used.append(names.index(part))
            counts = [plain(cell).lstrip("q") for cell in table.cells(used[-1])]
            texts = [f"{a}{mark}{b}".replace(".0", "") for a, b in zip(texts, counts, strict=True)]
    conventions = [table.convention, *(found[0] for name in names[:SAMPLE] if (found := by_code(name)))]
    american = any(convention.month_first for convention in conventions)
    days, notes = dates(texts, lambda n: sheet.place(body[n], key), request.dayfirst, american=american)
    return replace(table, dates=dict(zip(body, days, strict=True)), dated_by=used, notes=notes)


def _are_maturities(table: Table, key: int, request: Request) -> bool:
    """Whether the only dates in a curve's table are the days of its payments."""
    days, names = table.cells(key), [plain(name) for name in table.names]
    if request.maturities and set(map(spelling, request.maturities)) <= set(map(spelling, days)):
        return True
    if any(map(is_value, names)) or sum(bool(tenor_in(name) or by_code(name)) for name in names) > 1:
        return False  # the maturities are in the headings
    differ = len(set(days)) == len(days) > 1
    if terms := [j for j, name in enumerate(names) if j != key and has(f"^({MATURITY}|{TIME})", name)]:
        return differ and any(len(set(table.cells(j))) == len(days) for j in terms)
    factors = len(table.numeric) == 1 and has(r"discount[ _]?factors?|dfs?", names[min(table.numeric)])
    return has(DUE, names[key]) or (differ and factors and not tenor_in(names[min(table.numeric)]))


def dates_above(table: Table) -> set[dt.date]:
    """The dates that the titles or the headings give, for a table whose rows have none."""
    cells = [cell for row in table.sheet.rows[: table.body[0]] for cell in row]
    parts = [part[:3] for cell in cells if not number(cell) and (part := date_parts(cell))]
    for pattern in filter(None, [r"(?P<y>\d{4})-(?P<m>\d\d)-(?P<d>\d\d)", table.convention.date]):
        parts += [(int(m["y"]), int(m["m"]), int(m["d"])) for m in re.finditer(pattern, table.around)]
    found = set()
    for year, month, day in parts:
        with suppress(ValueError):
            found.add(dt.date(year, month, day))
    return found
