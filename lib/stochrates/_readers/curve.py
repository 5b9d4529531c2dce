"""From the chosen series to one day's points, with their maturities in years, and on to discount factors."""

import datetime as dt
import re
from dataclasses import dataclass
from itertools import compress, pairwise

import numpy as np

from stochrates._core.checks import Array, InputError
from stochrates._core.curve import PERIODS, Curve, log_growth

from .columns import Columns, counts_time
from .grid.cells import PER_YEAR, count_or_tenor, is_missing, is_value, number, plain, tenor_in, time_unit
from .grid.sheet import listed
from .series import Series
from .table import Table
from .values import Cell, Decision, decimals, numbers_in, settle, weigh_words, with_thousands
from .words import MATURITY, OF_TIME, START, TIME, WORDS, has, stated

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
_DAYS = r"(?<!\d)\d+[ _-]?d(ays?)?"  # 252D
_NUMBERS = {"one": 1, "two": 2, "three": 3, "five": 5, "six": 6, "seven": 7, "ten": 10, "thirty": 30}
_GIVE_ENDS = "if each does run from the end of the last, give the year in which each ends in maturities="
_BY_START = f"it lists forward rates by their start, or with gaps between them; {_GIVE_ENDS}"


@dataclass(frozen=True, eq=False)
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
    table: Table, columns: Columns, series: list[Series], day: dt.date | None
) -> tuple[list[Point], str]:
    """The day's points by maturity, and a note of how maturities without a unit were read."""
    unit, note = "years", ""
    if counts := {s.maturity or 0 for s in series if s.term.bare}:
        unit, why = _maturity_unit(table, columns, counts)
        note = f"Maturities are in {unit}, {why}"
    rows = {i for i in table.body if not table.dates or table.dates[i] == day}
    points = []
    for s, years in zip(series, _in_years(table, series, unit), strict=True):
        for i in rows.intersection(s.rows):
            if not 0 <= years <= 500:
                raise InputError(
                    f"{table.place(i, s.column)} has the maturity {years:g}; give 0 to 500 years, "
                    "or name the points to read and their years in maturities="
                )
            points.append(Point(years, i, s, is_missing(table.sheet.cell(i, s.column))))
    points.sort(key=lambda point: (point.years, point.cell))
    if points and not table.request.maturities:
        _compare_labels(table, columns, points)
    _refuse_duplicates(table, points)
    if not any(point.years > 0 and not point.missing for point in points):
        raise InputError("no maturity above zero has a value; give at least one")
    return points, note


def _in_years(table: Table, series: list[Series], unit: str) -> list[float]:
    """Each series' maturity. Counts of days need care: they run to thousands, and may be business days."""
    years = np.array([s.term.years(unit) for s in series])
    if table.request.maturities:
        return years.tolist()
    years = with_thousands(table, [s.term.text for s in series], years, most=120)
    in_days = np.array([unit == "days" if s.term.bare else has(_DAYS, plain(s.term.text)) for s in series])
    if table.request.maturity_unit == "business days":  # so that 252D is a year too
        years[in_days] *= PER_YEAR["days"] / PER_YEAR["business days"]
    elif in_days.any() and not table.request.maturity_unit:
        in_months_of_21 = np.mean((365 * years[in_days]).round() % 21 == 0) > 0.5
        if in_months_of_21 or has("(business|working|trading) days", table.around):
            table.doubts.append(
                "the maturities are counted at 365 days to the year, and may be business days; give "
                "maturity_unit='business days' or maturity_unit='days'"
            )
    in_months = (12 * years).round() / 12  # a spreadsheet's 0.24999999 is three months
    return np.where(abs(years - in_months) < 1e-6, in_months, years).tolist()


