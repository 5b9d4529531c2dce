"""Compiled forward induction for lognormal trees (Jamshidian, 1991)."""

import math

import numpy as np

from stochrates._core.checks import Array
from stochrates._core.compiling import compiled

_NEGLIGIBLE = 1e-18  # a node with less than this share of its column's state prices is left out
_LINEAR = 1e-6  # a Newton step this short leaves a relative error in the rate of only its square
_REACH = 700.0  # the largest logarithm that a double can hold, near enough


@compiled()
def solve_column(
    prices: Array, gap: float, forward: float, dt: float, period: float, top: float, discounted: Array
) -> float:
    """The log rate at the first node such that the column discounts its state `prices` at `forward`.

    Log rates fall by `2 * gap` from node to node. `top` is a first guess, and `discounted` receives each
    price times its node's discount factor. Rates compound every `period` years, or continuously if that is 0.
    """
    target = prices.sum() * math.exp(-forward * dt)
    ratio, slopes = math.exp(-2 * gap), np.empty(len(prices))
    low, high = -_REACH, _REACH + 2 * gap * len(prices)
    for _ in range(200):
        total = slope = 0.0
        rate = math.inf
        for j in range(len(prices)):
            # Each rate follows from the one above, unless that is the first or too large to trust.
            rate = rate * ratio if rate < 1e100 else math.exp(min(top - 2 * gap * j, 300.0))
            force = math.log1p(rate * period) / period if period else rate
            discounted[j] = prices[j] * math.exp(-force * dt)
            slopes[j] = discounted[j] * dt * (rate / (1 + rate * period))
            total += discounted[j]
            slope += slopes[j]
        excess = total - target
        if abs(excess) < _LINEAR * slope:
            for j in range(len(prices)):
                discounted[j] -= slopes[j] * (excess / slope)
            return top + excess / slope
        if abs(excess) < 1e-15 * target:
            break
        low, high = (top, high) if excess > 0 else (low, top)
        # Newton's step, or bisection where that would leave the bracket.
        newton = top + excess / slope if slope > 0 else math.inf
        top = newton if low < newton < high else (low + high) / 2
    return top


@compiled()
def lognormal_centres(forwards: Array, gaps: Array, dt: float, period: float) -> Array:
    """The middle log rate of each column, when neighbours in column i are `2 * gaps[i]` apart."""
    steps = len(forwards)
    centres, prices, discounted = np.empty(steps), np.zeros(steps + 1), np.empty(steps)
    prices[0] = 1.0
    first, end = 0, 1  # the nodes that carry weight
    # The centre's offset from the log forward rate changes smoothly, so it and its drift guide each guess.
    offset = drift = 0.0
    for i in range(steps):
        height = (i - 2 * first) * gaps[i]
        guess = math.log(forwards[i]) + offset + drift
        top = solve_column(prices[first:end], gaps[i], forwards[i], dt, period, guess + height, discounted)
        centres[i] = top - height
        drift += centres[i] - guess
        offset += drift
        # Each node sends half of its discounted price up, and half down.
        total = above = 0.0
        for j in range(end - first):
            prices[first + j] = (above + discounted[j]) / 2
            above = discounted[j]
            total += above
        prices[end] = above / 2
        end += 1
        while prices[first] < _NEGLIGIBLE * total:
            first += 1
        while prices[end - 1] < _NEGLIGIBLE * total:
            end -= 1
    return centres
