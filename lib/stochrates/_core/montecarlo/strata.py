"""The least noise that a simulation can have, found from its integrand and not from its sample.

At best, a batch of n points puts one at random in each of n equally likely ranges, or strata, of a normal
variable. Nearly all its noise then comes from the two outermost strata, and from any that holds a jump. A few
batches are a poor measure of that noise: they agree best just when they have all missed the same thing.
"""

import math
from collections.abc import Callable

import numpy as np

from stochrates._core.checks import Array

_POINTS = 32  # in a row of distances, which is one tile of paths
_RARE = 20  # what only one run in so many reaches has no bearing on a 95% interval

#: From rows of distances along a line, in standard deviations, to an array (quantity, distance).
AlongALine = Callable[[Array], Array]


def least_stderrs(function: AlongALine, paths: int, batches: int) -> Array:
    """For each quantity, the standard error that the two tails cause, or its largest jump if that is more."""
    from scipy.special import ndtr, ndtri

    stratum = min(batches / paths, 1 / 2)  # its probability
    beyond = stratum / (_RARE * paths * stratum) ** (np.arange(_POINTS) / (_POINTS - 1))
    chances = -np.diff(beyond, append=0)
    low_tail, middle = ndtri(beyond - chances / 2), np.linspace(1, -1, _POINTS) * ndtri(stratum)
    values = function(np.array([low_tail, -low_tail, middle])).reshape(-1, 3, _POINTS)

    tails = values[:, :2]
    deviations = tails - (tails @ chances / stratum)[..., None]
    of_tails = np.sqrt((deviations**2 @ chances).sum(axis=1) / paths)

    # A jump at a share s of its stratum adds jump² s (1 - s) to that point's variance: jump² / 6 on average.
    # We close in on the first quantity's largest change. If it is only a slope, it shrinks as we do.
    changes = abs(np.diff(values[:, 2]))
    while True:
        k = changes[0].argmax()
        of_jump = changes[:, k] * stratum / math.sqrt(6 * batches)
        if of_jump[0] <= of_tails[0] or ndtr(middle[k + 1]) - ndtr(middle[k]) < stratum:
            return np.maximum(of_tails, of_jump)
        middle = np.linspace(middle[k], middle[k + 1], _POINTS)
        changes = abs(np.diff(function(middle[None])))
