"""The outcomes of V under independent discrete years: all of them if they are few, or else in groups."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import special

from stochrates._core import checks
from stochrates._core.checks import Array

from ._distributions import rounding
from ._rates import Discrete

_ENUMERATED = 2**21  # the most outcomes that are listed one by one
GRAIN = 2e-5  # the probability in a group of merged outcomes


def _factors(rate: Discrete, sign: int) -> tuple[Array, Array]:
    """The values that G can take, and their chances."""
    rates, chances = rate._support()
    return (1 + rates) ** sign, chances


def every_outcome(rates: Sequence[Discrete], amounts: Array, sign: int) -> tuple[Array, Array] | None:
    """Every outcome and its chance, unless there are too many."""
    times = np.flatnonzero(np.append(amounts[:-1], 1))  # of each payment, and of the valuation
    gaps = [Counter(rates[start:end]) for start, end in pairwise(times.tolist())]  # years under each law
    sizes = {rate: len(rate._support()[0]) for rate in set(rates)}
    ways = 1
    for gap in gaps:
        for rate, years in gap.items():
            ways *= math.comb(years + sizes[rate] - 1, years)  # to share those years among its rates
    if ways > _ENUMERATED:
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
    # For each way to share out the factors so far: the years left, its product, and the log of its chance.
    left, products, logs = np.array([years]), np.ones(1), special.gammaln([years + 1])
    done = []
    for factor, probability in zip(factors[:-1], probabilities[:-1], strict=True):
        parent = np.repeat(np.arange(len(left)), left + 1)
        count = np.arange(len(parent)) - np.searchsorted(parent, parent)  # 0 to the years left, for each
        left, products = left[parent] - count, products[parent] * factor**count
        logs = logs[parent] + count * math.log(probability) - special.gammaln(count + 1)
        done.append((products[left == 0], logs[left == 0]))
        left, products, logs = left[left > 0], products[left > 0], logs[left > 0]
    # The last factor takes all the years that are left.
    logs = logs + left * math.log(probabilities[-1]) - special.gammaln(left + 1)
    products, logs = np.hstack([*done, (products * factors[-1] ** left, logs)])
    return products, np.exp(logs)


def merged_outcomes(rates: Sequence[Discrete], amounts: Array, sign: int) -> tuple[Array, Array]:
    """Follow the outcomes year by year, and keep their number down by merging unlikely neighbours."""
    values, chances = amounts[:1], np.ones(1)
    for rate, amount in zip(rates, amounts[1:], strict=True):
        factors, probabilities = _factors(rate, sign)
        # An unlikely rate passes on little of any error, so it can start from coarser groups.
        levels = np.log2(probabilities.max() / probabilities) // 2
        grown, weights = [], []
        for level in np.unique(levels):
            grain, chosen = GRAIN * 2**level, levels == level
            starts = np.diff((np.cumsum(chances) - chances / 2) // grain, prepend=-1) > 0
            alone = chances > grain  # such an outcome is a group by itself, and so keeps its exact value
            values, chances = _merge(values, chances, starts | alone | np.roll(alone, 1))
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
