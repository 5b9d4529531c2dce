"""The steps of an observed history that a fit can use, and the parameters that make them likeliest."""

import math
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stochrates._core import checks
from stochrates._core.checks import Array, InputError
from stochrates._readers import calendar

from ._formulas import MAX_EXPONENT, Parameters

_FEWEST_STEPS = 10

#: What a search lets the drift be: any line that the exponent allows, a pull towards a mean of 0, or nothing.
Drift = Literal["free", "to zero", "none"]


class History(NamedTuple):
    """The steps of a history that a fit uses."""

    rates: pd.Series  # the whole history, on even dates if it was held
    starts: NDArray[np.intp]  # the place of each step's first rate
    levels: Array
    changes: Array
    dt: float
    spans: Array  # each step's length, as a multiple of dt
    left_out: int  # how many more start at or below zero
    notes: list[str]


def usable_steps(rates: Any, dt: float | None, exclude: Any, hold: bool | None, any_sign: bool) -> History:
    """The steps that are neither excluded, nor gaps in the dates, nor (unless `any_sign`) from zero."""
    values = checks.array("rates", rates)
    checks.decimal_rates("rates", values)
    dates, notes = calendar.dates_of(rates, None if hold else dt)  # a held history may have any spacing
    marks = _marks(exclude, values)
    if dates is not None and not dates.is_monotonic_increasing:
        order = _oldest_first(dates, rates.index)
        dates, values, marks = dates[order], values[order], marks[order]
        notes.append("The rates were not oldest first, and have been put in order of date.")
    wanted = marks[:-1] + marks[1:] == 0

    if not isinstance(dates, pd.DatetimeIndex):  # the index gave the order at most
        dates = None
    elif dates.has_duplicates:
        twice = f"the date {dates[dates.duplicated()][0]:%Y-%m-%d} twice"
        if dt is None or hold:
            raise InputError(f"rates has {twice}; keep one rate for each date")
        notes.append(f"The history has {twice}, so its dates are ignored, and every step is dt.")
        dates = None
    history = pd.Series(values, dates)

    if dates is None:
        if dt is None or hold:
            raise InputError("rates has no dates; give dt, such as 1 / 12 for months, and leave hold out")
        spans = np.ones(len(wanted))
    elif hold or (hold is None and calendar.lists_changes(history, wanted)):
        return _held_steps(history, dt or 1 / 12, marks, any_sign, notes)
    else:
        dt, spans, wanted, on_spacing = calendar.timing(dates, wanted, dt)
        notes += on_spacing

    used = wanted if any_sign else wanted & (values[:-1] > 0)
    left_out = int(wanted.sum() - used.sum())
    if used.sum() < _FEWEST_STEPS:
        remedy = f"give at least {_FEWEST_STEPS}"
        if left_out:
            remedy += f", or exponent=0 to use the {left_out:,} that start at or below zero"
        raise InputError(f"rates has {used.sum()} usable steps; {remedy}")
    levels, changes = values[:-1][used], np.diff(values)[used]
    if np.ptp(levels) < 1e-9:
        raise InputError(f"rates stays at {levels[0]:g}; give a history in which the rate moves")
    return History(history, np.flatnonzero(used), levels, changes, dt, spans[used], left_out, notes)


def _oldest_first(dates: pd.Index, index: pd.Index) -> NDArray[np.intp]:
    """The order of the `dates` that were read from `index`. Text cannot be sorted until it has been read."""
    if dates.hasnans:
        raise InputError("rates has a missing date; give rates[rates.index.notna()]")
    if isinstance(index, pd.DatetimeIndex):
        raise InputError("rates has dates that are not in rising order; give rates.sort_index()")
    if dates.is_monotonic_decreasing:  # so rates that share a date are newest first too
        return np.arange(len(dates))[::-1]
    if dates.has_duplicates:
        raise InputError("rates has dates that repeat and are out of order; keep one rate for each date")
    return dates.argsort()


def _marks(exclude: Any, rates: Array) -> Array:
    """1 for each rate that is excluded, and 0 for the others."""
    marks = np.zeros(len(rates)) if exclude is None else checks.array("exclude", exclude)
    checks.same_length(rates=rates, exclude=marks)
    if not np.isin(marks, (0, 1)).all():
        raise InputError("exclude has values other than True and False; give one of those for each rate")
    return marks


def _held_steps(history: pd.Series, dt: float, marks: Array, any_sign: bool, notes: list[str]) -> History:
    """The steps between even dates, on each of which the rate is the last one listed."""
    grid = calendar.even_dates(history.index, dt)
    latest = history.index.searchsorted(grid, side="right") - 1
    filled = history.iloc[latest].set_axis(grid)
    steps = usable_steps(filled, dt, marks[latest], hold=False, any_sign=any_sign)
    note = (
        f"The history is filled in: each of its {len(history):,} rates is held until the next date, and read "
        f"on {len(grid):,} even dates, {1 / dt:.3g} a year. If the rate moved in between, give hold=False."
    )
    return steps._replace(notes=[*notes, note])


