"""Arithmetic on one column of a tree, whose nodes run from the highest rate to the lowest."""

import numpy as np
from numpy.typing import ArrayLike

from stochrates._core import checks
from stochrates._core.checks import Array, InputError

PERIODS = {"continuous": 0, "annual": 1, "semiannual": 2}  # how often a tree's rates may compound in a year
MAX_LOG = 300  # the square of exp(300) is still a finite double


def branch(weights: Array) -> Array:
    """Weights on the next column, when each node sends half of its own up and half down."""
    return np.convolve(weights, [0.5, 0.5])


def continuous(rates: Array, periods: int) -> Array:
    """The continuous equivalent of rates that compound `periods` times a year, or continuously if 0."""
    return periods * np.log1p(rates / periods) if periods else rates


def loses_everything(volatility: float, i: int, compounding: str) -> InputError:
    """The refusal of a Ho-Lee tree whose column `i` reaches a rate with no discount factor."""
    return InputError(
        f"volatility is {volatility:g}, and column {i} reaches a rate of {-PERIODS[compounding]:.0%}, which "
        f"loses everything under {compounding} compounding; use continuous compounding, a lower volatility "
        "or fewer steps"
    )


def node_values(name: str, result: ArrayLike | None, nodes: int, **bounds: float) -> Array:
    """A new array with a finite number for each node, from what the user's function returned."""
    if result is None:
        raise InputError(f"{name} is None; make the function return a number, or one for each node")
    values = checks.array(name, result, ndim=None, **bounds)
    if values.shape not in [(), (nodes,)]:
        raise InputError(
            f"{name} has the shape {values.shape}; return one number, or one for each node, "
            f"in the shape {(nodes,)}"
        )
    return np.full(nodes, values)
