"""Fitting a tree: the middle of each column, such that the column discounts at its forward rate."""

import math

import numpy as np

from stochrates._core import checks
from stochrates._core.checks import Array, InputError

from ._columns import MAX_LOG, PERIODS, branch, continuous, loses_everything


def fitted_centres(model: str, forwards: Array, volatilities: Array, dt: float, compounding: str) -> Array:
    """The centres of the tree with these forward rates and short-rate volatilities."""
    gaps = volatilities * math.sqrt(dt)
    if model == "bdt":
        from ._kernel import lognormal_centres

        require_positive(forwards, dt)
        return lognormal_centres(forwards, gaps, dt, PERIODS[compounding])
    checks.number("the range of a Ho-Lee tree's volatilities", np.ptp(volatilities), at_most=0)
    if compounding != "continuous":
        return _normal_centres(forwards, volatilities[0], dt, compounding)
    # A move shifts all later rates alike, so one made i steps from maturity scales a bond by cosh(i gap dt).
    reach = np.arange(len(forwards)) * gaps * dt
    log_cosh = np.logaddexp(reach, -reach) - math.log(2)
    return forwards + log_cosh / dt


def forward_rates(factors: Array, dt: float) -> Array:
    """The continuously compounded rate over each step, from the discount factors at the steps' ends."""
    if factors.min() < math.exp(-MAX_LOG) or factors.max() > math.exp(MAX_LOG):
        raise InputError(f"discount factors run from {factors.min():g} to {factors.max():g}; use fewer years")
    return -np.diff(np.log(factors), prepend=0.0) / dt


def require_positive(forwards: Array, dt: float) -> None:
    """Refuse a curve that no tree of positive rates can reprice."""
    too_low = forwards * dt < 1e-14  # anything smaller is zero but for rounding
    if too_low.any():
        i = too_low.argmax()
        raise InputError(
            f"the curve's forward rate in period {i + 1}, from {i * dt:g} to {(i + 1) * dt:g} years, is "
            f"{forwards[i]:z.3%}, and a BDT tree has only positive rates; use Ho-Lee (trees.ho_lee) instead"
        )


def _normal_centres(forwards: Array, volatility: float, dt: float, compounding: str) -> Array:
    """Ho-Lee's centres by forward induction: only for continuous rates is there a formula."""
    from scipy.optimize import brentq

    periods, gap = PERIODS[compounding], volatility * math.sqrt(dt)

    def discounted(lowest: float, weights: Array, forward: float) -> Array:
        """Each node's share of the state prices, grown at the forward rate and discounted at its own."""
        rates = continuous(lowest + 2 * gap * np.arange(len(weights))[::-1], periods)
        return weights * np.exp(np.minimum(dt * (forward - rates), MAX_LOG))

    def excess(lowest: float, weights: Array, forward: float) -> float:
        return float(discounted(lowest, weights, forward).sum() - weights.sum())

    weights, centres = np.ones(1), np.empty(len(forwards))
    floor = periods * (1e-6 - 1)  # a lower rate leaves next to nothing after one compounding period
    for i, forward in enumerate(forwards):
        if excess(floor, weights, forward) <= 0:
            raise loses_everything(volatility, i, compounding)
        ceiling = periods * math.expm1(min(forward / periods + 0.01, MAX_LOG))  # above the forward rate
        lowest = brentq(excess, floor, ceiling, args=(weights, forward), xtol=1e-15, maxiter=1000)
        centres[i] = lowest + i * gap
        weights = branch(discounted(lowest, weights, forward))
    return centres
