"""Recombining binomial trees of the short rate, fitted to a curve: Ho-Lee and Black-Derman-Toy."""

from ._fit import bdt, ho_lee
from ._tree import Tree
from ._yield_volatilities import bdt_from_yield_volatilities
