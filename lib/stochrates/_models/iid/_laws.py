"""The distribution of V = (...(a[0] G + a[1]) G + ...) G + a[n], where no amount a[t] is negative.

Each G is (1 + i) ** sign: a year's growth if sign is 1, its discount if it is -1. They are independent, and
`rates` holds the law of each i, in the order in which they act.
"""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import fft, special

from stochrates._core import checks
from stochrates._core.checks import Array, InputError

from ._rates import Discrete, Independent, LogNormal, finite, share

_ENUMERATED = 2**21  # the most outcomes that are listed one by one
_GRAIN = 2e-5  # the probability in a group of merged outcomes
_CELLS = 2**14  # the fewest cells in a grid
_MOST_CELLS = 2**21  # in a grid that is being refined
_ACCURACY = 1e-4  # in probability
_TAIL = 1e-12  # the probability that a grid leaves off at each end, each year
_SLACK = 1e-12  # the relative rounding error allowed in a sum of probabilities
_REMEDY = "a shorter term or payments in larger units"
_TOO_SMALL = "the value is too small to compute in floating point; give a shorter term"


class Atoms:
    """Finitely many values. A number within rounding error of one of them counts as equal to it.

    Where payments of both signs cancel, that error goes with `sizes`: the values if all were positive.
    """

    def __init__(self, values: Array, chances: Array, years: int, sizes: Array | None = None) -> None:
        order = np.argsort(values, kind="stable")
        self.values, chances = values[order], chances[order]
        nudged = self.values - rounding(years) * (self.values if sizes is None else sizes[order])
        self.nudged = np.minimum.accumulate(nudged[::-1])[::-1]
        # Each tail is summed from its own end, so that a tiny probability keeps its digits.
        below, above = np.cumsum(chances), np.cumsum(chances[::-1])
        self.below, self.above = np.append(0, below / below[-1]), np.append(above[::-1] / above[-1], 0)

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
            before = share((logs - logs[0]) / step, chances)
            size = len(before) + len(year) - 1
            padded = fft.next_fast_len(size, real=True)
            chances = fft.irfft(fft.rfft(before, padded) * fft.rfft(year, padded), padded)[:size].clip(0)
            chances /= chances.sum()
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


