"""From the chosen series to one day's points, with their maturities in years, and on to discount factors."""

import datetime as dt
import re
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from stochrates._core.checks import Array, InputError
from stochrates._core.curve import PERIODS, Curve, log_growth

from .columns import Columns
from .grid.cells import count_or_tenor, is_missing, tenor_in, time_unit
from .grid.sheet import listed
from .request import Request
from .series import Series
from .table import Table
from .values import Cell, Decision, decimals, numbers_in, settle
from .words import MATURITY, START, TIME, WORDS, has, stated

_CORNER = re.compile(rf"({MATURITY}|{TIME})\b\D*")  # "Maturity (months)", beside a row of maturities
_OVER_DATES = re.compile(r"(year|quarter|month|week|day|period)\b(?! to)")  # "Month", not "Year to maturity"
_OTHER_PERIODS = re.compile(r"half[ _-]?years?|quarters?\b|semesters?")
_WORD_IN_BRACKETS = re.compile(r"[(\[][^\W\d]{3,}[)\]]")  # "Vade (aylar)": a unit in some language
_KINDS = {
    "spot": "spot rates",
    "par": "par yields",
    "forward": "forward rates",
    "discount": "discount factors",
    "price": "zero-coupon prices",
}
_METHODS = {"par": ", bootstrapped", "forward": ", each from the maturity before"}
_COUPONS = PERIODS | {"continuous": 365}  # a daily coupon stands for a continuous one
_FREQUENCY = re.compile(r"[(;,] ?(quarterly|monthly) ?[;,)]")  # "Swap rate (%; quarterly)"
_GIVE_ENDS = "if each does run from the end of the last, give the year in which each ends in maturities="
_BY_START = f"it lists forward rates by their start, or with gaps between them; {_GIVE_ENDS}"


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


def build(
    table: Table, columns: Columns, series: list[Series], points: list[Point], request: Request
) -> tuple[Curve, list[str]]:
    """The curve through the points, and notes of what their values were taken to be."""
    cells = [point.cell for point in points if not point.missing]
    times = np.array([point.years for point in points if not point.missing])
    numbers, own_units = numbers_in(table, cells)
    kind, why, _ = settle("kind", request, table, series)
    compounding, how, _ = _compounding(table, series, request)
    if kind is None and compounding in ("continuous", "simple"):
        kind, why = "spot", f"as that is what {compounding} compounding describes"
    if kind is None:
        raise InputError(
            "nothing says whether the values are spot rates or par yields; give kind= one of "
            f"{listed(_KINDS)}, and for rates compounding= one of {listed(WORDS['compounding'])}"
        )
    notes = [f"The values are {_KINDS[kind]}{_METHODS.get(kind, '')}, {why}"]

    if kind in ("discount", "price"):
        if kind == "price":
            _refuse_coupons(table, cells)
        face = 100 if np.mean(numbers > 2) >= 0.5 or any(own_units) else 1
        _check_prices(table, cells, times, numbers, face)
        if face > 1:
            notes.append("They are per 100, as their size shows")
        return Curve(times[times > 0], numbers[times > 0] / face), notes

    if kind == "forward":
        _check_forwards(table, columns, points, request)
    is_near_100 = 80 < numbers[0] <= 100 and not own_units[0]
    if is_near_100 and settle("units", request, table, series).value is None:
        raise InputError(
            f"{table.place(*cells[0])} is {numbers[0]:g}, which looks more like a price than a rate; "
            "give kind='price', or else units='percent' or units='bp'"
        )
    options = _COUPONS if kind == "par" else WORDS["compounding"]
    if compounding is None or compounding not in options:
        raise InputError(
            f"the compounding of these {_KINDS[kind]} is {compounding or 'in doubt'}; "
            f"give compounding= one of {listed(options)}"
        )
    rates, decided = decimals(table, series, cells, request, family=series)
    notes += [f"Compounding is {compounding}, {how}", *decided]
    if times[0] == 0:
        times, rates = times[1:], rates[1:]
        notes.append("The rate at maturity 0 discounts nothing")
    return _from_rates(times, rates, kind, compounding), notes


def _from_rates(times: Array, rates: Array, kind: str, compounding: str) -> Curve:
    if kind == "par":
        return Curve.from_par_yields(times, rates, _COUPONS[compounding])
    if kind == "forward":
        growth = log_growth(rates, np.diff(times, prepend=0), compounding)
        return Curve(times, np.exp(-growth.cumsum()))
    return Curve.from_zero_rates(times, rates, compounding)


