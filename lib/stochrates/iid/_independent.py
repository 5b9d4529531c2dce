"""V when every year's rate is drawn afresh. `rates` holds the law of each, in the order in which they act."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import special
from scipy.special import binom

from stochrates._core import checks
from stochrates._core.checks import Array, InputError

from ._distributions import TOO_SMALL, Atoms, Distribution, Grid, representable, rounding
from ._rates import Discrete, Independent, LogNormal

_CELLS = 2**14  # the fewest cells in a grid
_MOST_CELLS = 2**21  # in a grid that is being refined
_ACCURACY = 1e-4  # in probability
_ENUMERATED = 2**21  # the most outcomes that are listed one by one
_GRAIN = 2e-5  # the probability in a group of merged outcomes


@dataclass(frozen=True, eq=False)
class YearByYear:
    """The moments of V by a recursion, and its distribution if no amount is negative."""

    rates: Sequence[Independent]
    amounts: Array
    sign: int

    def mean(self) -> Any:
        centre, _ = self._moments(0, central=True)
        return centre

    def var(self) -> Any:
        _, moments = self._moments(2, central=True)
        return moments[2]

    def moment(self, order: int) -> Any:
        # Amounts of one sign give raw moments as sums of like terms. Mixed signs cancel less about the mean.
        centre, moments = self._moments(order, central=self.amounts.min() < 0 < self.amounts.max())
        k = np.arange(order + 1)
        return (binom(order, k) * centre ** k[::-1]) @ moments

    def distribution(self) -> Distribution:
        if self.amounts.min() < 0:
            raise InputError(
                f"payments include {self.amounts.min():g}, and under independent years cdf, sf and ppf need "
                "payments that are not negative; give only such payments, or use mean, var and moment, "
                "which take any signs"
            )
        law = _law(self.rates, self.amounts, self.sign)
        return Distribution(law, *_extremes(self.rates, self.amounts, self.sign))

    def _moments(self, order: int, *, central: bool) -> tuple[Any, Array]:
        """A centre, which is the mean if `central`, and the moments about it from 0 to `order`.

        With V = centre + D and a yearly factor G = g + e, a year turns D into centre * e + D * G. The
        binomial theorem gives the moments of that from those of D, and no variance is a difference.
        """
        k = np.arange(order + 1)
        lag = np.maximum(k[:, None] - k, 0)  # in row n and column k, the power n - k of centre * e

        @lru_cache(maxsize=8)
        def one_year(law: Independent) -> tuple[Any, Array]:
            """g, and the binomial coefficients times the means of e ** (n - k) * G ** k."""
            rate, offsets, weights = law._nodes(max(order, 1))
            typical = (1 + rate) ** self.sign
            factors = typical * np.exp(self.sign * offsets)
            if central:
                gaps = np.expm1(self.sign * offsets)
                g, e = float(weights @ factors), typical * (gaps - weights @ gaps)
            else:
                g, e = 0.0, factors
            mixed = (weights * e ** k[:, None]) @ (factors ** k[:, None]).T
            return g, np.tril(binom(k[:, None], k) * mixed[lag, k])

        centre, moments = self.amounts[0], np.append(1.0, np.zeros(order))  # D starts at 0
        for law, amount in zip(self.rates, self.amounts[1:], strict=True):
            g, year = one_year(law)
            moments = (year * (centre**k)[lag]) @ moments
            centre = centre * g + amount
        return centre, moments


def _law(rates: Sequence[Independent], amounts: Array, sign: int) -> Any:
    """An object with the cdf, sf and ppf of V, by the most exact method that is quick."""
    years = len(rates)
    cells = max(_CELLS, 500 * math.isqrt(years))  # each year adds an error of the order of 1 / cells ** 2
    rates, amounts = _without_certain_years(rates, amounts, sign)
    if not rates:
        return Atoms(amounts, np.ones(1), years)

    discrete = [rate for rate in rates if isinstance(rate, Discrete)]
    if len(discrete) == len(rates):
        representable(*_extremes(rates, amounts, sign))
        outcomes = _every_outcome(discrete, amounts, sign)
        if outcomes is not None:
            return Atoms(*outcomes, years)
        # A grid blurs atoms, and two grids blur them differently. If they agree there are none of note.
        fine, coarse = Grid(rates, amounts, sign, 2 * cells), Grid(rates, amounts, sign, cells // 2)
        if fine.gap(coarse) < _GRAIN:
            return fine
        return Atoms(*_merged_outcomes(discrete, amounts, sign), years)

    one_payment = not amounts[1:-1].any()  # but for any on the date of valuation, which is certain
    lognormal = [rate for rate in rates if isinstance(rate, LogNormal)]
    if one_payment and len(lognormal) == len(rates):
        return _lognormal_years(lognormal, amounts, sign)
    if len(rates) == 1:
        return _uniform_year(rates[0], amounts, sign)
    if len(set(rates)) == 1:
        return Grid(rates, amounts, sign, cells)
    return _refined(rates, amounts, sign, cells)


def _lognormal_years(rates: list[LogNormal], amounts: Array, sign: int) -> Any:
    """A product of lognormal factors is lognormal."""
    from scipy import stats  # slow to import, and only the closed forms need it

    years_of = Counter(rates).items()
    median = amounts[0] * np.exp(sign * sum(count * rate.mu for rate, count in years_of))
    representable(median, median)
    sigma = math.hypot(*(rate.sigma * math.sqrt(count) for rate, count in years_of))
    return stats.lognorm(sigma, amounts[-1], median)


def _uniform_year(rate: Independent, amounts: Array, sign: int) -> Any:
    """One year's growth is uniform, and its reciprocal has a truncated Pareto law."""
    from scipy import stats

    low, high = rate._range()
    if sign == 1:
        return stats.uniform(amounts[-1] + amounts[0] * (1 + low), amounts[0] * (high - low))
    return stats.truncpareto(1, (1 + high) / (1 + low), amounts[-1], amounts[0] / (1 + high))


def _extremes(rates: Sequence[Independent], amounts: Array, sign: int) -> tuple[float, float]:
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
    uncertain = [rate for rate in rates if rate not in factors]
    representable(greatest=kept.max())
    if uncertain and kept[0] == 0:
        raise InputError(TOO_SMALL)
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


def _factors(rate: Discrete, sign: int) -> tuple[Array, Array]:
    """The values that G can take, and their chances."""
    rates, chances = rate._support()
    return (1 + rates) ** sign, chances


def _every_outcome(rates: Sequence[Discrete], amounts: Array, sign: int) -> tuple[Array, Array] | None:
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


def _merged_outcomes(rates: Sequence[Discrete], amounts: Array, sign: int) -> tuple[Array, Array]:
    """Follow the outcomes year by year, and keep their number down by merging unlikely neighbours."""
    values, chances = amounts[:1], np.ones(1)
    for rate, amount in zip(rates, amounts[1:], strict=True):
        factors, probabilities = _factors(rate, sign)
        # An unlikely rate passes on little of any error, so it can start from coarser groups.
        levels = np.log2(probabilities.max() / probabilities) // 2
        grown, weights = [], []
        for level in np.unique(levels):
            grain, chosen = _GRAIN * 2**level, levels == level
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
