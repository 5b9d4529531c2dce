"""Recombining binomial trees of the short rate.

    _fit, _yield_volatilities   from a curve and volatilities to a tree
    _tree                       `Tree`: its rates, its state prices, and backward induction
    _centres, _kernel           the middle of each column, such that the tree reprices its forward rates
    _columns                    arithmetic on one column, which all of these share

The mortgage, of the same family, also uses `branch` and `node_values`.
"""

from ._columns import branch, node_values
from ._fit import bdt, ho_lee
from ._tree import Tree
from ._yield_volatilities import bdt_from_yield_volatilities
