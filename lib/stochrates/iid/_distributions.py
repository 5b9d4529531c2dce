"""Two ways to hold the distribution of V. Like SciPy's distributions, each has a cdf, an sf and a ppf."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import fft

from stochrates._core.checks import Array, InputError

from ._rates import Independent, finite, share

_TAIL = 1e-12  # the probability that a grid leaves off at each end, each year
_SLACK = 1e-12  # the relative rounding error allowed in a sum of probabilities
TOO_SMALL = "the value is too small to compute in floating point; give a shorter term"


class Distribution(NamedTuple):
    """An object with the cdf, sf and ppf of V, and the least and the greatest that V can be."""

    law: Any
    least: float
    greatest: float


class Atoms:
    """Finitely many values. A number within rounding error of one of them counts as equal to it.

    Where payments of both signs cancel, that error goes with `sizes`: the values if all were positive.
    """

    def __init__(self, values: Array, chances: Array, years: int, sizes: Array | None = None) -> None:
        order = np.argsort(values, kind="stable")
        self.values, chances = values[order], chances[order]
        nudged = self.values - rounding(years) * (self.values if sizes is None else sizes[order])
        self.nudged = np.minimum.accumulate(nudged[::-1])[::-1]  # kept in rising order
        # Each tail is summed from its own end, so that a tiny probability keeps its digits.
        below, above = np.cumsum(chances), np.cumsum(chances[::-1])
        self.below = np.append(0, below / below[-1])
        self.above = np.append(above[::-1] / above[-1], 0)

    def cdf(self, x: Array) -> Any:
        return self.below[np.searchsorted(self.nudged, x, side="right")]

    def sf(self, x: Array) -> Any:
        return self.above[np.searchsorted(self.nudged, x, side="right")]

    def ppf(self, q: Array) -> Any:
        return self.values[np.searchsorted(self.below[1:], q * (1 - _SLACK))]


class Grid:
    """The law of V, from the probabilities of ln(V - a[n]) on a grid that moves with it year by year."""

    def __init__(self, rates: Sequence[Independent], amounts: Array, sign: int, cells: int) -> None:
        logs, chances = np.array([-np.inf]), np.ones(1)
        for rate, amount in zip(rates, amounts[:-1], strict=True):
            logs = np.logaddexp(logs, math.log(amount)) if amount else logs
            lowest, highest = np.log1p(rate._range())
            span = highest - lowest + logs[-1] - logs[0]
            if highest - lowest < span / cells:  # a year narrower than a cell only shifts the grid
                lowest = highest = math.log1p(rate.mean())
                step, year = span / cells, np.ones(1)
            else:
                # The step fits the range of the force a whole number of times, so its edges stay sharp.
                count = math.ceil(cells * (highest - lowest) / span)
                forces, step = np.linspace(lowest, highest, count + 1, retstep=True)
                year = rate._weights(forces)[::sign]
            chances = _convolve(share((logs - logs[0]) / step, chances), year)
            first, last = np.searchsorted(np.cumsum(chances), [_TAIL, 1 - _TAIL])
            chances = chances[first : last + 1]
            logs = logs[0] + min(sign * lowest, sign * highest) + step * (first + np.arange(len(chances)))
        below = np.append(0, np.cumsum(chances))
        self.below, self.shift = below / below[-1], amounts[-1]
        self.edges = np.append(logs - step / 2, logs[-1] + step / 2)

    def cdf(self, x: Array) -> Any:
        return np.interp(np.log(np.maximum(x - self.shift, 0)), self.edges, self.below)

    def sf(self, x: Array) -> Any:
        return 1 - self.cdf(x)

    def ppf(self, q: Array) -> Any:
        return np.exp(np.interp(q, self.below, self.edges)) + self.shift

    def gap(self, other: "Grid") -> float:
        """The most by which another grid differs from this one, in probability."""
        return np.abs(np.interp(self.edges, other.edges, other.below) - self.below).max()


def _convolve(first: Array, second: Array) -> Array:
    """The chances of the sum of two independent whole numbers, from weights for each."""
    size = len(first) + len(second) - 1
    padded = fft.next_fast_len(size, real=True)
    weights = fft.irfft(fft.rfft(first, padded) * fft.rfft(second, padded), padded)[:size].clip(0)
    return weights / weights.sum()


def rounding(years: int) -> float:
    """The most by which two ways of computing one outcome differ, relative to its size."""
    return 4 * (years + 1) * math.ulp(1)


def representable(least: float = 1, greatest: float = 1) -> None:
    """Refuse values that have overflowed or underflowed."""
    finite("the value", greatest, "a shorter term or payments in larger units")
    if least < 1e-300:
        raise InputError(TOO_SMALL)
