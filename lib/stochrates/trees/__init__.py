"""Recombining binomial trees of the short rate, fitted to a curve: Ho-Lee and Black-Derman-Toy."""

from ._fit import bdt, bdt_from_yield_volatilities, ho_lee
from ._tree import Tree

__all__ = ["Tree", "bdt", "bdt_from_yield_volatilities", "ho_lee"]
