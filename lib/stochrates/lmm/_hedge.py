"""Contracts of known value, which a run prices beside a product to find its own error.

They are bonds, forward rate agreements, and the parts of each that are paid only if the rate has risen, whose
prices Black's formula gives.
"""

from dataclasses import dataclass

import numpy as np

from stochrates._core.checks import Array
from stochrates._core.montecarlo.estimate import Estimate, Tally

from ._model import Model

_STILL = 1e-20  # a variance below this is only rounding


@dataclass(frozen=True, eq=False)
class Hedge:
    """Each period pays ``level + slope * (fixing - today)``: one line for a rise, and one for a fall."""

    today: Array
    levels: Array  # by period and side, as are the slopes
    slopes: Array
    exposures: Array  # what its value gains for each unit by which a log rate rises
    exact: float  # its value, from today's curve and volatilities
    simulated: Estimate

    def cash(self, fixings: Array) -> Array:
        moves = fixings - self.today
        risen, fallen = (self.levels[:, side] + self.slopes[:, side] * moves for side in range(2))
        return np.where(moves > 0, risen, fallen)


class Market:
    """The known contracts of some `periods`, with their true prices and those that a run found.

    `sums` holds each batch's means of what `_kernels.value_and_sums` adds up for one product, and `variances`
    are those of the log rates.
    """

    def __init__(self, sums: Array, model: Model, periods: slice, variances: Array) -> None:
        from scipy.special import ndtr

        self.sums, self.means, self.today = sums, sums.mean(axis=0), model.forwards[periods]
        self.payments = self.means[..., -1].sum(axis=1)  # the value of each, counted as positive

        # Black's formula at the money, where d2 = -d1: the value of 1, and of the rate, paid on each side.
        discounts, rates = model.discount_factors[1:][periods], (model.forwards + model.displacement)[periods]
        d1 = np.sqrt(variances)[:, None] * [0.5, -0.5]
        self.of_one, self.of_rate = discounts[:, None] * ndtr(-d1), (discounts * rates)[:, None] * ndtr(d1)
        self.of_move = self.of_rate - rates[:, None] * self.of_one
        self.crossing = (
            discounts * np.exp(-variances / 8) / np.sqrt(2 * np.pi * np.maximum(variances, _STILL))
        )

    def best_hedge(self) -> Hedge:
        """The regression of the product's cash on each period's own rate."""
        drawn = np.where(self.means[..., :1] > 0, self.means, self.means[:, ::-1])  # a side may be empty
        with np.errstate(all="ignore"):
            _, move, square, cash, product, _ = (drawn / np.maximum(drawn[..., :1], 1e-300)).transpose(
                2, 0, 1
            )
            variance = square - move**2
            slopes = np.where(variance > _STILL, (product - cash * move) / variance, 0)
        return self._hedge(cash - slopes * move, slopes)

    def cap(self, values: Array) -> Hedge:
        """At-the-money caplets, in the amounts that are worth these `values`."""
        slopes, caplets = np.zeros_like(self.of_one), self.of_move[:, 0]
        np.divide(values, caplets, out=slopes[:, 0], where=caplets**2 > _STILL)
        return self._hedge(np.zeros_like(slopes), slopes)

    def _hedge(self, levels: Array, slopes: Array) -> Hedge:
        # A higher rate gains along both lines, and takes some paths across any gap between them.
        exposures = (slopes * self.of_rate).sum(axis=1) + (levels[:, 0] - levels[:, 1]) * self.crossing
        exact = float((levels * self.of_one + slopes * self.of_move).sum())
        by_batch = (self.sums[..., 0] * levels + self.sums[..., 1] * slopes).sum(axis=(1, 2))
        return Hedge(self.today, levels, slopes, exposures, exact, Tally.of(by_batch).estimates()[0])