def _compounding(table: Table, series: list[Series], request: Request) -> Decision:
    """The compounding. A bare "(quarterly)" gives it, unless that could say how often the dates come."""
    decision = settle("compounding", request, table, series)
    if decision.value or len(set(table.dates.values())) > 1:
        return decision
    frequencies = set()
    for s in series:
        frequencies.update(_FREQUENCY.findall(s.label))
    return Decision(frequencies.pop(), "as the heading says") if len(frequencies) == 1 else decision


def _refuse_coupons(table: Table, cells: list[Cell]) -> None:
    """Refuse "Maturity,Coupon,Price", whose prices are not those of zero-coupon bonds."""
    for j in table.numeric - {j for _, j in cells}:
        if has("coupons?|cpn", table.plain_names[j]) and not has("zero", table.plain_names[j]):
            raise InputError("it has a column of coupons; give prices of zero-coupon bonds, or par yields")


def _check_prices(table: Table, cells: list[Cell], times: Array, prices: Array, face: int) -> None:
    """Refuse a price per `face` that no zero-coupon bond could have."""
    wrong = (prices <= 0) | (prices > 2 * face)
    if wrong.any():
        n = wrong.argmax()
        raise InputError(f"{table.place(*cells[n])} is {prices[n]:g}; give a positive price per {face}")
    steps = np.diff(times, prepend=0).clip(min=1e-9)  # the first maturity may be 0
    forwards = -np.diff(np.log(prices) - np.log(face), prepend=0) / steps
    wrong = abs(forwards) > 1
    if wrong.any():
        n = wrong.argmax()
        raise InputError(
            f"{table.place(*cells[n])} is {prices[n]:g}, which as a price per {face} implies a rate "
            "beyond 100% a year; correct it, or give another kind="
        )


def _check_forwards(table: Table, columns: Columns, points: list[Point], request: Request) -> None:
    """Refuse forward rates unless each runs from the maturity before its own, and the first from today."""
    series = points[0].series
    convention = series.convention
    if convention.unusable or has(r"instantaneous|inst", f"{series.label} {table.title}"):
        what = convention.unusable or "instantaneous forward rates"
        raise InputError(
            f"it holds {what}, which fix no discount factors; choose its spot rates or par yields"
        )
    if convention.publisher and (series.kind or stated("kind", table.title)) in ("spot", "par"):
        raise InputError(f"{convention.publisher} does not publish these as forward rates; leave kind out")
    for point in points:
        if point.missing:
            raise InputError(
                f"{table.place(*point.cell)} has no forward rate, and later ones need it; fill it in"
            )
    if points[0].years == 0:
        raise InputError(_BY_START)
    for j, name in enumerate(table.plain_names):
        if j not in columns.values and has(START, name):
            _check_starts(table, columns, points, j, request)
    if request.maturities:  # the user has said where each ends
        return
    if has("starting|beginning|ahead", series.label):
        raise InputError(_BY_START)
    if columns.terms is not None:
        _check_lengths(series.label, points)


def _check_starts(table: Table, columns: Columns, points: list[Point], j: int, request: Request) -> None:
    """In "Start,End,Forward", column `j` must start at 0, and go on with the end of the row before."""
    texts = [table.sheet.cell(point.row, j) for point in points]
    starts = [count_or_tenor(text) for text in texts]
    if starts[0]:
        raise InputError(
            f"it lists forward rates by their start, and nothing discounts until the first, at "
            f"{texts[0]}; add the rate that runs from today"
        )
    if request.maturities:
        return
    first = points[0]
    per_year = (first.series.maturity or 1) / first.years if first.series.term.bare else 1  # 12 for months
    ends = per_year * np.array([0, *(point.years for point in points)])
    if j == columns.terms or not np.allclose(np.array(starts, float), ends[:-1], atol=0.01):
        raise InputError(_BY_START)


def _check_lengths(label: str, points: list[Point]) -> None:
    """Under "One-year forward" or "3M forward", the maturities must be that far apart."""
    for word, digit in (("one", "1"), ("three", "3"), ("six", "6")):
        label = re.sub(rf"\b{word}\b", digit, label)
    length = tenor_in(label)
    steps = np.diff([point.years for point in points], prepend=0)
    if length and not np.allclose(steps, length.years, atol=0.02):
        raise InputError(
            f"its forward rates each last {length.years:g} years, unlike its steps of maturity; {_GIVE_ENDS}"
        )