def law(rates: Sequence[Independent], amounts: Array, sign: int) -> Any:
    """An object with the cdf, sf and ppf of V, by the most exact method that is quick."""
    years = len(rates)
    cells = max(_CELLS, 500 * math.isqrt(years))  # each year adds an error of the order of 1 / cells ** 2
    rates, amounts = _without_certain_years(rates, amounts, sign)
    if not rates:
        return Atoms(amounts, np.ones(1), years)
    if len(discrete := [rate for rate in rates if isinstance(rate, Discrete)]) == len(rates):
        representable(*extremes(rates, amounts, sign))
        if exact := _enumerate(discrete, amounts, sign):
            return Atoms(*exact, years)
        # A grid blurs atoms, and two grids blur them differently. If they agree there are none of note.
        fine, coarse = Grid(rates, amounts, sign, 2 * cells), Grid(rates, amounts, sign, cells // 2)
        return fine if fine.gap(coarse) < _GRAIN else Atoms(*_follow(discrete, amounts, sign), years)
    lognormal = Counter(rate for rate in rates if isinstance(rate, LogNormal))
    if amounts[1:-1].any() or (len(rates) > 1 and lognormal.total() < len(rates)):
        same = len(set(rates)) == 1
        return Grid(rates, amounts, sign, cells) if same else _refined(rates, amounts, sign, cells)

    from scipy import stats  # slow to import, and only the closed forms need it

    if lognormal:
        median = amounts[0] * np.exp(sign * sum(count * rate.mu for rate, count in lognormal.items()))
        representable(median, median)
        sigma = math.hypot(*(rate.sigma * math.sqrt(count) for rate, count in lognormal.items()))
        return stats.lognorm(sigma, amounts[-1], median)
    low, high = rates[0]._range()
    if sign == 1:
        return stats.uniform(amounts[-1] + amounts[0] * (1 + low), amounts[0] * (high - low))
    return stats.truncpareto(1, (1 + high) / (1 + low), amounts[-1], amounts[0] / (1 + high))  # 1 / uniform


def extremes(rates: Sequence[Independent], amounts: Array, sign: int) -> tuple[float, float]:
    """The least and the greatest that V can be."""
    ends = np.full(2, amounts[0])
    for rate, amount in zip(rates, amounts[1:], strict=True):
        if isinstance(rate, LogNormal) and rate.sigma > 0:
            ends = np.array([amount, math.inf])
        else:
            ends = ends * np.sort((1 + np.array(rate._range())) ** sign) + amount
    return ends[0], ends[1]


def _without_certain_years(
    rates: Sequence[Independent], amounts: Array, sign: int
) -> tuple[list[Independent], Array]:
    """The same V over its uncertain years alone. A known factor scales every amount before it."""
    certain = [rate for rate in set(rates) if np.ptp(rate._range()) <= rounding(len(rates))]
    factors = {rate: (1 + rate.mean()) ** sign for rate in certain}
    kept = amounts[:1]
    for rate, amount in zip(rates, amounts[1:], strict=True):
        if rate in factors:
            kept = kept * factors[rate]
            kept[-1] += amount
        else:
            kept = np.append(kept, amount)
    finite("the value", kept.max(), _REMEDY)
    uncertain = [rate for rate in rates if rate not in factors]
    if uncertain and kept[0] == 0:
        raise InputError(_TOO_SMALL)
    return uncertain, kept


def _refined(rates: Sequence[Independent], amounts: Array, sign: int, cells: int) -> Grid:
    """A grid that a coarser one confirms. Unlike laws can make peaks that are narrow beside the range."""
    coarse, cells = Grid(rates, amounts, sign, cells // 2), 2 * cells
    while cells <= _MOST_CELLS:
        fine = Grid(rates, amounts, sign, cells)
        if fine.gap(coarse) < _ACCURACY:
            return fine
        coarse, cells = fine, 4 * cells
    raise InputError(
        "rate mixes discrete years with continuous ones that barely spread the value, and cdf, sf and ppf "
        "cannot resolve its peaks; give those years as Discrete too, or use mean, var and moment"
    )


def rounding(years: int) -> float:
    """The most by which two ways of computing one outcome differ, relative to its size."""
    return 4 * (years + 1) * math.ulp(1)


def representable(least: float, greatest: float) -> None:
    """Refuse values that have overflowed or underflowed."""
    finite("the value", greatest, _REMEDY)
    if least < 1e-300:
        raise InputError(_TOO_SMALL)


def _factors(rate: Discrete, sign: int) -> tuple[Array, Array]:
    """The values that G can take, and their chances."""
    rates, chances = rate._support()
    return (1 + rates) ** sign, chances


def _enumerate(rates: Sequence[Discrete], amounts: Array, sign: int) -> tuple[Array, Array] | None:
    """Every outcome and its chance, unless there are too many."""
    times = np.flatnonzero(np.append(amounts[:-1], 1))  # of each payment, and of the valuation
    gaps = [Counter(rates[start:end]) for start, end in pairwise(times.tolist())]  # years under each law
    sizes = {rate: len(rate._support()[0]) for rate in set(rates)}
    ways = (math.comb(years + sizes[rate] - 1, years) for gap in gaps for rate, years in gap.items())
    if math.prod(ways) > _ENUMERATED:
        return None
    values, chances = amounts[:1], np.ones(1)
    for gap, amount in zip(gaps, amounts[times[1:]], strict=True):
        for rate, years in gap.items():
            growth, weights = _multinomial(*_factors(rate, sign), years)
            values, chances = np.outer(growth, values).ravel(), np.outer(weights, chances).ravel()
        values = values + amount
    return values, chances


def _multinomial(factors: Array, probabilities: Array, years: int) -> tuple[Array, Array]:
    """The products of `years` factors, and their chances. Only the count of each factor matters."""
    left, products, logs = np.array([years]), np.ones(1), special.gammaln([years + 1])
    done = []
    for factor, probability in zip(factors[:-1], probabilities[:-1], strict=True):
        parent = np.repeat(np.arange(len(left)), left + 1)
        count = np.arange(len(parent)) - np.searchsorted(parent, parent)  # 0 to the years left, for each
        left, products = left[parent] - count, products[parent] * factor**count
        logs = logs[parent] + count * math.log(probability) - special.gammaln(count + 1)
        done.append((products[left == 0], logs[left == 0]))
        left, products, logs = left[left > 0], products[left > 0], logs[left > 0]
    logs = logs + left * math.log(probabilities[-1]) - special.gammaln(left + 1)
    products, logs = np.hstack([*done, (products * factors[-1] ** left, logs)])
    return products, np.exp(logs)


def _follow(rates: Sequence[Discrete], amounts: Array, sign: int) -> tuple[Array, Array]:
    """Follow the outcomes year by year, and keep their number down by merging unlikely neighbours."""
    values, chances = amounts[:1], np.ones(1)
    for rate, amount in zip(rates, amounts[1:], strict=True):
        factors, probabilities = _factors(rate, sign)
        # An unlikely rate passes on little of any error, so it can start from coarser groups.
        levels = np.log2(probabilities.max() / probabilities) // 2
        grown, weights = [], []
        for level in np.unique(levels):
            # An outcome that is likelier than the grain stays alone, and so keeps its exact value.
            grain, chosen = _GRAIN * 2**level, levels == level
            starts = np.diff((np.cumsum(chances) - chances / 2) // grain, prepend=-1) > 0
            values, chances = _merge(
                values, chances, starts | (chances > grain) | np.roll(chances > grain, 1)
            )
            checks.array_size("this number of rates", 8 * int(chosen.sum()) * len(values))
            grown.append(np.outer(factors[chosen], values).ravel() + amount)
            weights.append(np.outer(probabilities[chosen], chances).ravel())
        values, chances = np.concatenate(grown), np.concatenate(weights)
        order = np.argsort(values, kind="stable")  # quick, since it merges runs that are already sorted
        order = order[chances[order] > 0]
        values, chances = values[order], chances[order]
        distinct = np.diff(values, prepend=-np.inf) > rounding(len(amounts) - 1) * values
        values, chances = _merge(values, chances, distinct)
    return values, chances


def _merge(values: Array, chances: Array, starts: Any) -> tuple[Array, Any]:
    """Replace each run of outcomes, from one start to the next, by a single outcome at its mean."""
    if starts.all():
        return values, chances
    first, group = values[starts], np.cumsum(starts) - 1
    total = np.bincount(group, chances)
    return first + np.bincount(group, chances * (values - first[group])) / total, total