def _compare_labels(table: Table, columns: Columns, points: list[Point]) -> None:
    """Another row of headings, or another column, that gives the points' maturities must give the same."""
    sheet, own_unit = table.sheet, time_unit(maturity_heading(table, columns))
    rivals = []  # each has a place, a heading, and a cell for each point
    for i, row in enumerate(sheet.rows[: table.body[0]]):
        rivals.append((sheet.place(i), plain(row[0]), [(i, p.series.column) for p in points]))
    for j, name in enumerate(table.plain_names if columns.terms is not None or columns.keys else []):
        if j not in (columns.terms, *table.dated_by) and not has(START, name):
            rivals.append((sheet.column(j), name, [(p.row, j) for p in points]))
    for place, name, cells in rivals:
        unit, texts = counts_time(name), [sheet.cell(*cell) for cell in cells]
        found = {point: _maturity_in(text, unit, point) for point, text in zip(points, texts, strict=True)}
        theirs = {point: years for point, years in found.items() if years is not None and years <= 500}
        point = next((p for p, years in theirs.items() if abs(years - p.years) > 0.05 * (1 + years)), None)
        text = point.series.term.text if point else ""
        if point and point.series.term.bare and own_unit and unit not in (None, own_unit) and not table.dates:
            raise InputError(
                f"{sheet.place(point.row)} has different maturities in {own_unit} and in {unit}; keep one "
                "column, and write them like 2.5 or 2Y6M"
            )
        if point and len(set(theirs.values())) > max(1, len(points) / 2):  # not "3M LIBOR" over each swap
            doubt = f"{text!r} gives {point.years:.4g} years, and {place} gives {theirs[point]:.4g}; "
            doubt += f"say which is right in maturities=, as for the second with {_naming(theirs)}"
            if _is_coded(point):
                raise InputError(doubt)
            table.doubts.append(doubt)
        elif len(set(texts)) > 1 or len(points) == 1:
            _confirm_codes(table, dict(zip(points, texts, strict=True)), unit)


def _is_coded(point: Point) -> bool:
    """Whether its maturity comes from an unknown code such as QQ50D, whose digits may mean anything."""
    text = point.series.term.text
    return not (" " in text or is_value(text) or point.series.convention.code or not tenor_in(text))


def _confirm_codes(table: Table, labels: dict[Point, str], unit: str | None) -> None:
    """Doubt the first code whose other label speaks of time, and does not give the same maturity."""
    for point, label in labels.items():
        speaks = _is_coded(point) and label and (unit or has(OF_TIME, plain(label)))
        if speaks and not np.isclose(_maturity_in(_in_digits(label), unit, point) or 0, point.years, 0.1):
            doubt = f"{point.series.term.text!r} is read as {point.years:.4g} years, which {label[:60]!r}"
            table.doubts.append(f"{doubt} does not confirm; give the years of each in maturities=")
            break


def _in_digits(text: str) -> str:
    """A text with "2 years" for "Two years"."""
    return re.sub(r"[a-z]+", lambda word: str(_NUMBERS.get(word[0], word[0])), plain(text))


def _maturity_in(text: str, unit: str | None, point: Point) -> float | None:
    """The years that a cell gives a point, in words or under a heading that gives the `unit`."""
    if plain(text) == plain(point.series.term.text):
        return point.years
    count, found = number(text, ".,"), tenor_in(text)
    return count.value / PER_YEAR[unit] if count and unit else found and found.years


def _naming(years: dict[Point, float]) -> str:
    """The keyword that reads just these points."""
    return f"maturities={ {point.series.term.text: time for point, time in years.items()} }"


def _refuse_duplicates(table: Table, points: list[Point]) -> None:
    for a, b in pairwise(points):
        if a.years == b.years:
            alike = (a.series.column, a.series.term.text) == (b.series.column, b.series.term.text)
            advice = "keep one" if alike else "keep one, or name those to read in maturities="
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


def _maturity_unit(table: Table, columns: Columns, counts: set[float]) -> tuple[str, str]:
    """The unit of maturities that are plain numbers, and the evidence."""
    if table.request.maturity_unit:
        return table.request.maturity_unit, "as asked"
    heading = _OTHER_PERIODS.sub("periods", maturity_heading(table, columns))  # "half-years" are no years
    around = " ".join(re.findall(r"\bin \w+", table.around))  # "Maturities in months"
    published = table.convention.maturity_unit
    told = published or time_unit(table.without_titles(heading)) or time_unit(heading) or time_unit(around)
    if told and told != "business days":  # of which markets count 250 to 260 to the year
        weigh_words("maturity_unit", told, table, [heading], vouched=bool(published))
        return told, "as the file says"
    has_unknown_unit = _WORD_IN_BRACKETS.search(heading) and max(counts) <= 12
    if told or has("periods?|steps?", heading) or has_unknown_unit or _unlike_years(counts):
        raise InputError(
            f"the maturities run from {min(counts):g} to {max(counts):g}, and nothing gives their unit for "
            f"certain; give maturity_unit= one of {listed(PER_YEAR)}, or the years of each in maturities="
        )
    return "years", "as no other unit is named"


