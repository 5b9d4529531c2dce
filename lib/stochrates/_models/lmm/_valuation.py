"""The value of products on a block of paths, and a look at the paths that a run is too short to reach."""

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from stochrates._core.checks import Array, InputError
from stochrates._core.montecarlo import Estimate

from ._payoffs import CheckedPayoff
from ._products import Leg
from ._steps import Steps

_FEWEST_PATHS, _FEWEST_DEGREES = 64, 3  # with fewer, a standard error is too rough to compare with anything
_NEGLIGIBLE = 1e-8  # of the notional
_SPACING = 0.15  # in standard deviations, between the paths along a tail


@dataclass(frozen=True, eq=False)
class Valuation:
    """From a block of normals to each leg's deflated cash, evolving the forwards from `first` on."""

    legs: list[Leg]
    steps: Steps
    first: int
    accruals: Array
    bond: int
    discount: float

    def __call__(self, normals: Array) -> Array:
        values = self._deflated_cash(normals, self.legs)
        if not abs(values).max() < 1e100:
            raise InputError(
                "a path's deflated cash is too large to add up; give the model less volatility or a shorter "
                "horizon, or use numeraire='spot'"
            )
        return values

    def _deflated_cash(self, normals: Array, legs: list[Leg]) -> Array:
        from ._kernels import deflate

        [fixings] = self.steps.curves(normals, dates=1)
        deflators = np.empty_like(fixings)
        deflate(fixings, self.accruals, self.bond - self.first, self.discount, deflators)
        fixings.flags.writeable = False  # the legs share them
        values = np.empty((len(legs), fixings.shape[1]))
        for value, leg in zip(values, legs, strict=True):
            rows = slice(leg.first - self.first, leg.stop - self.first)
            np.einsum("ij,ij->j", leg.payoff(fixings[rows].T).T, deflators[rows], out=value)
        return values

    def too_narrow(self, leg: Leg, estimate: Estimate, paths: int, sobol: bool) -> bool:
        """Whether so much of a leg's value lies beyond a run's reach that its interval cannot be trusted.

        The sample cannot tell: the runs that miss the tail are those that look most precise. The limits
        here were set by counting how often intervals hold Black's price, as the tests do.
        """
        only_records = isinstance(leg.payoff, CheckedPayoff) and leg.payoff.only_records
        if paths < _FEWEST_PATHS or only_records:
            return False
        unreached = self._unreached(leg, paths)
        if unreached < max(abs(estimate.value) / 1000, _NEGLIGIBLE):
            return False

        allowed = 0.7  # of the 95% margin of error
        if self.bond > leg.first + 1:  # the numeraire outlives a payment, which makes the tail heavier
            # Sixteen times the paths leave about a twelfth of an ordinary option's unreached value.
            left = unreached / max(self._unreached(leg, paths / 16), _NEGLIGIBLE)
            if left > 1 / 5 and sobol and not self.steps.is_euler:
                return True  # nearly all the error is in the tail. Euler's bias would dwarf it.
            if left > 1 / 10:
                allowed = 0.5
        margin = estimate.interval()[1] - estimate.value
        return estimate.degrees >= _FEWEST_DEGREES and unreached > allowed * margin

    def _unreached(self, leg: Leg, paths: float) -> float:
        """How much of a leg's value comes from beyond the point that one path in `paths` passes.

        It is measured along the line on which all the rates rise together.
        """
        from scipy.special import ndtri

        rising = self.steps.rising
        if not rising.any():
            return 0.0
        distances = -ndtri(1 / paths) + _SPACING * np.arange(32)  # one tile of paths
        normals = np.outer(rising / np.linalg.norm(rising), distances)
        chances = _SPACING * np.exp(-(distances**2) / 2) / math.sqrt(2 * math.pi)
        with np.errstate(all="ignore"), suppress(Exception):  # a user's payoff may be undefined so far out
            [values] = self._deflated_cash(normals[None], [leg])
            return float(np.nan_to_num(abs(values - values[0]) @ chances, nan=np.inf))
        return 0.0
