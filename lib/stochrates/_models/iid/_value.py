"""The value of a stream of payments under random rates: its moments and its distribution."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import binom

from stochrates._core import checks
from stochrates._core.checks import Array, InputError

from . import _laws
from ._held import Held, Pieces, Polynomial
from ._rates import MAX_ORDER, Independent, Scenarios, finite

MAX_YEARS = 10_000
_REMEDY = "a shorter term, a lower order or payments in larger units"

Rate = Independent | Held | Scenarios | Sequence[Independent]


@dataclass(frozen=True, eq=False)
class RandomValue:
    """A random amount of money, as `accumulated_value` and `present_value` return it.

    Moments are exact, for payments of any sign. So are probabilities and quantiles under scenarios or a held
    rate, unless the value rises and falls again within a range of rates whose chance is below 1e-4, which
    then bounds the error.

    Under independent years, probabilities and quantiles need payments that are not negative. They are exact
    for discrete rates with up to two million outcomes, for one payment under lognormal rates and for one
    year of a uniform rate. Elsewhere they come from a deterministic recursion that is good to 1e-4 in
    probability. Its worst case is a single payment under a discrete rate with just too many outcomes to
    list, where the error can reach about 2e-4.
    Where the years have different laws, the recursion checks its own accuracy. It refuses a mix of
    discrete years with continuous ones that are nearly certain, whose peaks it cannot resolve.

    Examples
    --------
    >>> from stochrates.iid import LogNormal
    >>> fund = accumulated_value(LogNormal(mu=0.03, sigma=0.1), [1] * 40, at=40)
    >>> round(fund.mean(), 2), round(fund.ppf(0.05), 1)
    (88.83, 41.2)
    """

    _rate: Rate
    _amounts: Array  # the payments, from the farthest from the date of valuation to the one on that date
    _sign: int  # 1 to accumulate, -1 to discount

    def __repr__(self) -> str:
        kind = "accumulated" if self._sign == 1 else "present"
        rate = "a law for each year" if isinstance(self._rate, Sequence) else repr(self._rate)
        return f"<RandomValue: the {kind} value of payments under {rate}>"

    def mean(self) -> float:
        """The expected value, in the units of the payments.

        Examples
        --------
        >>> from stochrates.iid import Discrete
        >>> round(accumulated_value(Discrete([0, 0.1], [0.5, 0.5]), [1], at=2).mean(), 8)
        1.1025
        """
        if isinstance(self._rate, Held):
            return finite("the mean", self._held(self._rate).moment(1), _REMEDY)
        return finite("the mean", self._moments(0, central=True)[0], _REMEDY)

    def var(self) -> float:
        """The variance. It is never negative, and keeps its digits when the rate is nearly certain.

        Examples
        --------
        >>> from stochrates.iid import Discrete
        >>> round(accumulated_value(Discrete([0, 0.1], [0.5, 0.5]), [1], at=2).var(), 10)
        0.00551875
        """
        if isinstance(self._rate, Held):
            return finite("the variance", self._held(self._rate).var(), _REMEDY)
        return finite("the variance", self._moments(2, central=True)[1][2], _REMEDY)

    def std(self) -> float:
        """The standard deviation, in the units of the payments.

        Examples
        --------
        >>> from stochrates.iid import Uniform
        >>> round(accumulated_value(Uniform(0.08, 0.12), [50], at=20).std(), 2)
        15.8
        """
        return math.sqrt(self.var())

    def moment(self, order: int) -> float:
        """The mean of the value raised to the power `order`, a whole number from 0 to 1,000.

        Examples
        --------
        >>> from stochrates.iid import Discrete
        >>> round(accumulated_value(Discrete([0, 1], [0.5, 0.5]), [1], at=1).moment(3), 8)
        4.5
        """
        order = checks.integer("order", order, at_least=0, at_most=MAX_ORDER)
        if isinstance(self._rate, Held):
            return finite(f"the moment of order {order}", self._held(self._rate).moment(order), _REMEDY)
        # Amounts of one sign give raw moments as sums of like terms. Mixed signs cancel less about the mean.
        centre, moments = self._moments(order, central=self._amounts.min() < 0 < self._amounts.max())
        k = np.arange(order + 1)
        with np.errstate(all="ignore"):
            moment = (binom(order, k) * centre ** k[::-1]) @ moments
        return finite(f"the moment of order {order}", moment, _REMEDY)

    def cdf(self, x: ArrayLike) -> Any:
        """The probability that the value is at most `x`: a float, or an array with the shape of `x`.

        An `x` that differs from an attainable value by floating-point rounding alone counts as that value.

        Examples
        --------
        >>> from stochrates.iid import Discrete
        >>> accumulated_value(Discrete([0, 0.1], [0.5, 0.5]), [1], at=2).cdf([1, 1.1, 1.21]).tolist()
        [0.25, 0.75, 1.0]
        """
        return self._probability(x, above=False)

    def sf(self, x: ArrayLike) -> Any:
        """The probability that the value is more than `x`: a float, or an array with the shape of `x`.

        Examples
        --------
        >>> from stochrates.iid import Discrete
        >>> round(accumulated_value(Discrete([0.02, 0.05], [0.4, 0.6]), [100], at=15).sf(180), 4)
        0.2173
        """
        return self._probability(x, above=True)

    def ppf(self, q: ArrayLike) -> Any:
        """The least value whose `cdf` reaches `q`: a float, or an array with the shape of `q`.

        A `q` of 0 or 1 gives an end of the range of possible values, which may be infinite.
        Uniform random numbers for `q` give a random sample of the value.

        Examples
        --------
        >>> from stochrates.iid import Discrete
        >>> accumulated_value(Discrete([0, 1], [0.5, 0.5]), [1], at=2).ppf([0.25, 0.26, 1]).tolist()
        [1.0, 2.0, 4.0]
        """
        q = checks.array("q", q, ndim=None, at_least=0, at_most=1)
        law, least, greatest = self._law
        with np.errstate(all="ignore"):
            values = np.where(q == 0, least, np.where(q == 1, greatest, np.clip(law.ppf(q), least, greatest)))
        finite("the quantile", np.abs(values).max(initial=0, where=(q > 0) & (q < 1)), _REMEDY)
        return values if values.ndim else float(values)

    def _probability(self, x: Any, *, above: bool) -> Any:
        with suppress(TypeError, ValueError):
            x = np.nan_to_num(x, nan=np.nan)  # infinite bounds have a meaning here
        x = checks.array("x", x, ndim=None)
        law, least, greatest = self._law
        with np.errstate(all="ignore"):
            chances = law.sf(x) if above else law.cdf(x)
        if isinstance(law, _laws.Grid | Pieces):  # outer cells overhang the possible values, or round to them
            chances = np.where(x <= least, float(above), np.where(x >= greatest, float(not above), chances))
        return chances if x.ndim else float(chances)

    @cached_property
    def _law(self) -> tuple[Any, float, float]:
        """The distribution, and its least and greatest values."""
        rate, amounts, sign = self._rate, self._amounts, self._sign
        with np.errstate(all="ignore"):
            if isinstance(rate, Held):
                return self._held(rate).distribution()
            if isinstance(rate, Scenarios):
                values, chances = self._scenarios(rate, amounts)
                sizes, _ = self._scenarios(rate, np.abs(amounts))
                finite("the value", sizes.max(), _REMEDY)
                return _laws.Atoms(values, chances, len(amounts) - 1, sizes), values.min(), values.max()
            if amounts.min() < 0:
                raise InputError(
                    f"payments include {amounts.min():g}, and under independent years cdf, sf and ppf need "
                    "payments that are not negative; give only such payments, or use mean, var and moment, "
                    "which take any signs"
                )
            amounts = _from_the_first(amounts)
            rates = self._yearly(rate)[len(self._amounts) - len(amounts) :]
            return _laws.law(rates, amounts, sign), *_laws.extremes(rates, amounts, sign)

    def _held(self, rate: Held) -> Polynomial:
        return Polynomial(rate.law, _from_the_first(self._amounts), self._sign)

    def _yearly(self, rate: Independent | Sequence[Independent]) -> Sequence[Independent]:
        """The law of each year, in the order of the amounts."""
        years = len(self._amounts) - 1
        return [rate] * years if isinstance(rate, Independent) else rate[:years][:: self._sign]

    def _scenarios(self, rate: Scenarios, amounts: Array) -> tuple[Array, Array]:
        """The value in each scenario that can occur, and its chance."""
        possible = rate.probabilities > 0
        factors = (1 + rate.paths[possible, : len(amounts) - 1]) ** self._sign
        values = np.full(len(factors), amounts[0])
        for factor, amount in zip(factors.T[:: self._sign], amounts[1:], strict=True):
            values = values * factor + amount
        return values, rate.probabilities[possible] / rate.probabilities.sum()

    @np.errstate(all="ignore")
    def _moments(self, order: int, *, central: bool) -> tuple[Any, Array]:
        """A centre, which is the mean if `central`, and the moments about it from 0 to `order`."""
        assert not isinstance(self._rate, Held)
        k = np.arange(order + 1)
        if isinstance(self._rate, Scenarios):
            values, chances = self._scenarios(self._rate, self._amounts)
            typical = values[chances.argmax()] * central
            shift = chances @ (values - typical) * central
            return typical + shift, np.array([chances @ (values - typical - shift) ** power for power in k])
        # With V = centre + D and a yearly factor G = g + e, a year turns D into centre * e + D * G. The
        # binomial theorem gives the moments of that from those of D, and no variance is a difference.
        lag = np.maximum(k[:, None] - k, 0)

        @lru_cache(maxsize=8)
        def one_year(law: Independent) -> tuple[Any, Array]:
            rate, offsets, weights = law._nodes(max(order, 1))
            typical, gaps = (1 + rate) ** self._sign, np.expm1(self._sign * offsets)
            factors = typical * np.exp(self._sign * offsets)
            g, e = (weights @ factors, typical * (gaps - weights @ gaps)) if central else (0.0, factors)
            mixed = (weights * e ** k[:, None]) @ (factors ** k[:, None]).T
            return g, np.tril(binom(k[:, None], k) * mixed[lag, k])

        centre, moments = self._amounts[0], (k == 0).astype(float)
        for law, amount in zip(self._yearly(self._rate), self._amounts[1:], strict=True):
            g, year = one_year(law)
            centre, moments = centre * g + amount, (year * (centre**k)[lag]) @ moments
        return centre, moments


def accumulated_value(rate: Rate, payments: ArrayLike, *, at: int) -> RandomValue:
    """What a stream of payments has grown to by time `at`.

    Parameters
    ----------
    rate : Discrete, Uniform, LogNormal, Held, Scenarios or list
        The model of the yearly rates. A list gives the laws of years 1, 2, ..., which are independent
        and may be any mix of the first three kinds. Laws past the last year needed are ignored.
    payments : array_like
        ``payments[t]`` is paid at time t, in years, starting from time 0.
    at : int
        The date of valuation in years, up to 10,000, and no earlier than the last payment. A payment
        on that date counts in full.

    Examples
    --------
    A single payment, and an annuity-due of 1 a year:

    >>> from stochrates.iid import Uniform
    >>> round(accumulated_value(Uniform(0.08, 0.12), [50], at=20).var(), 2)
    249.62
    >>> round(accumulated_value(Uniform(0.08, 0.12), [1] * 3, at=3).mean(), 3)
    3.641

    A known first year, and an uncertain second:

    >>> from stochrates.iid import Discrete
    >>> fund = accumulated_value([Discrete([0.03], [1]), Uniform(0.02, 0.06)], [100], at=2)
    >>> round(fund.mean(), 2), round(fund.sf(103 * 1.05), 2)
    (107.12, 0.25)
    """
    amounts, at = _payments(payments), checks.integer("at", at, at_least=0, at_most=MAX_YEARS)
    if at < (last := len(amounts) - 1):
        raise InputError(
            f"at is {at}, before the payment at time {last}; give at={last} or later, or leave out the later "
            f"payments with payments[:{at + 1}] and value them with present_value"
        )
    return _value(rate, np.pad(amounts, (0, at - last)), 1)


def present_value(rate: Rate, payments: ArrayLike) -> RandomValue:
    """What a stream of payments is worth at time 0, when discounted at the rates that come about.

    Parameters
    ----------
    rate : Discrete, Uniform, LogNormal, Held, Scenarios or list
        The model of the yearly rates. A list gives the laws of years 1, 2, ..., which are independent
        and may be any mix of the first three kinds. Laws past the last year needed are ignored.
    payments : array_like
        ``payments[t]`` is paid at time t, in years, from time 0 up to time 10,000.

    Examples
    --------
    >>> from stochrates.iid import Discrete
    >>> round(present_value(Discrete([0.10, 0.15], [0.5, 0.5]), [0] * 5 + [100]).mean(), 2)
    55.63

    A payment at time 1 is discounted at the first year's rate alone:

    >>> round(present_value([Discrete([0.25], [1]), Discrete([0, 1], [0.5, 0.5])], [0, 100, 100]).mean(), 2)
    140.0
    """
    return _value(rate, _payments(payments)[::-1], -1)


def _payments(payments: ArrayLike) -> Array:
    """The payments, up to the last that is not zero."""
    amounts = checks.array("payments", payments)
    last = int(np.flatnonzero(amounts).max(initial=0))
    checks.integer("the time of the last of the payments", last, at_least=0, at_most=MAX_YEARS)
    return amounts[: last + 1]


def _from_the_first(amounts: Array) -> Array:
    """The amounts from the first that is not zero. The years before it act on nothing."""
    return np.trim_zeros(amounts, "f") if amounts.any() else amounts[-1:]


def _value(rate: Rate, amounts: Array, sign: int) -> RandomValue:
    if isinstance(rate, list | tuple):
        rate = tuple(rate)
        for place, law in enumerate(rate):
            if isinstance(law, Held):
                raise InputError(
                    f"rate[{place}] is Held, which lasts the whole term, but the years of a list are "
                    "independent; give the Held alone, or its law to draw that year afresh"
                )
            wanted = "a Discrete, Uniform or LogNormal for each year; a known 3% is Discrete([0.03], [1])"
            checks.instance(f"rate[{place}]", law, Independent, wanted)
        if len(rate) < len(amounts) - 1:
            raise InputError(
                f"rate has laws for {len(rate)} of the {len(amounts) - 1} years that the value needs; "
                "give a law for each year, or a shorter term"
            )
    else:
        wanted = "a Discrete, Uniform, LogNormal, Held or Scenarios, or a list with a law for each year"
        checks.instance("rate", rate, Independent | Held | Scenarios, wanted)
    if isinstance(rate, Scenarios) and rate.paths.shape[1] < len(amounts) - 1:
        raise InputError(
            f"rate has paths of {rate.paths.shape[1]} years, and the value needs {len(amounts) - 1}; "
            "give longer paths or a shorter term"
        )
    amounts.flags.writeable = False
    return RandomValue(rate, amounts, sign)
