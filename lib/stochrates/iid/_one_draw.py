"""V when one draw settles every year's rate: a scenario from a list, or a single rate that is held.

Under a held rate V is a polynomial in G. A continuous rate is written as a rising function of a standard
normal score z. Moments are integrals over z, and a probability is the normal measure of the scores at which
the polynomial is low enough.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.special import logsumexp, ndtr, ndtri

from stochrates._core.checks import Array

from ._distributions import Atoms, Distribution, representable, rounding
from ._rates import Discrete, LogNormal, Scenarios, Uniform

_STEP = 2**-12  # between the central scores of a table: a cell holds less than 1e-4 of probability
_OVERFLOW = 5_000  # an integrand that peaks beyond this score has overflowed before it
_HUGE = np.finfo(float).max / 4  # stands for infinity in a search


@dataclass(frozen=True, eq=False)
class ByScenario:
    """The moments and the distribution of V, for amounts of any sign."""

    scenarios: Scenarios
    amounts: Array
    sign: int

    def mean(self) -> Any:
        typical, gaps, chances = self._about_the_likeliest()
        return typical + chances @ gaps

    def var(self) -> Any:
        _, gaps, chances = self._about_the_likeliest()
        return chances @ (gaps - chances @ gaps) ** 2

    def moment(self, order: int) -> Any:
        values, chances = self._outcomes(self.amounts)
        return chances @ values**order

    def distribution(self) -> Distribution:
        values, chances = self._outcomes(self.amounts)
        sizes, _ = self._outcomes(np.abs(self.amounts))
        representable(greatest=sizes.max())
        return Distribution(Atoms(values, chances, len(self.amounts) - 1, sizes), values.min(), values.max())

    def _about_the_likeliest(self) -> tuple[Any, Array, Array]:
        """The likeliest value, the gaps from it, and their chances. Gaps keep a small variance's digits."""
        values, chances = self._outcomes(self.amounts)
        typical = values[chances.argmax()]
        return typical, values - typical, chances

    def _outcomes(self, amounts: Array) -> tuple[Array, Array]:
        """The value in each scenario that can occur, and its chance."""
        paths, chances = self.scenarios.paths, self.scenarios.probabilities
        possible = chances > 0
        factors = (1 + paths[possible, : len(amounts) - 1]) ** self.sign
        years = factors.T[:: self.sign]  # discounting starts from the last year
        values = np.full(len(factors), amounts[0])
        for factor, amount in zip(years, amounts[1:], strict=True):
            values = values * factor + amount
        return values, chances[possible] / chances.sum()


@dataclass(frozen=True, eq=False)
class Polynomial:
    """V = amounts[0] G ** n + ... + amounts[n], for amounts of any sign. The first is zero only if alone."""

    law: Any
    amounts: Array
    sign: int

    def mean(self) -> Any:
        return self.moment(1)

    def moment(self, order: int) -> Any:
        if order == 0:
            return 1.0
        force, offsets, log_weights = self._nodes(order)
        # Each weight goes inside the exponent, since a value that overflows may have one that underflows.
        scaled = np.zeros(len(offsets))
        for power, direction, log_amount in self._terms():
            scaled += direction * np.exp(log_amount + power * (force + offsets) + log_weights / order)
        return np.sum(scaled**order)

    def var(self) -> Any:
        force, offsets, log_weights = self._nodes(2)
        # The change from the value at a typical force keeps its digits when the rate is nearly certain.
        changes, roots = np.zeros(len(offsets)), np.exp(log_weights / 2)
        for power, direction, log_amount in self._terms():
            move = power * offsets
            larger = np.exp(log_amount + power * force + np.maximum(move, 0) + log_weights / 2)
            changes -= direction * np.sign(move) * larger * np.expm1(-np.abs(move))
        return np.sum((changes - roots * (roots @ changes)) ** 2)

    def distribution(self) -> Distribution:
        years = len(self.amounts) - 1
        if isinstance(self.law, Discrete):
            rates, chances = self.law._support()
        elif years == 0 or np.ptp(self.law._range()) <= rounding(years):
            rates, chances = np.array([self.law.mean()]), np.ones(1)
        else:
            pieces = Pieces(self)
            return Distribution(pieces, pieces.values.min(), pieces.values.max())
        factors = (1 + rates) ** self.sign
        values, sizes = _horner(self.amounts, factors), _horner(np.abs(self.amounts), factors)
        if years:
            representable(sizes.min(), sizes.max())
        return Distribution(Atoms(values, chances, years, sizes), values.min(), values.max())

    def forces(self, z: Any) -> tuple[float, Any]:
        """A typical force of interest, and the offsets from it of the forces with these scores."""
        if isinstance(self.law, LogNormal):
            return self.law.mu, self.law.sigma * z
        low, high = self.law._range()
        return math.log1p(low), np.log1p((high - low) / (1 + low) * ndtr(z))

    def _terms(self) -> list[tuple[int, float, float]]:
        """For each payment: its power of 1 + i, its sign, and the logarithm of its size."""
        return [
            (self.sign * years, math.copysign(1, amount), math.log(abs(amount)))
            for years, amount in enumerate(self.amounts[::-1])
            if amount
        ]

    def _nodes(self, order: int) -> tuple[float, Array, Array]:
        """A typical force, offsets from it, and the logarithms of weights that give this moment in full."""
        if isinstance(self.law, Discrete):
            typical, offsets, chances = self.law._nodes(order)
            return math.log1p(typical), offsets, np.log(chances)
        # The trapezium rule in z. The highest power tilts a normal force, and moves the integrand's peak.
        if isinstance(self.law, Uniform):
            reach, step = 15.0, 1 / (32 * math.sqrt(order))
        else:
            peak = min(order * (len(self.amounts) - 1) * self.law.sigma, _OVERFLOW)
            reach, step = peak + 12 + 2 * math.sqrt(order), 0.5
        z = step * np.arange(-math.ceil(reach / step), math.ceil(reach / step) + 1)
        typical, offsets = self.forces(z)
        log_density = -(z**2) / 2
        return typical, offsets, log_density - logsumexp(log_density)