def _unlike_years(counts: set[float]) -> bool:
    """Whether some maturities could as well count months, weeks or days."""
    if min(counts) >= 28 or max(counts) > 100:  # 30, 90, 180
        return True
    later = {count for count in counts if count > 12}
    in_quarters = len(later) > 1 and later & {18, 24} and all(count % 3 == 0 for count in later)  # 18, 24, 36
    skips_ten = {6, 9, 12} <= counts and 10 not in counts  # 1, 2, 3, 4, 5, 6, 9, 12
    usual_elsewhere = any(usual <= counts for usual in ({6, 12}, {12, 24}, {3, 6, 9}, {13, 26}, {30, 90}))
    has_round_years = counts & {5, 10, 20}
    return bool(in_quarters or skips_ten or (usual_elsewhere and not has_round_years))


def build(
    table: Table, columns: Columns, series: list[Series], points: list[Point]
) -> tuple[Curve, list[str]]:
    """The curve through the points, and notes of what their values were taken to be."""
    valued = [point for point in points if not point.missing]
    cells, times = [point.cell for point in valued], np.array([point.years for point in valued])
    numbers, own_units = numbers_in(table, cells)
    labels = [s.label for s in series]
    kind, why, published = settle("kind", table, series)
    compounding, how, vouched = _compounding(table, series)
    if not kind and compounding in ("continuous", "simple") and not has("^forward rates?", labels[0]):
        kind, why = "spot", f"as that is what {compounding} compounding describes"
    if kind is None:
        raise InputError(
            "nothing says whether the values are spot rates or par yields; give kind= one of "
            f"{listed(_KINDS)}, and for rates compounding= one of {listed(WORDS['compounding'])}"
        )
    notes = [f"The values are {_KINDS[kind]}{_METHODS.get(kind, '')}, {why}"]
    if series[0].kind not in ("discount", "price"):  # those may stand under any curve's title
        weigh_words("kind", kind, table, labels, published)

    if kind in ("discount", "price"):
        others = [table.plain_names[j] for j in table.numeric - {j for _, j in cells}]
        if kind == "price" and any(has("coupons?|cpn", name) and not has("zero", name) for name in others):
            raise InputError("it has a column of coupons; give prices of zero-coupon bonds, or par yields")
        face = 100 if np.mean(numbers > 2) >= 0.5 or any(own_units) else 1
        _check_prices(table, cells, times, numbers, face)
        if face > 1:
            notes.append("They are per 100, as their size shows")
        return Curve(times[times > 0], numbers[times > 0] / face), notes

    if kind == "forward":
        _check_forwards(table, columns, points)
    _check_near_100(table, valued, numbers, own_units[0] or settle("units", table, series).value)
    options = _COUPONS if kind == "par" else WORDS["compounding"]
    if compounding is None or compounding not in options:
        raise InputError(
            f"the compounding of these {_KINDS[kind]} is {compounding or 'in doubt'}; "
            f"give compounding= one of {listed(options)}"
        )
    weigh_words("compounding", compounding, table, labels, vouched)
    rates, decided = decimals(table, series, cells, family=series)
    notes += [f"Compounding is {compounding}, {how}", decided]
    if times[0] == 0:
        times, rates = times[1:], rates[1:]
        notes.append("The rate at maturity 0 discounts nothing")
    return _from_rates(times, rates, kind, compounding), notes


def _check_near_100(table: Table, points: list[Point], numbers: Array, units: str | None) -> None:
    """Refuse what looks like the price of a bond or of a futures contract, and not like a rate."""
    near, low = (numbers > 80) & (numbers < 102), numbers < 25
    cell = f"{table.place(*points[near.argmax()].cell)} is {numbers[near.argmax()]:g}"
    if units in (None, "percent") and near.any() and low.any() and (near | low).all():
        others = _naming({point: point.years for point in compress(points, low)})
        doubt = f"{cell}, and may be a futures price; to leave the price out, empty it or give {others}"
        if units is None:  # else it is said to be a rate, and in a crisis it could be
            raise InputError(f"{doubt}. If it is a rate, give units=")
        table.doubts.append(doubt)
    elif units is None and near[0]:
        advice = "give kind='price' for zero-coupon bonds, or else units='percent' or units='bp'"
        raise InputError(f"{cell}, which looks more like a price than a rate; {advice}")


