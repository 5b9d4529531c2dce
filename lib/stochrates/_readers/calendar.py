"""The dates in a history's index, and what their spacing says: holidays, gaps and lists of changes."""

import math
import reprlib
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from stochrates._core import checks
from stochrates._core.checks import Array, Flags, InputError

from .grid.dates import dates as read_dates

_YEAR = 365.25
_EPOCH = np.datetime64("1970-01-01T00:00:00")
_WEEKEND, _HOLIDAY = 5, 12  # the most days that a market closes for: at Easter, and at the lunar New Year
_GAP = 10  # a step this many times as long as those around it is a hole in the record


class Timing(NamedTuple):
    """The years in an average step, each step's length as a multiple of that, and which steps to use."""

    dt: float
    spans: Array
    usable: Flags
    notes: list[str]


def dates_of(rates: Any, dt: float | None) -> tuple[pd.Index | None, list[str]]:
    """The dates in a Series' index, in its own order, and notes on how they were read.

    An index that neither gives dates nor rises in equal steps gets a warning. If it still settles the
    order, numbers to sort by stand in place of the dates.
    """
    if not isinstance(rates, pd.Series):
        return None, []
    index, found = rates.index, None
    if isinstance(index, pd.MultiIndex):  # a level that never changes only names the series
        names = [k for k in range(index.nlevels) if index.unique(k).size == 1]
        index = index.droplevel(names[: index.nlevels - 1])
    with suppress(ValueError):
        found, notes = _dates(pd.Index(index.tolist()) if index.dtype in (object, "category") else index, dt)
        if found is None or isinstance(found, pd.DatetimeIndex):
            return found, notes
    trouble = f"the index of rates, {reprlib.repr(index[:4].tolist())}, does not settle their dates"
    remedy = 'date them with a DatetimeIndex, as from pd.to_datetime(labels, format="%d/%m/%Y")'
    if dt is None:
        raise InputError(f"{trouble}; give dt if they are oldest first in equal steps, or {remedy}")
    checks.warn(
        f"{trouble}, so they are taken {'as oldest first' if found is None else 'in order of date'} and "
        f"dt={dt:.3g} years apart; give rates.to_numpy(), oldest first, if that is right, or {remedy}"
    )
    return found, []


def _dates(index: pd.Index, dt: float | None) -> tuple[pd.Index | None, list[str]]:
    """As `dates_of`, but a doubt about the order is a ValueError."""
    if isinstance(index, pd.DatetimeIndex):
        local = index.tz_localize(None)  # but when the clocks go back, only the zone tells two hours apart
        return (local if local.is_unique and local.is_monotonic_increasing else index), []
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp(), []
    if isinstance(index, pd.TimedeltaIndex):
        return index + _EPOCH, ["The index holds durations, which are read as the time since 1970-01-01."]
    if isinstance(index, pd.RangeIndex) and index.step > 0 and (index.start < 1800 or index.stop > 2100):
        return None, []  # row numbers, though pandas may keep years in a RangeIndex too
    if index.dtype.kind not in "iuf":
        texts = [str(label) for label in index]
        dates = pd.to_datetime(texts, format="ISO8601", errors="coerce", utc=True).tz_localize(None)
        if not dates.hasnans or np.isnan(pd.to_numeric(texts, errors="coerce")).any():
            dates, notes = _written(texts) if dates.hasnans else (dates, [])
            return (dates if max(map(len, texts)) > len("2009-04") else _dates_or_order(dates, dt)), notes
    return _numbered(np.array(index, dtype=float), dt), []


def _written(texts: list[str]) -> tuple[pd.DatetimeIndex, list[str]]:
    days, notes = read_dates(texts, str, dayfirst=None)
    return pd.DatetimeIndex(np.array(days, dtype=_EPOCH.dtype)), [f"{note}." for note in notes]


def _numbered(numbers: Array, dt: float | None) -> pd.Index | None:
    """The dates in numbers such as 2009, 2009.75 or 20091001, or None for a count that rises evenly.

    Short of a whole date, they may be rounded or be row numbers, so they never overrule `dt`.
    """
    fractions, gaps, dates = numbers % 1, np.diff(numbers), None
    if not len(gaps):
        return None
    if numbers.min() >= 1600 and numbers.max() < 2200 and fractions.any():
        if fractions.max() > 0.45 or np.ptp(fractions) < 0.01:  # if not, 2009.4 may be the fourth quarter
            dates = pd.DatetimeIndex(_EPOCH + np.rint((numbers - 1970) * _YEAR * 86_400).astype(int))
    elif not fractions.any() and numbers.min() >= (1600 if numbers.max() < 2200 else 1600_01):
        with suppress(InputError):
            dates, _ = _written([f"{number:.0f}" for number in numbers])
    even = gaps.min() > 0 and np.ptp(gaps) <= 0.2 * gaps.max()
    counts = even and (dt is None or not fractions.any() or _agrees(dt, gaps.mean()))
    if dates is not None and (counts or dt is None or _agrees(dt, _days(dates.sort_values()).mean() / _YEAR)):
        return dates if numbers.max() > 1600_01_00 else _dates_or_order(dates, dt, rough=dt is not None)
    if counts:
        return None
    raise ValueError("the numbers fall, or are uneven, or count years at another pace than dt")


def _dates_or_order(dates: pd.DatetimeIndex, dt: float | None, rough: bool = False) -> pd.Index:
    """Only the order, if uneven dates may stand for equal steps: they are `rough`, or count no months."""
    days, last = _days(dates.unique().sort_values()), dates.month.max()
    quarters = 1 < last <= 4 and (dt is None or _agrees(dt, 1 / last))  # or halves of a year
    return pd.Index(dates.asi8) if (rough or quarters) and len(days) and not _ordinary(days).all() else dates


