"""Checks on a market model's arguments. Each returns a clean value, or names what is wrong."""

from typing import Any

import numpy as np

from stochrates._core import checks
from stochrates._core.checks import Array, InputError

MAX_YEARS = 500
TIME_SLACK = 1e-9  # years: dates closer than this are the same date
_ROUNDING = 1e-10


def date_index(name: str, date: float, dates: Array, kind: str) -> int:
    """The position of `date` among the model's `dates`."""
    gaps = abs(dates - date)
    if gaps.min() > TIME_SLACK:
        nearest = " or ".join(f"{near:.12g}" for near in np.sort(dates[np.argsort(gaps)[:2]]))
        raise InputError(f"{name} is {date:.12g}; give one of the model's {kind}, such as {nearest}")
    return int(gaps.argmin())


def dated_forwards(times: Any, forwards: Any) -> tuple[Array, Array]:
    times = checks.array("times", times, at_least=0, at_most=MAX_YEARS)
    forwards = checks.array("forwards", forwards)
    n = checks.integer("the number of forwards", len(forwards), at_most=checks.MAX_FORWARDS)
    checks.increasing("times", times)
    if times[0] != 0 or len(times) != n + 1:
        raise InputError(
            f"times has {len(times)} dates from {times[0]:g}, for {n} forwards; give {n + 1} dates "
            "from 0: each forward's reset, and then the last payment"
        )
    checks.decimal_rates("forwards", forwards)
    return times, forwards


def valid_displacement(values: Any, forwards: Array, accruals: Array) -> Array | float:
    shifts = for_each_forward("displacement", values, len(forwards))
    if abs(shifts).max() >= 1:
        largest = shifts[abs(shifts).argmax()]
        raise InputError(
            f"displacement is {largest:g}; it is a decimal, so write {largest / 100:g} for {largest:g}%"
        )
    i = (forwards + shifts).argmin()
    if forwards[i] + shifts[i] <= 0:
        raise InputError(
            f"forwards[{i}] is {forwards[i]:g}; the model is lognormal, so give rates above "
            f"{-shifts[i]:zg}, or a displacement above {-forwards[i]:zg}, such as "
            f"displacement={0.02 - forwards[i]:.2f}"
        )
    i = (shifts * accruals).argmax()
    if shifts[i] * accruals[i] >= 1:
        raise InputError(
            f"displacement is {shifts[i]:g}, so a loan at forwards[{i}] could lose more than its principal; "
            f"give less than {1 / accruals[i]:g}"
        )
    return shifts if np.ndim(values) else float(shifts[0])


def for_each_forward(name: str, values: Any, n: int, **bounds: float) -> Array:
    values = checks.array(name, values, ndim=None, at_most=1e6, **bounds)
    if values.shape not in ((), (n,)):
        raise InputError(
            f"{name} has the shape {values.shape}; give one number, or one for each of {n} forwards"
        )
    return np.broadcast_to(values, n)


def valid_correlation(values: Any, n: int) -> Array:
    matrix = checks.array("correlation", values, ndim=2, at_least=-1 - _ROUNDING, at_most=1 + _ROUNDING)
    if matrix.shape != (n, n):
        raise InputError(
            f"correlation has the shape {matrix.shape}; give a row and a column for each of {n} forwards"
        )
    not_one = abs(np.diag(matrix) - 1) > _ROUNDING
    if not_one.any():
        i = not_one.argmax()
        raise InputError(f"correlation[{i}, {i}] is {matrix[i, i]:.12g}; give ones on the diagonal")
    lopsided = abs(matrix - matrix.T) > _ROUNDING
    if lopsided.any():
        i, j = np.argwhere(lopsided)[0]
        raise InputError(
            f"correlation[{i}, {j}] is {matrix[i, j]:.12g} and correlation[{j}, {i}] is {matrix[j, i]:.12g}; "
            "give a symmetric matrix"
        )
    smallest = np.linalg.eigvalsh(matrix)[0]
    if smallest < -_ROUNDING * n:
        raise InputError(
            f"correlation has the smallest eigenvalue {smallest:.3g}, so some mix of the forwards would have "
            "a negative variance; give a positive semi-definite matrix"
        )
    return matrix
