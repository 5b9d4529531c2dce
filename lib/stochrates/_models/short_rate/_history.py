"""The steps of an observed history that a fit can use."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stochrates._core import checks
from stochrates._core.checks import Array, InputError

from . import _dates

_FEWEST_STEPS = 10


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
    marks = _marks(exclude, values)
    wanted = marks[:-1] + marks[1:] == 0

    notes = []
    if dates is not None and dates.has_duplicates:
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
    elif hold or (hold is None and _dates.lists_changes(history, wanted)):
        return _held_steps(history, dt or 1 / 12, marks, any_sign)
    else:
        dt, spans, wanted, notes = _dates.timing(dates, wanted, dt)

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
    return Steps(history, np.flatnonzero(used), levels, changes, dt, spans[used], left_out, notes)


def _marks(exclude: Any, rates: Array) -> Array:
    """1 for each rate that is excluded, and 0 for the others."""
    marks = np.zeros(len(rates)) if exclude is None else checks.array("exclude", exclude)
    checks.same_length(rates=rates, exclude=marks)
    if not np.isin(marks, (0, 1)).all():
        raise InputError("exclude has values other than True and False; give one of those for each rate")
    return marks


def _held_steps(history: pd.Series, dt: float, marks: Array, any_sign: bool) -> Steps:
    """The steps between even dates, on each of which the rate is the last one listed."""
    grid = _dates.even_dates(history.index, dt)
    latest = history.index.searchsorted(grid, side="right") - 1
    filled = history.iloc[latest].set_axis(grid)
    steps = usable_steps(filled, dt, marks[latest], hold=False, any_sign=any_sign)
    note = (
        f"The history is filled in: each of its {len(history):,} rates is held until the next date, and read "
        f"on {len(grid):,} even dates, {1 / dt:.3g} a year. If the rate moved in between, give hold=False."
    )
    return steps._replace(notes=[note])
