"""From the chosen series to a curve: their maturities in years, and then their discount factors."""

import datetime as dt
import re
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from stochrates._core.checks import Array, InputError
from stochrates._core.curve import PERIODS, Curve, log_growth

from ._cells import PER_YEAR, is_missing, number, plain, tenor, tenor_in, time_unit
from ._columns import Columns
from ._files import listed
from ._request import Request
from ._series import Series
from ._table import Table
from ._values import Cell, decimals, settle, values
from ._words import MATURITY, START, TIME, WORDS, has, stated

_KINDS = {
    "spot": "spot rates",
    "par": "par yields",
    "forward": "forward rates",
    "discount": "discount factors",
    "price": "zero-coupon prices",
}
_METHODS = {"par": ", bootstrapped", "forward": ", each from the maturity before"}
_COUPONS = PERIODS | {"continuous": 365}  # a daily coupon stands for a continuous one


@dataclass(frozen=True)
class Point:
    """One maturity of the curve, and the cell that holds its value."""

    years: float
    cell: Cell
    series: Series
    missing: bool


def maturity_heading(table: Table, terms: int | None) -> str:
    """What is written over a column of maturities, or else beside a row of them."""
    corner = [name for name in map(plain, table.names) if re.fullmatch(rf"({MATURITY}|{TIME})\b\D*", name)]
    if not table.sheet.turned_from:  # "Month" then heads the dates, and says nothing of the maturities
        corner = [
            name for name in corner if not re.match(r"(year|quarter|month|week|day|period)\b(?! to)", name)
        ]
    return " ".join(corner) if terms is None else table.label(terms)


def find_points(
    table: Table, columns: Columns, series: list[Series], day: dt.date | None, request: Request
) -> tuple[list[Point], str]:
    """The day's points by maturity, and a note of how maturities without a unit were read."""
    bare = {s.maturity or 0 for s in series if s.bare}
    unit, why = _maturity_unit(table, columns, bare, request) if bare else ("years", "")
    rows = {i for i in table.body if not table.dates or table.dates[i] == day}
    points = []
    for s in series:
        years = (s.maturity or 0) / (PER_YEAR[unit] if s.bare else 1)
        for i in rows.intersection(s.rows):
            if not 0 <= years <= 500:
                raise InputError(
                    f"{table.place(i, s.column)} has the maturity {years:g}; give 0 to 500 years, "
                    "or name the points to read and their years in maturities="
                )
            months = round(years * 12) / 12  # a spreadsheet's 0.24999999 is three months
            exact = months if abs(years - months) < 1e-6 and not columns.years else years
            points.append(Point(exact, (i, s.column), s, is_missing(table.sheet.cell(i, s.column))))
    points.sort(key=lambda point: (point.years, point.cell))
    for a, b in pairwise(points):
        if a.years == b.years:
            differ = a.cell[1] != b.cell[1] or a.series.heading != b.series.heading
            named = ", or name those to read in maturities=" if differ else ""
            raise InputError(
                f"the maturity of {a.years:g} years is duplicated, at {table.place(*a.cell)} and at "
                f"{table.place(*b.cell)}; keep one{named}"
            )
    if not any(point.years and not point.missing for point in points):
        raise InputError("no maturity above zero has a value; give at least one")
    return points, f"Maturities are in {unit}, {why}" if bare else ""


def _maturity_unit(table: Table, columns: Columns, seen: set[float], request: Request) -> tuple[str, str]:
    """The unit of maturities that are plain numbers, and the evidence."""
    if request.maturity_unit:
        return request.maturity_unit, "as asked"
    heading = re.sub(
        r"half[ _-]?years?|quarters?\b|semesters?", "periods", maturity_heading(table, columns.terms)
    )
    around = " ".join(re.findall(r"\bin \w+", table.around))
    if told := table.convention.maturity_unit or time_unit(heading) or time_unit(around):
        return told, "as the file says"
    unknown_unit = re.search(r"[(\[][^\W\d]{3,}[)\]]", heading) and max(seen) <= 12
    if has("periods?|steps?", heading) or unknown_unit or _unlike_years(seen):
        raise InputError(
            f"the maturities run from {min(seen):g} to {max(seen):g}, and nothing gives their unit; give "
            "maturity_unit= one of 'years', 'months', 'weeks', 'days', or the years of each in maturities="
        )
    return "years", "as no other unit is named"


def _unlike_years(seen: set[float]) -> bool:
    """Whether some maturities could as well count months, weeks or days."""
    usual = any(counts <= seen for counts in ({6, 12}, {12, 24}, {3, 6, 9}, {13, 26}, {30, 90}))
    no_round_years = not seen & {5, 10, 20} or ({6, 9, 12} <= seen and 10 not in seen)
    later = {count for count in seen if count > 12}
    in_quarters = len(later) > 1 and bool(later & {18, 24}) and not any(count % 3 for count in later)
    return (usual and no_round_years) or in_quarters or min(seen) >= 28 or max(seen) > 100


