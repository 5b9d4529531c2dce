"""A user's payoff function, held to its shape and kept from seeing the future."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from stochrates._core import checks
from stochrates._core.checks import Array, InputError

from ._model import Model

Payoff = Callable[[Array], Array]

_TRIAL_PATHS = 32
_ROUNDING = 1e-9  # of the largest payment, or of the notional if that is more


class CheckedPayoff:
    """Calls `payoff`, and tests it for foresight the first time that it pays anything."""

    def __init__(self, payoff: Payoff, model: Model) -> None:
        self.payoff = payoff
        self.times = model.times
        self.called = self.tested = False
        # Two extreme futures: every rate three deviations up, and every rate as far down.
        deviations = model.caplet_volatilities() * np.sqrt(model.resets)
        moves = np.exp(np.outer([3, -3], np.minimum(deviations, 1)))
        self.extremes = (model.forwards + model.displacement) * moves - model.displacement

    def __call__(self, fixings: Array) -> Array:
        result = self.payoff(fixings)
        cash = checks.array("the payoff's result", result, ndim=None)
        if cash.shape != fixings.shape:
            raise InputError(
                f"the payoff turned fixings of shape {fixings.shape} into the shape {cash.shape}; return the "
                "cash for each path and period, with zeros where nothing is paid"
            )
        self.called = True
        if not self.tested and result is not fixings and cash.any():
            self.tested = True
            by_cash = np.argsort(-abs(cash).sum(axis=1))
            every = max(len(cash) // _TRIAL_PATHS, 1)
            self._refuse_foresight(fixings[by_cash[::every]])
        return cash

    @property
    def only_records(self) -> bool:
        """Whether it has only ever returned zeros, or the very array that it was given.

        That is what a function does whose purpose is to record the paths. It is never shown any but the
        run's own, which would spoil its record.
        """
        return self.called and not self.tested

    def _refuse_foresight(self, sample: Array) -> None:
        i = None
        with np.errstate(all="ignore"), suppress(Exception):  # it may be undefined on paths that we made up
            i = self._period_with_foresight(sample)
        if i is not None:
            raise InputError(
                f"the payoff sees the future: its cash for period {i} (column {i}) is paid at time "
                f"{self.times[i + 1]:g}, and depends on a fixing that is made after that. Use only columns "
                f"0 to {i + 1} for it. If it depends on the forward rates of some day, as a swaption does, "
                "take those from lmm.simulate"
            )

    def _period_with_foresight(self, sample: Array) -> int | None:
        """Give each path other futures from each date on, and find a period whose earlier cash changes."""
        # Each path stands three times: its future is all high, all low, or that of another path.
        paths = np.tile(sample, (3, 1))
        futures = np.vstack([np.repeat(self.extremes, len(sample), axis=0), sample[::-1]])
        cash = self._try(paths)
        if not np.array_equal(cash, self._try(paths)):
            return None  # it draws random numbers of its own, so a change would prove nothing
        for unknown in range(2, paths.shape[1]):  # the first fixing to be altered
            altered = self._try(np.hstack([paths[:, :unknown], futures[:, unknown:]]))
            rounding = _ROUNDING * np.maximum(abs(cash), abs(altered)).max(axis=1, keepdims=True, initial=1)
            changed = (abs(altered - cash) > rounding).any(axis=0)[: unknown - 1]
            if changed.any():
                return int(changed.argmax())
        return None

    def _try(self, fixings: Array) -> Array:
        return np.nan_to_num(np.array(self.payoff(fixings), dtype=float), posinf=0, neginf=0)