@dataclass(frozen=True)
class Optimum(Parameters):
    """The four parameters, and the log-likelihood that they reach."""

    log_likelihood: float


def maximise(steps: History, exponent: float | None, drift: Drift) -> Optimum:
    """The best parameters. Given the exponent the rest is weighted least squares, so we search one number."""
    from scipy.optimize import minimize_scalar

    # A step of n times dt, divided by n, has the drift of one dt and 1 / n of its variance.
    levels, changes, dt = steps.levels, steps.changes / steps.spans, steps.dt
    logs = _logs(levels)
    stretch = np.log(steps.spans).sum() / 2  # what unequal steps take from the log-likelihood

    def profile(power: float) -> Optimum:
        """The best parameters with this exponent."""
        weights = np.exp(-2 * power * (logs - logs.min())) * steps.spans
        if drift == "free":  # regress the changes on the levels
            level = weights @ levels / weights.sum()
            change = weights @ changes / weights.sum()
            gaps = level - levels
            pull = float(weights @ (gaps * (changes - change)) / max(weights @ gaps**2, 1e-300))
            mean = float(level + change / pull) if pull else math.inf
            errors = changes - (change + pull * gaps)
        # Under a positive exponent the drift at zero cannot point down. The best line then passes through 0.
        if drift != "free" or (power > 0 and change + pull * level < 0):
            pull = 0.0 if drift == "none" else -float(weights @ (levels * changes) / (weights @ levels**2))
            pull = max(0.0, pull) if drift == "to zero" else pull
            mean, errors = 0.0 if pull else float(levels.mean()), changes + pull * levels
        if np.abs(errors).max() < 1e-12:
            raise InputError("rates follows its drift exactly; give a history with some randomness in it")
        log_sd = math.log(np.mean(weights * errors**2)) / 2 - power * logs.min()
        value = -len(levels) * (math.log(2 * math.pi * math.e) / 2 + log_sd + power * logs.mean())
        return Optimum(mean, pull / dt, math.exp(log_sd) / math.sqrt(dt), power, float(value - stretch))

    if exponent is not None:
        return profile(exponent)
    # Scan the exponents by quarters, and then search around the best of them.
    quarters = [profile(power) for power in np.linspace(0, MAX_EXPONENT, 21).tolist()]
    scan = max(quarters, key=lambda x: x.log_likelihood)
    bounds = max(scan.exponent - 0.25, 0), min(scan.exponent + 0.25, MAX_EXPONENT)
    found = minimize_scalar(lambda x: -profile(x).log_likelihood, bounds=bounds, options={"xatol": 1e-8})
    return max(scan, profile(float(found.x)), key=lambda x: x.log_likelihood)


def standard_errors(best: Optimum, steps: History, held: set[str], robust: bool) -> dict[str, float]:
    """Of the parameters that are not `held`: from Fisher's information, or White's sandwich if `robust`."""
    levels, changes, dt = steps.levels, steps.changes, steps.dt * steps.spans
    logs, zero, one = _logs(levels), np.zeros_like(levels), np.ones_like(levels)
    sd = best.volatility * np.exp(best.exponent * logs) * np.sqrt(dt)
    shocks = (changes - best.speed * (best.mean - levels) * dt) / sd
    # How each parameter moves a step's mean, and the logarithm of its deviation.
    effects = {
        "mean": (best.speed * one, zero),
        "speed": (best.mean - levels, zero),
        "volatility": (zero, one / best.volatility),
        "exponent": (zero, logs),
    }
    free = [name for name in effects if name not in held]
    shifts = np.array([effects[name][0] for name in free]) * dt / sd
    widens = np.array([effects[name][1] for name in free])

    information = shifts @ shifts.T + 2 * widens @ widens.T
    sizes = np.sqrt(np.diag(information))
    units = np.outer(sizes, sizes)  # the parameters differ in scale, so we invert in units of each
    inverse = np.linalg.pinv(information / units) / units
    if robust:
        scores = shifts * shocks + widens * (shocks**2 - 1)
        variances = ((inverse @ scores) ** 2).sum(axis=1)
    else:
        variances = np.diag(inverse)
    return dict(zip(free, np.sqrt(variances).tolist(), strict=True))


def _logs(levels: Array) -> Array:
    # Rates at or below zero come only with exponent 0, which ignores their logarithms.
    return np.log(np.maximum(levels, 1e-16))
