"""Trees that reprice a curve, given the volatility of the short rate."""

import numpy as np

from stochrates._core import checks
from stochrates._core.checks import Array
from stochrates._core.curve import Curve

from ._centres import fitted_centres, forward_rates
from ._columns import PERIODS
from ._tree import Tree, time_step, yearly_volatility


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


def fit(model: str, forwards: Array, volatilities: Array, dt: float, compounding: str) -> Tree:
    """The tree with these forward rates and short-rate volatilities."""
    centres = fitted_centres(model, forwards, volatilities, dt, compounding)
    return Tree(model, dt, centres, volatilities, compounding=compounding)


def curve_forwards(curve: Curve, dt: float, steps: int) -> Array:
    """The forward rate over each step of a tree."""
    checks.instance("curve", curve, Curve, "a Curve, such as Curve.from_zero_rates(times, rates)")
    steps = checks.integer("steps", steps, at_most=checks.MAX_TREE_STEPS)
    checks.number("steps * dt, the tree's length in years,", steps * dt, at_most=500)
    return forward_rates(curve.discount(dt * np.arange(1, steps + 1)), dt)