def _agrees(dt: float, years: float) -> bool:
    return 2 / 3 * years < dt < 3 / 2 * years  # 252 days a year may stand for 365


def lists_changes(rates: pd.Series, wanted: Flags) -> bool:
    """Whether uneven dates are those on which a rate was set, and not those on which it was observed.

    It takes two of three signs: the rate moves in round amounts, it hardly ever repeats, and the dates
    keep no rhythm. A rate that is set is also quoted to few digits.
    """
    days, changes = _days(rates.index)[wanted], np.diff(rates)[wanted]
    few_digits = _mostly_multiples(rates.to_numpy(), 0.00005)
    if len(days) < 2 or _ordinary(days).all() or not few_digits:
        return False
    like_the_last = _alike(days[1:], days[:-1])
    rhythm = _daily(days) or _ordinary(days).mean() >= 0.7 or like_the_last.mean() >= 0.7
    repeats = np.sum(changes == 0) > 1 + 0.05 * len(changes)
    return sum([in_round_amounts(changes), not repeats, not rhythm]) >= 2


def in_round_amounts(changes: Array) -> bool:
    """Whether a rate moves as central banks move theirs, by multiples of 5 basis points or more."""
    moves = np.abs(changes[changes != 0])
    smallest = max(moves.min(initial=1), 0.0005)
    return _mostly_multiples(moves, 0.0005, 0.00125, smallest)


def even_dates(dates: pd.DatetimeIndex, dt: float) -> pd.DatetimeIndex:
    """Dates `dt` years apart that reach the last of `dates`. Whole months fall on month ends."""
    count = math.ceil(_days(dates).sum() / _YEAR / dt)
    checks.array_size(f"holding the rates at dt={dt:g}", 25 * count)  # a fit keeps some 25 numbers a step
    months = round(12 * dt)
    if math.isclose(12 * dt, months, rel_tol=0.01):
        step, first = pd.offsets.MonthEnd(months), dates[0] + pd.offsets.MonthEnd(0)
    else:
        step, first = pd.Timedelta(seconds=max(round(dt * _YEAR * 86_400), 1)), dates[0]
    grid = pd.date_range(first, dates[-1] + step, freq=step, name=dates.name)
    return grid[: grid.searchsorted(dates[-1]) + 1]


def timing(dates: pd.DatetimeIndex, wanted: Flags, dt: float | None) -> Timing:
    """Equal steps if the dates follow a calendar. If not, each step has its own length."""
    days, notes = _days(dates), []
    gaps = wanted & _holes(days)
    if gaps.any():
        longest = np.argmax(np.where(gaps, days, 0))
        notes.append(
            f"Long gaps between the dates are left out: {gaps.sum():,}, of {days[gaps].sum() / _YEAR:.1f} "
            f"years in all. The longest is from {dates[longest]:%Y-%m-%d} to {dates[longest + 1]:%Y-%m-%d}. "
            "If the rate stood still in them, give hold=True."
        )
    usable, spans = wanted & ~gaps, np.ones(len(days))
    days = days[usable]
    if not len(days):  # the caller refuses so short a history
        return Timing(1.0, spans, usable, notes)
    ordinary, average = _ordinary(days), float(days.mean() / _YEAR)
    if not ordinary.all():
        instead = "" if dt is None else f" in years, in place of dt={dt:.3g}"
        notes.append(
            f"The dates are uneven, from {days.min():,.4g} to {days.max():,.4g} days apart, so each step is "
            f"given its own length{instead}. If they are the dates on which the rate changed, give hold=True."
        )
        if _daily(days):  # a weekend brings no more news than a night does
            days[ordinary] = days[ordinary].mean()
        spans[usable] = days / days.mean()
        return Timing(average, spans, usable, notes)
    if dt is not None and not _agrees(dt, average):
        notes.append(f"The dates are {average:.3g} years apart, and the fit takes dt={dt:.3g} as given.")
    return Timing(average if dt is None else dt, spans, usable, notes)


def _days(dates: pd.DatetimeIndex) -> Array:
    return np.array((dates[1:] - dates[:-1]) / pd.Timedelta(days=1))


def _holes(days: Array) -> Flags:
    """Which steps are far longer than those around them. A holiday is a hole only between hourly rates."""
    around = pd.Series(days).rolling(11, center=True, min_periods=1).median().to_numpy()
    holiday = (days <= _HOLIDAY) & (around > 0.9)
    return (days > _GAP * around) & ~holiday


def _daily(days: Array) -> bool:
    return bool(np.mean(days.round() == 1) >= 0.6)


def _ordinary(days: Array) -> Flags:
    """Which steps are the usual one, allowing for weekends, holidays and the lengths of the months."""
    if not _daily(days):
        return _alike(days, np.median(days))
    closures = (days > _WEEKEND) & (days <= _HOLIDAY)
    rare = closures.sum() <= max(2, 0.02 * len(days))
    return (days > 0.5) & (days <= (_HOLIDAY if rare else _WEEKEND))


def _alike(days: Array, usual: Any) -> Flags:
    """Which steps are within a fifth of the usual length, or as near as a holiday leaves a weekly date."""
    holiday = np.where(usual >= 7, 3, 0)
    return np.abs(days - usual) <= np.maximum(0.2 * usual, holiday)


def _mostly_multiples(values: Array, *units: float) -> bool:
    """Whether over 70% of the values are whole multiples of one or another of the units."""
    counts = np.divide.outer(values, units)
    whole = (np.abs(counts - counts.round()) < 0.01).any(axis=1)
    return bool(whole.sum() > 0.7 * len(values))
