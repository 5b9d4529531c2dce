"""Recombining binomial trees of the short rate, fitted to a curve: Ho-Lee and Black-Derman-Toy."""

from stochrates._models.trees import Tree, bdt, bdt_from_yield_volatilities, ho_lee

__all__ = ["Tree", "bdt", "bdt_from_yield_volatilities", "ho_lee"]
