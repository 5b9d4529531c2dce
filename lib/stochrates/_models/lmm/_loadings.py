"""Volatilities given as a table, which every forward reads from the bottom up as its reset draws near."""

from dataclasses import dataclass

import numpy as np

from stochrates._core import checks
from stochrates._core.checks import Array, InputError

from ._arguments import MAX_YEARS


@dataclass(frozen=True, eq=False)
class Loadings:
    """The table of `Model.from_loadings`: a row for each number of periods left, a column for each factor."""

    table: Array

    def __post_init__(self) -> None:
        if self.table.ndim not in (1, 2) or self.table.size == 0:
            raise InputError(
                f"loadings has the shape {self.table.shape}; give a table with a row for each period and a "
                "column for each factor, or a list for one factor"
            )
        checks.volatilities("loadings", abs(self.table))
        checks.store(self, table=self.table.reshape(len(self.table), -1))

    def highest(self, n: int) -> Array:
        """The highest volatility that each of `n` forwards ever has."""
        return np.maximum.accumulate(np.linalg.norm(self._today(n), axis=1))

    def correlation(self, n: int) -> Array:
        """Today's correlation of `n` forwards. One that is not moving has none with the others."""
        loadings = self._today(n)
        lengths = np.linalg.norm(loadings, axis=1, keepdims=True)
        directions = loadings / np.where(lengths > 0, lengths, 1)
        correlation = directions @ directions.T
        np.fill_diagonal(correlation, 1)
        return correlation

    def covariance(self, start: float, end: float, resets: Array) -> Array:
        """The covariance from `start` to `end` of the shocks to the forwards with these `resets`."""
        checks.number("start", start, at_least=0)
        checks.number("end", end, at_least=start, at_most=MAX_YEARS)
        n = len(resets)
        covariance = np.zeros((n, n))
        for following in range(1, n):  # the next reset
            years = min(end, resets[following]) - max(start, resets[following - 1])
            if years > 0:
                loadings = self.table[: n - following]
                covariance[following:, following:] += years * loadings @ loadings.T
        return covariance

    def _today(self, n: int) -> Array:
        """A row of loadings for each of `n` forwards, of which the first is already fixed."""
        rows, factors = self.table.shape
        if rows < n - 1:
            raise InputError(
                f"loadings has {rows} rows of {factors}, and {n} forwards need {n - 1} rows; give a row for "
                "each forward but the first, and a column for each factor"
            )
        return np.vstack([np.zeros(factors), self.table[: n - 1]])
