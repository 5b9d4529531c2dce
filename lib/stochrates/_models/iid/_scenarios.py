"""V under a list of scenarios, in each of which it is known."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from stochrates._core.checks import Array

from ._distributions import Atoms, Distribution, representable
from ._rates import Scenarios


@dataclass(frozen=True, eq=False)
class ByScenario:
    """The moments and the distribution of V, for amounts of any sign."""

    scenarios: Scenarios
    amounts: Array
    sign: int

    def mean(self) -> Any:
        typical, gaps, chances = self._about_the_likeliest()
        return typical + chances @ gaps

    def var(self) -> Any:
        _, gaps, chances = self._about_the_likeliest()
        return chances @ (gaps - chances @ gaps) ** 2

    def moment(self, order: int) -> Any:
        values, chances = self._outcomes(self.amounts)
        return chances @ values**order

    def distribution(self) -> Distribution:
        values, chances = self._outcomes(self.amounts)
        sizes, _ = self._outcomes(np.abs(self.amounts))
        representable(greatest=sizes.max())
        return Distribution(Atoms(values, chances, len(self.amounts) - 1, sizes), values.min(), values.max())

    def _about_the_likeliest(self) -> tuple[Any, Array, Array]:
        """The likeliest value, the gaps from it, and their chances. Gaps keep a small variance's digits."""
        values, chances = self._outcomes(self.amounts)
        typical = values[chances.argmax()]
        return typical, values - typical, chances

    def _outcomes(self, amounts: Array) -> tuple[Array, Array]:
        """The value in each scenario that can occur, and its chance."""
        paths, chances = self.scenarios.paths, self.scenarios.probabilities
        possible = chances > 0
        factors = (1 + paths[possible, : len(amounts) - 1]) ** self.sign
        years = factors.T[:: self.sign]  # discounting starts from the last year
        values = np.full(len(factors), amounts[0])
        for factor, amount in zip(years, amounts[1:], strict=True):
            values = values * factor + amount
        return values, chances[possible] / chances.sum()
