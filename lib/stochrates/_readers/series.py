"""From a table to its series, whether each has a column (wide) or they share one (long)."""

import re
from dataclasses import dataclass, replace
from typing import NamedTuple

from stochrates._core.checks import InputError

from .columns import Columns
from .grid.cells import PER_YEAR, bare_number, is_number, plain, spelling, tenor, tenor_in
from .grid.dates import dates
from .publishers import Convention, by_code
from .table import Table, dates_above
from .words import stated

UNLABELLED = "unlabelled"  # the family of headings that are maturities and nothing else


class Term(NamedTuple):
    """A maturity, and the text that gives it."""

    text: str = ""
    length: float | None = None  # in years unless it is `bare`; None if the text gives no maturity
    bare: bool = False  # whether it was written without a unit

    def years(self, unit: str) -> float:
        """Its length in years, if a bare number counts this unit."""
        return (self.length or 0) / (PER_YEAR[unit] if self.bare else 1)


@dataclass(frozen=True)
class Series:
    """One maturity or one history: some rows of one column.

    In "date,country,1Y,5Y", one series has the name "UK 5Y", the family "UK" and the term "5Y".
    """

    name: str
    label: str  # all that is written about it, in lower case
    family: str  # what the series of one curve have in common
    term: Term
    column: int
    rows: list[int]
    convention: Convention

    @property
    def maturity(self) -> float | None:
        """The length of its term."""
        return self.term.length

    @property
    def kind(self) -> str | None:
        """What the publisher or the heading says that the values are."""
        return self.convention.kind or stated("kind", self.label)

    @property
    def is_published_spot(self) -> bool:
        """Whether it holds a known publisher's spot rates, which are preferred to its other series."""
        return bool(self.convention.publisher) and self.kind == "spot"


def all_series(table: Table, columns: Columns) -> tuple[list[Series], list[str]]:
    """Every series in the table, and notes if the maturities were counted from dates."""
    terms, notes = _terms_of_rows(table, columns)
    groups: dict[tuple[str, Term], list[int]] = {}
    for i, term in terms.items():
        groups.setdefault((_key(table, columns, i), term), []).append(i)

    found = []
    labels = {j: table.label(j) for j in columns.values}
    for (key, term), rows in groups.items():
        beside = plain(_joined(key, *(table.sheet.cell(rows[0], j) for j in columns.about)))
        for j in columns.values:
            name, heading = table.names[j], table.unique_names[j]
            suffix = heading if len(columns.values) > 1 else ""
            title, family = _joined(key, term.text, suffix) or heading, _joined(key, suffix) or heading
            series = Series(title, _joined(labels[j], beside), family, term, j, rows, table.convention)
            if j in columns.years:  # the user has given its maturity
                series = _read_heading(series, name, key)
                series = replace(series, term=Term(heading, columns.years[j]), family=key or UNLABELLED)
            elif columns.terms is None and (by_code(plain(key)) or (tenor_in(key) and not tenor_in(name))):
                series = _read_heading(series, key, suffix)  # "date,series,value / 2024-01-02,DGS10,4.2"
            elif columns.terms is None:
                series = _read_heading(series, name, key)
            found.append(series)
    return found, notes


def _joined(*parts: str) -> str:
    return " ".join(filter(None, parts))


def _key(table: Table, columns: Columns, i: int) -> str:
    """The text that tells the series in row `i` from those in other rows, such as "UK"."""
    key = _joined(*(table.sheet.cell(i, j).strip() for j in columns.keys)) if columns.keys else ""
    if not key and columns.years and not table.dates and len(table.body) > 1:
        return table.sheet.place(i)  # each row of "short,long / 1,2 / 4,5" is a curve, known by its line
    return key


def _read_heading(series: Series, heading: str, beside: str) -> Series:
    """The series, with the maturity in `heading`. Its family is what is left of that, after `beside`."""
    convention = series.convention
    if code := by_code(plain(heading)):  # SVENY10
        term, rest, convention = Term(heading, code.years), code.family, code.convention
    elif bare_number(heading) is not None:  # 10
        term, rest = _term(heading), ""
    elif found := tenor_in(heading):  # UK 10Y yield
        term, rest = Term(heading, found.years), found.rest
    else:
        return replace(series, term=Term(heading))
    return replace(series, term=term, family=_joined(beside, rest) or UNLABELLED, convention=convention)


def _term(text: str) -> Term:
    """The maturity in a cell such as 0.5 or 6M."""
    count = bare_number(text)
    return Term(text, tenor(text)) if count is None else Term(text, count, bare=True)


def _terms_of_rows(table: Table, columns: Columns) -> tuple[dict[int, Term], list[str]]:
    """The maturity of each row that is to be read, and notes. In a wide table, rows have none."""
    j = columns.terms
    if j is None:
        return dict.fromkeys(table.body, Term()), []
    texts = dict(zip(table.body, table.cells(j), strict=True))
    if table.request.maturities:
        given = {spelling(label): years for label, years in table.request.maturities.items()}
        named = {i: text for i, text in texts.items() if spelling(text) in given}
        return {i: Term(text, given[spelling(text)]) for i, text in named.items()}, []
    if columns.term_units is not None:
        units = zip(table.body, table.cells(columns.term_units), strict=True)
        texts |= {i: f"{texts[i]} {unit}" for i, unit in units if is_number(texts[i])}
    if j == table.due:
        years, notes = _years_until(table, j)
        return {i: Term(text, years[i]) for i, text in texts.items()}, notes

    terms = {text: _term(text) for text in set(texts.values())}
    for i, text in texts.items():
        if terms[text].length is None:
            advice = "write it like 0.5, 6M or 10Y"
            if table.request.curve:
                advice += ", or name the points to read and their years in maturities="
            raise InputError(f"{table.place(i, j)} is {text[:60]!r}, which is no maturity; {advice}")
    return {i: terms[text] for i, text in texts.items()}, []


def _years_until(table: Table, j: int) -> tuple[dict[int, float], list[str]]:
    """The years from the day of valuation to each date in column `j`, and notes."""
    request = table.request
    ends, notes = dates(table.cells(j), lambda n: table.place(table.body[n], j), request.dayfirst, ahead=70)
    starts = table.dates
    if not starts:
        days = {request.date} if request.date else dates_above(table)  # as in "Curve date,2024-12-31"
        if len(days) != 1:
            raise InputError(
                f"the maturities under {table.names[j]!r} are dates, and nothing gives the day from which to "
                "count; give date=, such as '2025-10-23'"
            )
        day = days.pop()
        starts = dict.fromkeys(table.body, day)
        notes.append(f"The day of valuation is {day}")
    years = {i: (end - starts[i]).days / 365 for i, end in zip(table.body, ends, strict=True)}
    return years, [*notes, "Years are the days from valuation to maturity, over 365 (Actual/365)"]


def matching(names: list[str], column: object) -> list[str]:
    """The names that equal the user's `column`, or else those that contain it as whole words."""
    wanted = plain(str(column))
    exact = [name for name in names if plain(name) == wanted]
    words = re.compile(rf"(?<![^\W_]){re.escape(wanted)}(?![^\W_])")  # no letter or digit on either side
    return exact or [name for name in names if wanted and words.search(plain(name))]
