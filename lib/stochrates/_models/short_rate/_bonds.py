"""Bond prices in the models of Vasicek and of Cox, Ingersoll and Ross.

The textbook formulas divide by the speed or the volatility. These are the same ones, rearranged around
`exprel(x) = (e^x - 1) / x` so that they keep their digits when either is tiny or zero.
"""

import math

import numpy as np
from scipy.special import exprel

from stochrates._core.checks import Array

from ._parameters import Parameters

# Taylor's series of (2x - 3 + 4 exp(-x) - exp(-2x)) / (2 x^3), which is exact to rounding below x = 1.
_SERIES = [(4 * (-1) ** n - (-2) ** n) / (2 * math.factorial(n)) for n in range(3, 26)]


def vasicek(model: Parameters, start: float, times: Array) -> Array:
    """Logarithms of the prices. The integral of the rate is normal, so its mean and variance give them."""
    x = model.speed * times
    mean = model.mean * times + (start - model.mean) * times * exprel(-x)
    small, large = np.minimum(x, 1), np.maximum(x, 1)
    series = np.polynomial.polynomial.polyval(small, _SERIES)
    formula = (1 - 2 * exprel(-large) + exprel(-2 * large)) / large / large
    variance = model.volatility**2 * times**3 * np.where(x < 1, series, formula)
    return variance / 2 - mean


def cox_ingersoll_ross(model: Parameters, start: float, times: Array) -> Array:
    """Logarithms of the prices."""
    root = math.hypot(model.speed, math.sqrt(2) * model.volatility)
    annuity = times * exprel(-root * times)
    bend = (root - model.speed) * annuity / 2  # from 0, with no volatility, to at most 1/2
    longest_yield = 2 * model.mean * (model.speed / (root + model.speed)) if model.speed else 0.0
    return -start * annuity / (1 - bend) - longest_yield * (times - annuity / exprel(np.log1p(-bend)))
