"""Maximum likelihood for the Gaussian Euler step."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stochrates._core import checks
from stochrates._core.checks import Array, InputError

from . import _dates

MAX_EXPONENT = 5.0
_FEWEST_STEPS = 10
_NAMES = ("mean", "speed", "volatility", "exponent")


class Optimum(NamedTuple):
    """The four parameters, and the log-likelihood that they reach."""

    mean: float
    speed: float
    volatility: float
    exponent: float
    log_likelihood: float


class Steps(NamedTuple):
    """The steps of a history that a fit uses."""

    rates: pd.Series  # the whole history, on even dates if it was held
    starts: NDArray[np.intp]  # the place of each step's first rate
    levels: Array
    changes: Array
    dt: float
    spans: Array  # each step's length, as a multiple of dt
    left_out: int  # how many more start at or below zero
    notes: list[str]


def usable_steps(rates: Any, dt: float | None, exclude: Any, hold: bool | None, any_sign: bool) -> Steps:
    """The steps that are neither excluded, nor gaps in the dates, nor (unless `any_sign`) from zero."""
    values = checks.array("rates", rates)
    checks.decimal_rates("rates", values)
    dates = _dates.dates_of(rates)
    marks = np.zeros(len(values)) if exclude is None else checks.array("exclude", exclude)
    checks.same_length(rates=values, exclude=marks)
    if not np.isin(marks, (0, 1)).all():
        raise InputError("exclude has values other than True and False; give one of those for each rate")
    notes = []
    if dates is not None and dates.has_duplicates:
        twice = f"the date {dates[dates.duplicated()][0]:%Y-%m-%d} twice"
        if dt is None or hold:
            raise InputError(f"rates has {twice}; keep one rate for each date")
        dates, notes = None, [f"The history has {twice}, so its dates are ignored, and every step is dt."]
    history, wanted = pd.Series(values, dates), marks[:-1] + marks[1:] == 0
    if dates is None:
        if dt is None or hold:
            raise InputError("rates has no dates; give dt, such as 1 / 12 for months, and leave hold out")
        spans = np.ones(len(wanted))
    elif hold or (hold is None and _dates.lists_changes(history, wanted)):
        return _held_steps(history, dt or 1 / 12, marks, any_sign)
    else:
        dt, spans, wanted, notes = _dates.timing(dates, wanted, dt)
    used = wanted & (any_sign | (values[:-1] > 0))
    left_out = int(wanted.sum() - used.sum())
    if used.sum() < _FEWEST_STEPS:
        remedy = f", or exponent=0 to use the {left_out:,} that start at or below zero" * (left_out > 0)
        raise InputError(f"rates has {used.sum()} usable steps; give at least {_FEWEST_STEPS}{remedy}")
    levels = values[:-1][used]
    if np.ptp(levels) < 1e-9:
        raise InputError(f"rates stays at {levels[0]:g}; give a history in which the rate moves")
    changes = np.diff(values)[used]
    return Steps(history, np.flatnonzero(used), levels, changes, dt, spans[used], left_out, notes)


def _held_steps(history: pd.Series, dt: float, marks: Array, any_sign: bool) -> Steps:
    """The steps between even dates, on each of which the rate is the last one listed."""
    grid = _dates.even_dates(history.index, dt)
    latest = history.index.searchsorted(grid, side="right") - 1
    steps = usable_steps(history.iloc[latest].set_axis(grid), dt, marks[latest], False, any_sign)
    note = (
        f"The history is filled in: each of its {len(history):,} rates is held until the next date, and read "
        f"on {len(grid):,} even dates, {1 / dt:.3g} a year. If the rate moved in between, give hold=False."
    )
    return steps._replace(notes=[note])


def maximise(steps: Steps, exponent: float | None, reverts: bool) -> Optimum:
    """The best parameters. Given the exponent the rest is weighted least squares, so we search one number."""
    from scipy.optimize import minimize_scalar

    # A step of n times dt, divided by n, has the drift of one dt and 1 / n of its variance.
    levels, changes, dt = steps.levels, steps.changes / steps.spans, steps.dt
    logs, stretch = _logs(levels), np.log(steps.spans).sum() / 2

    def profile(power: float) -> Optimum:
        weights = np.exp(-2 * power * (logs - logs.min())) * steps.spans
        level, change = weights @ levels / weights.sum(), weights @ changes / weights.sum()
        pull, mean = 0.0, float(levels.mean())
        if reverts:
            gaps = level - levels
            pull = float(weights @ (gaps * (changes - change)) / max(weights @ gaps**2, 1e-300))
            mean = float(level + change / pull) if pull else math.inf
        errors = changes - (change + pull * (level - levels)) * reverts
        if np.abs(errors).max() < 1e-12:
            raise InputError("rates follows its drift exactly; give a history with some randomness in it")
        log_sd = math.log(np.mean(weights * errors**2)) / 2 - power * logs.min()
        value = -len(levels) * (math.log(2 * math.pi * math.e) / 2 + log_sd + power * logs.mean())
        return Optimum(mean, pull / dt, math.exp(log_sd) / math.sqrt(dt), power, float(value - stretch))

    if exponent is not None:
        return profile(exponent)
    scan = max(map(profile, np.linspace(0, MAX_EXPONENT, 21).tolist()), key=lambda x: x.log_likelihood)
    bounds = max(scan.exponent - 0.25, 0), min(scan.exponent + 0.25, MAX_EXPONENT)
    found = minimize_scalar(lambda x: -profile(x).log_likelihood, bounds=bounds, options={"xatol": 1e-8})
    return max(scan, profile(float(found.x)), key=lambda x: x.log_likelihood)


def standard_errors(best: Optimum, steps: Steps, held: set[str], robust: bool) -> dict[str, float]:
    """Of the parameters that are not `held`: from Fisher's information, or White's sandwich if `robust`."""
    levels, changes, dt = steps.levels, steps.changes, steps.dt * steps.spans
    logs, zero, one = _logs(levels), np.zeros_like(levels), np.ones_like(levels)
    sd = best.volatility * np.exp(best.exponent * logs) * np.sqrt(dt)
    shocks = (changes - best.speed * (best.mean - levels) * dt) / sd
    free = [name not in held for name in _NAMES]
    # How each parameter moves a step's mean, in deviations, and the logarithm of its deviation.
    shifts = (np.array([best.speed * one, best.mean - levels, zero, zero]) * dt / sd)[free]
    widens = np.array([zero, zero, one / best.volatility, logs])[free]
    information = shifts @ shifts.T + 2 * widens @ widens.T
    units = np.outer(*[np.sqrt(np.diag(information))] * 2)
    inverse = np.linalg.pinv(information / units) / units
    influence = inverse @ (shifts * shocks + widens * (shocks**2 - 1))
    variances = (influence**2).sum(axis=1) if robust else np.diag(inverse)
    return dict(zip((name for name in _NAMES if name not in held), np.sqrt(variances).tolist(), strict=True))


def _logs(levels: Array) -> Array:
    # Rates at or below zero come only with exponent 0, which ignores their logarithms.
    return np.log(np.maximum(levels, 1e-16))
