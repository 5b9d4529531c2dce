"""The LIBOR market model, stepped as in Hunter, Jäckel and Joshi (2001).

Build a `Model`, or take the paper's from `sterling_2000`, and hand it to `price` with a product or
with a payoff function of your own. For a product that depends on the whole curve, use `simulate`.
"""

from stochrates._models.lmm import (
    Abcd,
    Caplet,
    Fra,
    Model,
    TriggerSwap,
    in_arrears_moment,
    price,
    prices,
    simulate,
    sterling_2000,
)

__all__ = [
    "Abcd",
    "Caplet",
    "Fra",
    "Model",
    "TriggerSwap",
    "in_arrears_moment",
    "price",
    "prices",
    "simulate",
    "sterling_2000",
]
