"""From the chosen series to the points of one day's curve, with their maturities in years."""

import datetime as dt
import re
from dataclasses import dataclass
from itertools import pairwise

from stochrates._core.checks import InputError

from ._cells import is_missing, time_unit
from ._columns import Columns
from ._request import Request
from ._series import Series
from ._table import Table
from ._values import Cell
from ._words import MATURITY, TIME, has

_CORNER = re.compile(rf"({MATURITY}|{TIME})\b\D*")  # "Maturity (months)", beside a row of maturities
_OVER_DATES = re.compile(r"(year|quarter|month|week|day|period)\b(?! to)")  # "Month", not "Year to maturity"
_OTHER_PERIODS = re.compile(r"half[ _-]?years?|quarters?\b|semesters?")
_WORD_IN_BRACKETS = re.compile(r"[(\[][^\W\d]{3,}[)\]]")  # "Vade (aylar)": a unit in some language


@dataclass(frozen=True)
class Point:
    """One maturity of the curve, and the cell that holds its value."""

    years: float
    row: int
    series: Series
    missing: bool

    @property
    def cell(self) -> Cell:
        """Its row and its column."""
        return self.row, self.series.column


def find_points(
    table: Table, columns: Columns, series: list[Series], day: dt.date | None, request: Request
) -> tuple[list[Point], str]:
    """The day's points by maturity, and a note of how maturities without a unit were read."""
    unit, note = "years", ""
    if counts := {s.maturity or 0 for s in series if s.term.bare}:
        unit, why = _maturity_unit(table, columns, counts, request)
        note = f"Maturities are in {unit}, {why}"
    rows = {i for i in table.body if not table.dates or table.dates[i] == day}
    points = []
    for s in series:
        years = s.term.years(unit)
        for i in rows.intersection(s.rows):
            if not 0 <= years <= 500:
                raise InputError(
                    f"{table.place(i, s.column)} has the maturity {years:g}; give 0 to 500 years, "
                    "or name the points to read and their years in maturities="
                )
            exact = years if request.maturities else _in_whole_months(years)
            points.append(Point(exact, i, s, is_missing(table.sheet.cell(i, s.column))))
    points.sort(key=lambda point: (point.years, point.cell))
    _refuse_duplicates(table, points)
    if not any(point.years > 0 and not point.missing for point in points):
        raise InputError("no maturity above zero has a value; give at least one")
    return points, note


def _in_whole_months(years: float) -> float:
    """A spreadsheet's 0.24999999 is three months. Any other maturity stays as it is."""
    rounded = round(years * 12) / 12
    return rounded if abs(years - rounded) < 1e-6 else years


def _refuse_duplicates(table: Table, points: list[Point]) -> None:
    for a, b in pairwise(points):
        if a.years == b.years:
            advice = "keep one"
            if a.series.column != b.series.column or a.series.term.text != b.series.term.text:
                advice += ", or name those to read in maturities="
            raise InputError(
                f"the maturity of {a.years:g} years is duplicated, at {table.place(*a.cell)} and at "
                f"{table.place(*b.cell)}; {advice}"
            )


def maturity_heading(table: Table, columns: Columns) -> str:
    """What is written over a column of maturities, or else beside a row of them."""
    if columns.terms is not None:
        return table.label(columns.terms)
    corners = [name for name in table.plain_names if _CORNER.fullmatch(name)]
    if not table.sheet.turned_from:  # in "Month,1,5", the corner heads the dates
        corners = [name for name in corners if not _OVER_DATES.match(name)]
    return " ".join(corners)


def _maturity_unit(table: Table, columns: Columns, counts: set[float], request: Request) -> tuple[str, str]:
    """The unit of maturities that are plain numbers, and the evidence."""
    if request.maturity_unit:
        return request.maturity_unit, "as asked"
    heading = _OTHER_PERIODS.sub("periods", maturity_heading(table, columns))  # "half-years" are no years
    around = " ".join(re.findall(r"\bin \w+", table.around))  # "Maturities in months"
    if told := table.convention.maturity_unit or time_unit(heading) or time_unit(around):
        return told, "as the file says"
    has_unknown_unit = _WORD_IN_BRACKETS.search(heading) and max(counts) <= 12
    if has("periods?|steps?", heading) or has_unknown_unit or _unlike_years(counts):
        raise InputError(
            f"the maturities run from {min(counts):g} to {max(counts):g}, and nothing gives their unit; give "
            "maturity_unit= one of 'years', 'months', 'weeks', 'days', or the years of each in maturities="
        )
    return "years", "as no other unit is named"


def _unlike_years(counts: set[float]) -> bool:
    """Whether some maturities could as well count months, weeks or days."""
    if min(counts) >= 28 or max(counts) > 100:  # 30, 90, 180
        return True
    later = {count for count in counts if count > 12}
    if len(later) > 1 and later & {18, 24} and all(count % 3 == 0 for count in later):  # 12, 18, 24, 36
        return True
    if {6, 9, 12} <= counts and 10 not in counts:  # 1, 2, 3, 4, 5, 6, 9, 12
        return True
    has_round_years = bool(counts & {5, 10, 20})
    usual_in_other_units = ({6, 12}, {12, 24}, {3, 6, 9}, {13, 26}, {30, 90})
    return not has_round_years and any(usual <= counts for usual in usual_in_other_units)