def build(
    table: Table, columns: Columns, series: list[Series], points: list[Point], request: Request
) -> tuple[Curve, list[str]]:
    """The curve through the points, and notes of what their values were taken to be."""
    cells = [point.cell for point in points if not point.missing]
    times = np.array([point.years for point in points if not point.missing])
    numbers, signs = values(table, cells)
    kind, why = settle("kind", request, table, series)
    compounding, how = settle("compounding", request, table, series)
    if compounding is None and len(set(table.dates.values())) < 2:  # else it may say how often the data come
        often = {m for s in series for m in re.findall(r"[(;,] ?(quarterly|monthly) ?[;,)]", s.label)}
        compounding, how = often.pop() if len(often) == 1 else None, "as the heading says"
    if kind is None and compounding in ("continuous", "simple"):
        kind, why = "spot", f"as that is what {compounding} compounding describes"
    if kind is None:
        raise InputError(
            "nothing says whether the values are spot rates or par yields; give kind= one of "
            f"{listed(_KINDS)}, and for rates compounding= one of {listed(WORDS['compounding'])}"
        )
    notes = [f"The values are {_KINDS[kind]}{_METHODS.get(kind, '')}, {why}"]
    if kind in ("discount", "price"):
        face = _face_value(table, kind, times, cells, numbers, any(signs))
        if face > 1:
            notes.append("They are per 100, as their size shows")
        return Curve(times[times > 0], numbers[times > 0] / face), notes
    if kind == "forward":
        _check_forwards(table, columns, points)

    if 80 < numbers[0] <= 100 and not signs[0] and settle("units", request, table, series)[0] is None:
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
    rates, decided = decimals(table, series, cells, request, series)
    notes += [f"Compounding is {compounding}, {how}", *decided]
    if times[0] == 0:
        times, rates, notes = times[1:], rates[1:], [*notes, "The rate at maturity 0 discounts nothing"]
    if kind == "par":
        return Curve.from_par_yields(times, rates, _COUPONS[compounding]), notes
    if kind == "forward":
        return Curve(
            times, np.exp(-log_growth(rates, np.diff(times, prepend=0), compounding).cumsum())
        ), notes
    return Curve.from_zero_rates(times, rates, compounding), notes


def _face_value(table: Table, kind: str, times: Array, cells: list[Cell], prices: Array, signed: bool) -> int:
    """Whether prices are per 1 or per 100. They must be those of zero-coupon bonds."""
    others = [plain(table.names[j]) for j in table.numeric - {j for _, j in cells}]
    if kind == "price" and any(has("coupons?|cpn", name) and not has("zero", name) for name in others):
        raise InputError("it has a column of coupons; give prices of zero-coupon bonds, or par yields")
    face = 100 if np.mean(prices > 2) >= 0.5 or signed else 1
    if (wrong := ~((prices > 0) & (prices <= 2 * face))).any():
        n = wrong.argmax()
        raise InputError(f"{table.place(*cells[n])} is {prices[n]:g}; give a positive price per {face}")
    forwards = np.diff(np.log(prices) - np.log(face), prepend=0) / np.diff(times, prepend=0).clip(1e-9)
    if (wrong := abs(forwards) > 1).any():
        n = wrong.argmax()
        raise InputError(
            f"{table.place(*cells[n])} is {prices[n]:g}, which as a price per {face} implies a rate "
            "beyond 100% a year; correct it, or give another kind="
        )
    return face


def _check_forwards(table: Table, columns: Columns, points: list[Point]) -> None:
    """Refuse forward rates unless each runs from the maturity before its own, and the first from today."""
    series = points[0].series
    if series.convention.unusable or has(r"instantaneous|inst", f"{series.label} {table.title}"):
        what = series.convention.unusable or "instantaneous forward rates"
        raise InputError(
            f"it holds {what}, which fix no discount factors; choose its spot rates or par yields"
        )
    if series.convention.publisher and (series.kind or stated("kind", table.title)) in ("spot", "par"):
        raise InputError(
            f"{series.convention.publisher} does not publish these as forward rates; leave kind out"
        )
    if gaps := [point for point in points if point.missing]:
        raise InputError(
            f"{table.place(*gaps[0].cell)} has no forward rate, and later ones need it; fill it in"
        )

    ends = np.array([point.years for point in points])
    starts = np.append(0, ends[:-1])
    remedy = "if each does run from the end of the last, give the year in which each ends in maturities="
    by_start = InputError(f"it lists forward rates by their start, or with gaps between them; {remedy}")
    if ends[0] == 0:
        raise by_start
    for j, name in enumerate(map(plain, table.names)):
        if j not in columns.values and has(START, name):
            texts = [table.sheet.cell(point.cell[0], j) for point in points]
            given = [read[0] if (read := number(text)) else tenor(text) for text in texts]
            if given[0]:
                raise InputError(
                    f"it lists forward rates by their start, and nothing discounts until the first, at "
                    f"{texts[0]}; add the rate that runs from today"
                )
            scale = (series.maturity or 1) / ends[0] if series.bare else 1
            chained = j != columns.terms and np.allclose(np.array(given, float), starts * scale, atol=0.01)
            if not (chained or columns.years):
                raise by_start
    if columns.years:
        return
    if has("starting|beginning|ahead", series.label):
        raise by_start
    label = re.sub(
        r"\b(one|three|six)\b", lambda m: {"one": "1", "three": "3", "six": "6"}[m[0]], series.label
    )
    length = tenor_in(label) if columns.terms is not None else None
    if length and not np.allclose(ends - starts, length[0], atol=0.02):
        raise InputError(
            f"its forward rates each last {length[0]:g} years, unlike its steps of maturity; {remedy}"
        )
