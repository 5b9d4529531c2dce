"""What the market model's tests compare its prices with."""

import numpy as np
from scipy import stats


def black(model, i, strike):
    """Black's price of the caplet on forward i, with any displacement added to the rate and the strike."""
    shift = np.broadcast_to(model.displacement, len(model.forwards))[i]
    forward, strike = model.forwards[i] + shift, strike + shift
    deviation = model.caplet_volatilities()[i] * np.sqrt(model.resets[i])
    d = np.log(forward / strike) / deviation + deviation / 2
    call = forward * stats.norm.cdf(d) - strike * stats.norm.cdf(d - deviation)
    return model.discount_factors[i + 1] * model.accruals[i] * call


def misses(estimate, exact):
    """Whether `exact` lies outside an interval that misses once in 100,000 times."""
    low, high = estimate.interval(1 - 1e-5)
    return not low - 1e-14 <= exact <= high + 1e-14