class Pieces:
    """The law of V under a continuous rate, from the stretches of z on which V only rises or only falls."""

    def __init__(self, polynomial: Polynomial) -> None:
        self.polynomial, law = polynomial, polynomial.law
        size = _horner(np.abs(polynomial.amounts), self._factors(np.zeros(1)))[0]
        representable(size, size)
        # The table runs to the ends of the law, which for a lognormal factor are zero and infinity.
        reach = math.asinh(800 / law.sigma if isinstance(law, LogNormal) else 40)
        scores = np.sinh(np.arange(-reach, reach, _STEP))
        turns = self._turns(scores)
        self.scores = np.union1d(scores, turns)
        self.values = self._value(self.scores)
        ends = [0, *np.searchsorted(self.scores, turns), len(self.scores) - 1]
        self.pieces = []  # each in the order of rising values
        for first, last in pairwise(ends):
            direction = 1 if self.values[first] <= self.values[last] else -1
            piece = slice(first, last + 1)
            self.pieces.append((self.scores[piece][::direction], self.values[piece][::direction]))

    def cdf(self, x: Array) -> Any:
        return self._chance(x, end=0)

    def sf(self, x: Array) -> Any:
        return self._chance(x, end=-1)

    def ppf(self, q: Array) -> Any:
        if len(self.pieces) == 1:
            return self._value(ndtri(q) if self.values[0] <= self.values[-1] else -ndtri(q))
        # Putting each cell of the table at its lower value, and then at its higher, brackets the quantile.
        chances = _between(self.scores[:-1], self.scores[1:])
        bounds = np.sort([self.values[:-1], self.values[1:]], axis=0)
        low, high = (Atoms(values, chances, 0).ppf(q) for values in bounds)
        found = _solve(self.cdf, q, low.clip(-_HUGE, _HUGE), high.clip(-_HUGE, _HUGE))
        return np.where(np.abs(found) < _HUGE, found, found * np.inf)

    def _factors(self, z: Any) -> Any:
        force, offsets = self.polynomial.forces(z)
        return np.exp(self.polynomial.sign * (force + offsets))

    def _value(self, z: Any) -> Any:
        return _horner(self.polynomial.amounts, self._factors(z))

    def _turns(self, scores: Array) -> Any:
        """The scores at which V turns, between neighbours in the table whose slopes differ in sign."""
        derivative: Any = np.polyder(self.polynomial.amounts)
        if derivative.min() >= 0 or derivative.max() <= 0:
            return np.empty(0)
        factors = self._factors(scores)
        slopes, sizes = _horner(derivative, factors), _horner(np.abs(derivative), factors)
        clear = np.abs(slopes) > rounding(len(derivative)) * sizes.clip(max=_HUGE)
        scores, rises = scores[clear], slopes[clear] > 0
        before = np.flatnonzero(rises[:-1] != rises[1:])
        left, right = scores[before], scores[before + 1]
        peak = rises[before]
        falling, rising = np.where(peak, right, left), np.where(peak, left, right)
        return _solve(lambda z: _horner(derivative, self._factors(z)), 0, falling, rising)

    def _chance(self, x: Array, *, end: int) -> Any:
        """The chance of the scores between one end of each piece and the place where it reaches x."""
        total = np.zeros(np.shape(x))
        for scores, values in self.pieces:
            place = np.searchsorted(values, x)
            below, above = scores.take(place - 1, mode="clip"), scores.take(place, mode="clip")
            total += _between(scores[end], _solve(self._value, x, below, above))
        return np.minimum(total, 1)


def _horner(amounts: Array, factors: Any) -> Any:
    """The polynomial at each factor. Unlike NumPy's, it takes a factor that is infinite."""
    values = np.full(np.shape(factors), amounts[0])
    for amount in amounts[1:]:
        values *= factors
        values += amount
    return values


def _between(a: Any, b: Any) -> Any:
    """The chance of a score between a and b, taken from the nearer tail so that it keeps its digits."""
    side = np.where(a + b > 0, -1, 1)
    return np.abs(ndtr(side * a) - ndtr(side * b))


def _solve(function: Callable[[Any], Any], target: Any, below: Any, above: Any) -> Any:
    """Where a function meets its target on rising from `below` to `above`, or else the nearer of the two."""
    from scipy.optimize.elementwise import find_root  # slow to import, and only a held rate needs it

    def miss(share: Any, target: Any, below: Any, above: Any) -> Any:
        return np.clip(function((1 - share) * below + share * above) - target, -_HUGE, _HUGE)

    found = find_root(miss, (0, 1), args=(target, below, above), tolerances={"xatol": 1e-11})
    nearer_end = np.where(found.f_bracket[0] < 0, 1.0, 0.0)
    share = np.where(np.isnan(found.x), nearer_end, found.x)
    return (1 - share) * below + share * above
