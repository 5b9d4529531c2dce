"""From a table to its series, whether each has a column (wide) or they share one (long)."""

import datetime as dt
from dataclasses import dataclass, replace

from stochrates._core.checks import InputError

from ._cells import number, plain, spelling, tenor, tenor_in
from ._columns import Columns, column_names
from ._dates import date_parts, dates
from ._publishers import Convention, by_code
from ._request import Request
from ._table import Table, dates_above
from ._words import stated

UNLABELLED = "unlabelled"  # the family of headings that are maturities and nothing else


@dataclass(frozen=True)
class Series:
    """One maturity or one history: some rows of one column."""

    name: str
    label: str  # all that is written about it, in lower case
    family: str  # what the series of one curve have in common
    column: int
    rows: list[int]
    convention: Convention
    heading: str = ""  # the text that gives its maturity
    maturity: float | None = None  # in years, unless it is `bare`
    bare: bool = False  # whether the maturity was written without a unit

    @property
    def kind(self) -> str | None:
        """What the publisher or the heading says that the values are."""
        return self.convention.kind or stated("kind", self.label)


def all_series(table: Table, columns: Columns, request: Request) -> tuple[list[Series], list[str]]:
    """Every series in the table, and notes on maturities that were given as dates."""
    sheet, headings = table.sheet, column_names(table)
    terms, counted, notes = _terms(table, columns, request)
    groups: dict[tuple[str, str, float | None], list[int]] = {}
    for i, term in terms.items():
        key = " ".join(filter(None, (sheet.cell(i, j).strip() for j in columns.keys)))
        if columns.years and columns.terms is None and not (table.dates or key) and len(terms) > 1:
            key = sheet.place(i)  # nothing else tells these curves apart
        groups.setdefault((key, term, counted.get(i)), []).append(i)

    found, labels = [], {j: table.label(j) for j in columns.values}
    for (key, term, years), rows in groups.items():
        words = plain(" ".join([key, *(sheet.cell(rows[0], j) for j in columns.about)]))
        for j in columns.values:
            suffix = headings[j] if len(columns.values) > 1 else ""
            name = _joined(key, term, suffix) or headings[j]
            family = _joined(key, suffix) or headings[j]
            series = Series(name, _joined(labels[j], words), family, j, rows, table.convention)
            if columns.terms is not None:
                series = _with_maturity(series, term, years) if years is not None else _at_term(series, term)
            elif j in columns.years:
                series = replace(_by_heading(series, table.names[j], key), family=key or UNLABELLED)
                series = _with_maturity(series, headings[j], columns.years[j])
            elif by_code(plain(key)) or (tenor_in(key) and not tenor_in(table.names[j])):
                series = _by_heading(series, key, suffix)
            else:
                series = _by_heading(series, table.names[j], key)
            found.append(series)
    return found, notes


def _terms(
    table: Table, columns: Columns, request: Request
) -> tuple[dict[int, str], dict[int, float], list[str]]:
    """Each row's maturity as it is written; its years, if it is a label or a date; and notes."""
    j = columns.terms
    if j is None:
        return dict.fromkeys(table.body, ""), {}, []
    terms = dict(zip(table.body, table.cells(j), strict=True))
    if columns.term_units is not None and not columns.years:
        units = dict(zip(table.body, table.cells(columns.term_units), strict=True))
        terms = {i: f"{term} {units[i]}" if number(term) else term for i, term in terms.items()}
    if columns.years:
        given = {i: columns.years[label] for i in terms if (label := spelling(terms[i])) in columns.years}
        return {i: terms[i] for i in given}, given, []
    if j == table.due:
        return terms, *_years_until(table, j, request)
    bad = {term for term in set(terms.values()) if tenor(term) is None and _bare(term) is None}
    for i, term in terms.items():
        if term in bad:
            named = ", or name the rows to read and their years in maturities=" if request.curve else ""
            raise InputError(
                f"{table.place(i, j)} is {term[:60]!r}, which is no maturity; "
                f"write it like 0.5, 6M or 10Y{named}"
            )
    return terms, {}, []


def _years_until(table: Table, j: int, request: Request) -> tuple[dict[int, float], list[str]]:
    """The years from the day of valuation to each date in column `j`."""
    ends, notes = dates(table.cells(j), lambda n: table.place(table.body[n], j), request.dayfirst, ahead=70)
    starts: dict[int, dt.date] = table.dates
    if not starts:
        parts = [date_parts(cell) for cells in table.above for cell in cells]
        written = set() if any(part and part[3] for part in parts) else dates_above(table)
        if request.date is None and len(written) != 1:
            raise InputError(
                f"the maturities under {table.names[j]!r} are dates, and nothing gives the day from which to "
                "count; give date=, such as '2025-10-23'"
            )
        starts = dict.fromkeys(table.body, request.date or min(written))
        notes.append(f"The day of valuation is {starts[table.body[0]]}")
    years = {i: (end - starts[i]).days / 365 for i, end in zip(table.body, ends, strict=True)}
    return years, [*notes, "Years are the days from valuation to maturity, over 365 (Actual/365)"]


def _joined(*parts: str) -> str:
    return " ".join(filter(None, parts))


def _with_maturity(series: Series, heading: str, years: float | None) -> Series:
    return replace(series, heading=heading, maturity=years, bare=False)


def _bare(text: str) -> float | None:
    """The number in a cell that names no unit."""
    return read[0] if (read := number(text)) and not read[1] else None


def _at_term(series: Series, term: str) -> Series:
    if (count := _bare(term)) is not None:
        return replace(series, heading=term, maturity=count, bare=True)
    return _with_maturity(series, term, tenor(term))


def _by_heading(series: Series, heading: str, beside: str) -> Series:
    """The series, with the maturity and the family that a code, a number or a tenor in `heading` gives."""
    if coded := by_code(plain(heading)):
        convention, years, rest = coded
        series = _with_maturity(replace(series, convention=convention), heading, years)
    elif _bare(heading) is not None:
        series, rest = _at_term(series, heading), ""
    elif found := tenor_in(heading):
        series, rest = _with_maturity(series, heading, found[0]), found[1]
    else:
        return replace(series, heading=heading)
    return replace(series, family=_joined(beside, rest) or UNLABELLED)
