"""What the pages of the replication of Hunter, Jäckel and Joshi (2001) share."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stochrates._core.montecarlo import Estimate
from stochrates._models.lmm import step_biases

__all__ = ["SCHEMES", "difference", "in_basis_points", "step_biases", "vega"]

#: The paper's two schemes: the library's name for each, and its label in a table or figure.
SCHEMES = {"euler": "Euler", "predictor-corrector": "Predictor-corrector"}


def vega(forward: ArrayLike, volatility: ArrayLike, expiry: ArrayLike) -> Any:
    """The yardstick of Figures 2 and 3: what a point of volatility adds to an at-the-money caplet.

    The caplet's price is Black's, undiscounted and as a rate. Arrays broadcast.

    Examples
    --------
    >>> print(f"{vega(0.08, 0.24, 30):.6f}")
    0.001408
    """
    half_deviation = np.multiply(volatility, np.sqrt(expiry)) / 2
    normal_density = np.exp(-(half_deviation**2) / 2) / math.sqrt(2 * math.pi)
    return 0.01 * np.multiply(forward, np.sqrt(expiry)) * normal_density


def difference(first: Estimate, second: Estimate) -> Estimate:
    """`first` less `second`, where the two are independent, with Welch's degrees of freedom.

    Examples
    --------
    >>> difference(Estimate(10.0, 3.0), Estimate(4.0, 4.0))
    Estimate(value=6.0, stderr=5.0)
    """
    stderr = math.hypot(first.stderr, second.stderr)
    doubt = first.stderr**4 / first.degrees + second.stderr**4 / second.degrees
    return Estimate(first.value - second.value, stderr, stderr**4 / doubt if doubt else math.inf)


def in_basis_points(estimate: Estimate, decimals: int = 1) -> str:
    """An estimate and its standard error, as the tables show them.

    Examples
    --------
    >>> in_basis_points(Estimate(0.01234, 0.00004))
    '123.4 ± 0.4'
    """
    return f"{1e4 * estimate.value:z.{decimals}f} ± {1e4 * estimate.stderr:.{decimals}f}"