def _from_rates(times: Array, rates: Array, kind: str, compounding: str) -> Curve:
    if kind == "par":
        return Curve.from_par_yields(times, rates, _COUPONS[compounding])
    if kind == "forward":
        growth = log_growth(rates, np.diff(times, prepend=0), compounding)
        return Curve(times, np.exp(-growth.cumsum()))
    return Curve.from_zero_rates(times, rates, compounding)


def _compounding(table: Table, series: list[Series]) -> Decision:
    """The compounding. A bare "(quarterly)" gives it, unless that could say how often the dates come."""
    decision = settle("compounding", table, series)
    if decision.value or len(set(table.dates.values())) > 1:
        return decision
    frequencies = {word for s in series for word in _FREQUENCY.findall(s.label)}
    return Decision(frequencies.pop(), "as the heading says") if len(frequencies) == 1 else decision


def _check_prices(table: Table, cells: list[Cell], times: Array, prices: Array, face: int) -> None:
    """Refuse a price per `face` that no zero-coupon bond could have."""
    steps = np.diff(times, prepend=0).clip(min=1e-9)  # the first maturity may be 0
    forwards = np.diff(np.log(prices.clip(min=1e-300) / face), prepend=0) / steps
    wrong = (prices <= 0) | (prices > 2 * face) | (abs(forwards) > 1)
    if wrong.any():
        raise InputError(
            f"{table.place(*cells[wrong.argmax()])} is {prices[wrong.argmax()]:g}; give a positive price per "
            f"{face} that implies a rate within 100% a year, or give another kind="
        )


def _check_forwards(table: Table, columns: Columns, points: list[Point]) -> None:
    """Refuse forward rates unless each runs from the maturity before its own, and the first from today."""
    series = points[0].series
    convention = series.convention
    if convention.unusable or has(r"instantaneous|inst", f"{series.label} {table.title}"):
        what = convention.unusable or "instantaneous forward rates"
        raise InputError(f"it holds {what}, which fix no discount factors; choose spot rates or par yields")
    if convention.publisher and (series.kind or stated("kind", table.title)) in ("spot", "par"):
        raise InputError(f"{convention.publisher} does not publish these as forward rates; leave kind out")
    if gaps := [point.cell for point in points if point.missing]:
        raise InputError(f"{table.place(*gaps[0])} has no forward rate, and later ones need it; fill it in")
    by_start = has("starting|beginning|ahead", series.label) and not table.request.maturities
    if points[0].years == 0 or by_start:
        raise InputError(_BY_START)
    for j, name in enumerate(table.plain_names):
        if j not in columns.values and has(START, name):
            _check_starts(table, columns, points, j)
    if table.request.maturities:  # the user has said where each ends
        return
    # Under "One-year forward" or "3M forward", the maturities must be that far apart.
    length = tenor_in(_in_digits(series.label))
    steps = np.diff([point.years for point in points], prepend=0)
    if columns.terms is not None and length and not np.allclose(steps, length.years, atol=0.02):
        raise InputError(f"its rates each last {length.years:g} years, unlike its steps; {_GIVE_ENDS}")


def _check_starts(table: Table, columns: Columns, points: list[Point], j: int) -> None:
    """In "Start,End,Forward", column `j` must start at 0, and go on with the end of the row before."""
    texts = [table.sheet.cell(point.row, j) for point in points]
    starts = [count_or_tenor(text) for text in texts]
    if starts[0]:
        raise InputError(f"it lists rates by their start, from {texts[0]}; add the rate that runs from today")
    first = points[0]
    per_year = (first.series.maturity or 1) / first.years if first.series.term.bare else 1  # 12 for months
    ends = per_year * np.array([0, *(point.years for point in points)])
    follow_on = j != columns.terms and np.allclose(np.array(starts, float), ends[:-1], atol=0.01)
    if not follow_on and not table.request.maturities:
        raise InputError(_BY_START)
