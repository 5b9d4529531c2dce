"""What the spacing of a history's dates says about its steps: holidays, gaps and lists of changes."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from stochrates._core import checks
from stochrates._core.checks import Array, Flags, InputError

_YEAR = 365.25
_WEEKEND, _HOLIDAY = 5, 12  # the most days that a market closes for: at Easter, and at the lunar New Year
_GAP = 10  # a step this many times as long as those around it is a hole in the record


class Timing(NamedTuple):
    """The years in an average step, each step's length as a multiple of that, and which steps to use."""

    dt: float
    spans: Array
    usable: Flags
    notes: list[str]


def dates_of(rates: Any) -> pd.DatetimeIndex | None:
    """The dates of a Series that has them, whether as timestamps, periods, dates or ISO text."""
    if not isinstance(rates, pd.Series):
        return None
    dates = rates.index
    if isinstance(dates, pd.PeriodIndex):
        dates = dates.to_timestamp()
    elif dates.inferred_type in ("date", "datetime", "string"):
        dates = pd.to_datetime(dates, format="ISO8601", errors="coerce", utc=True).tz_localize(None)
        if dates.hasnans:
            return None
    if not isinstance(dates, pd.DatetimeIndex):
        return None
    if not dates.is_monotonic_increasing:
        raise InputError("rates has dates that are not in rising order; give rates.sort_index()")
    local = dates.tz_localize(None)
    return local if local.is_unique else dates  # when the clocks go back, only the zone tells two hours apart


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
    if dt is not None and not 2 / 3 < dt / average < 3 / 2:  # 252 days a year may stand for 365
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
