"""From a block of normals to deflated cash."""

from collections.abc import Sequence

import numpy as np

from stochrates._core.checks import Array, InputError
from stochrates._core.montecarlo.estimate import Tally

from ._model import Model
from ._products import Claim
from ._steps import Steps

HEDGE_SUMS = (2, 6)  # the shape of what `_kernels.hedge_sums` finds for each period


class Pricer:
    """Values `claims` on paths of the `used` forwards, under the bond that matures at ``times[bond]``."""

    def __init__(self, claims: list[Claim], steps: Steps, model: Model, used: slice, bond: int) -> None:
        self.claims, self.steps, self.first = claims, steps, used.start
        self.accruals, self.forwards = model.accruals[used], model.forwards[used]
        self.bond, self.bond_price = bond, model.discount_factors[bond]

    def values(self, normals: Array, claims: list[Claim]) -> Array:
        """The deflated cash of each of these claims on each path."""
        return self._values_and_sums(normals, claims, cuts=[])[0]

    def tallies(self, normals: Array, cuts: Sequence[int]) -> list[Tally]:
        """For each number in `cuts`, the tally of that many paths, with the sums that the hedges need."""
        values, sums = self._values_and_sums(normals, self.claims, cuts)
        return [Tally.of(values.T[:cut], sums[k]) for k, cut in enumerate(cuts)]

    def rows(self, claim: Claim) -> slice:
        """The place of a claim's forwards among those that are simulated."""
        return slice(claim.first - self.first, claim.stop - self.first)

    def _values_and_sums(
        self, normals: Array, claims: list[Claim], cuts: Sequence[int]
    ) -> tuple[Array, Array]:
        from ._kernels import deflate, hedge_sums

        [fixings] = self.steps.curves(normals, dates=1)
        deflators = np.empty_like(fixings)
        deflate(fixings, self.accruals, self.bond - self.first, self.bond_price, deflators)
        fixings.flags.writeable = False  # the claims share them
        values = np.empty((len(claims), fixings.shape[1]))
        sums = np.zeros((len(cuts), len(claims), len(fixings), *HEDGE_SUMS))
        for place, claim in enumerate(claims):
            rows = self.rows(claim)
            cash = claim.payoff(fixings[rows].T).T
            np.einsum("ij,ij->j", cash, deflators[rows], out=values[place])
            market = fixings[rows], deflators[rows], self.forwards[rows]
            for k, cut in enumerate(cuts):
                hedge_sums(np.ascontiguousarray(cash), *market, cut, sums[k, place, rows])
        if not abs(values).max() < 1e100:
            raise InputError(
                "a path's deflated cash is too large to add up; give the model less volatility or a shorter "
                "horizon, or use numeraire='spot'"
            )
        return values, sums
