"""Trees that reprice a curve, given the volatility of the short rate."""

import math

import numpy as np

from stochrates._core import checks
from stochrates._core.checks import Array, InputError
from stochrates._core.curve import Curve

from ._tree import (
    PERIODS,
    Tree,
    branch,
    continuous,
    forward_rates,
    loses_everything,
    time_step,
    yearly_volatility,
)


def ho_lee(
    curve: Curve, volatility: float, *, dt: float, steps: int, compounding: str = "continuous"
) -> Tree:
    """The Ho-Lee tree that reprices `curve`. Its rates are normal in the limit, and can be negative.

    Parameters
    ----------
    curve
        Discount factors out to ``steps * dt`` years.
    volatility
        Of the short rate itself: 0.01 is 100 bp a year.
    dt, steps
        The length of a step in years, and the number of columns.
    compounding
        Of the rate that the volatility describes: "continuous", "annual" or "semiannual".
        `Tree.rates` still returns continuously compounded rates.
        An annual rate must stay above -100% and a semiannual one above -200%, which limits the steps.

    Examples
    --------
    >>> curve = Curve.from_discount_factors([1, 2], [0.97, 0.98])
    >>> ho_lee(curve, volatility=0.01, dt=1, steps=2).discount_factors().round(10).tolist()
    [0.97, 0.98]
    """
    return _constant_volatility("ho-lee", curve, volatility, dt, steps, compounding)


def bdt(curve: Curve, volatility: float, *, dt: float, steps: int, compounding: str = "continuous") -> Tree:
    """The Black-Derman-Toy tree of one volatility that reprices `curve`. Its rates are always positive.

    Parameters
    ----------
    curve
        Discount factors out to ``steps * dt`` years. The forward rate over every step must be positive.
    volatility
        Of the logarithm of the short rate: 0.2 is 20% of the rate a year.
    dt, steps
        The length of a step in years, and the number of columns.
    compounding
        Of the rate that the volatility describes: "continuous", "annual" or "semiannual".
        `Tree.rates` still returns continuously compounded rates.

    Examples
    --------
    >>> curve = Curve.from_zero_rates([1, 2], [0.03, 0.04])
    >>> bdt(curve, volatility=0.2, dt=1, steps=2).rates(1).round(4).tolist()
    [0.0599, 0.0402]
    >>> curve = Curve.from_par_yields([1, 2], [0.025, 0.03], payments_per_year=1)
    >>> tree = bdt(curve, volatility=0.1, dt=1, steps=2, compounding="annual")
    >>> np.expm1(tree.rates(1)).round(6).tolist()  # as annual rates
    [0.038695, 0.031681]
    """
    return _constant_volatility("bdt", curve, volatility, dt, steps, compounding)


def _constant_volatility(
    model: str, curve: Curve, volatility: float, dt: float, steps: int, compounding: str
) -> Tree:
    volatility, dt = yearly_volatility(volatility, model), time_step(dt)
    checks.choice("compounding", compounding, PERIODS)
    forwards = curve_forwards(curve, dt, steps)
    return fit(model, forwards, np.full(len(forwards), volatility), dt, compounding)


def curve_forwards(curve: Curve, dt: float, steps: int) -> Array:
    """The forward rate over each step of a tree."""
    checks.instance("curve", curve, Curve, "a Curve, such as Curve.from_zero_rates(times, rates)")
    steps = checks.integer("steps", steps, at_most=checks.MAX_TREE_STEPS)
    checks.number("steps * dt, the tree's length in years,", steps * dt, at_most=500)
    return forward_rates(curve.discount(dt * np.arange(1, steps + 1)), dt)


def require_positive(forwards: Array, dt: float) -> None:
    """Refuse a curve that no tree of positive rates can reprice."""
    for i in np.flatnonzero(forwards * dt < 1e-14)[:1]:  # anything smaller is zero but for rounding
        raise InputError(
            f"the curve's forward rate in period {i + 1}, from {i * dt:g} to {(i + 1) * dt:g} years, is "
            f"{forwards[i]:z.3%}, and a BDT tree has only positive rates; use Ho-Lee (trees.ho_lee) instead"
        )


def fit(model: str, forwards: Array, volatilities: Array, dt: float, compounding: str) -> Tree:
    """The tree with these forward rates and short-rate volatilities."""
    gaps = volatilities * math.sqrt(dt)
    if model == "bdt":
        from ._kernel import lognormal_centres

        require_positive(forwards, dt)
        centres = lognormal_centres(forwards, gaps, dt, PERIODS[compounding])
        return Tree(model, dt, centres, volatilities, compounding=compounding)
    checks.number("the range of a Ho-Lee tree's volatilities", np.ptp(volatilities), at_most=0)
    if compounding != "continuous":
        centres = _normal_centres(forwards, volatilities[0], dt, compounding)
        return Tree(model, dt, centres, volatilities, compounding=compounding)
    # A move shifts all later rates alike, so one made i steps from maturity scales a bond by cosh(i gap dt).
    reach = np.arange(len(forwards)) * gaps * dt
    return Tree(model, dt, forwards + (np.logaddexp(reach, -reach) - math.log(2)) / dt, volatilities)


def _normal_centres(forwards: Array, volatility: float, dt: float, compounding: str) -> Array:
    """Ho-Lee's centres by forward induction: only for continuous rates is there a formula."""
    from scipy.optimize import brentq

    periods, gap = PERIODS[compounding], volatility * math.sqrt(dt)

    def discounted(lowest: float, weights: Array, forward: float) -> Array:
        """Each node's share of the state prices, grown at the forward rate and discounted at its own."""
        rates = continuous(lowest + 2 * gap * np.arange(len(weights))[::-1], periods)
        return weights * np.exp(np.minimum(dt * (forward - rates), 300))

    def excess(lowest: float, weights: Array, forward: float) -> float:
        return float(discounted(lowest, weights, forward).sum() - weights.sum())

    weights, centres = np.ones(1), np.empty(len(forwards))
    floor = periods * (1e-6 - 1)  # a lower rate leaves next to nothing after one compounding period
    for i, forward in enumerate(forwards):
        if excess(floor, weights, forward) <= 0:
            raise loses_everything(volatility, i, compounding)
        ceiling = periods * math.expm1(min(forward / periods + 0.01, 300))  # above the forward rate
        lowest = brentq(excess, floor, ceiling, args=(weights, forward), xtol=1e-15, maxiter=1000)
        centres[i] = lowest + i * gap
        weights = branch(discounted(lowest, weights, forward))
    return centres
