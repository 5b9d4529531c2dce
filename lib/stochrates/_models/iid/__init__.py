"""Yearly rates, and the value V of payments under them.

    _rates                              the models of the rate
    _value                              `RandomValue`, which checks arguments and asks one of the next three
    _independent, _held, _scenarios     the moments and the distribution of V under each kind of rate
    _outcomes                           the outcomes of independent discrete years
    _distributions                      two ways to hold a distribution: as atoms, and on a grid

Throughout, V = (...(a[0] G + a[1]) G + ...) G + a[n]. The amounts `a` run from the payment farthest from
the date of valuation to the one on that date. Each G is (1 + i) ** sign: a year's growth if `sign` is 1, and
its discount if it is -1.
"""

from ._rates import Discrete, Held, LogNormal, Scenarios, Uniform
from ._value import RandomValue, accumulated_value, present_value
