"""From the points of a curve to its discount factors, by the kind of value that they hold."""

import re

import numpy as np

from stochrates._core.checks import Array, InputError
from stochrates._core.curve import PERIODS, Curve, log_growth

from ._cells import count_or_tenor, tenor_in
from ._columns import Columns
from ._points import Point
from ._request import Request
from ._series import Series
from ._sheet import listed
from ._table import Table
from ._values import Cell, Decision, decimals, numbers_in, settle
from ._words import START, WORDS, has, stated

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
