"""Yearly rates that are independent, held or drawn as scenarios, and the values of payments under them.

``payments[t]`` falls at time t, in years, and the rate of year t applies from time t - 1 to time t.
One law serves for every year, or a list gives each year its own. `Held` draws one rate and keeps it.
"""

from ._rates import Discrete, Held, LogNormal, Scenarios, Uniform
from ._value import RandomValue, accumulated_value, present_value

__all__ = [
    "Discrete",
    "Held",
    "LogNormal",
    "RandomValue",
    "Scenarios",
    "Uniform",
    "accumulated_value",
    "present_value",
]
