"""Products. Each is a run of forwards and a function from their fixings to the cash they pay."""

from dataclasses import dataclass, fields
from functools import partial

import numpy as np

from stochrates._core import checks
from stochrates._core.checks import Array, InputError

from ._arguments import date_index
from ._model import Model
from ._payoffs import CheckedPayoff, Payoff


@dataclass(frozen=True)
class Leg:
    """`payoff` takes the fixings of forwards `first` to `stop - 1`, and returns the cash paid on each."""

    first: int
    stop: int
    payoff: Payoff


class Product:
    """What the built-in products share. Their fields are rates, apart from a `reset` date."""

    def __post_init__(self) -> None:
        for field in fields(self):  # type: ignore[arg-type]
            check = checks.number if field.name == "reset" else checks.rate
            checks.store(self, **{field.name: check(field.name, getattr(self, field.name))})

    def _span(self, model: Model) -> tuple[int, int]:
        raise NotImplementedError

    def _cash(self, accruals: Array, fixings: Array) -> Array:
        raise NotImplementedError


@dataclass(frozen=True)
class _OnePeriod(Product):
    reset: float
    strike: float

    def _span(self, model: Model) -> tuple[int, int]:
        i = date_index("reset", self.reset, model.resets, "resets")
        return i, i + 1


class Fra(_OnePeriod):
    """A forward rate agreement. It pays ``accrual * (fixing - strike)`` at the end of its period.

    Parameters
    ----------
    reset : float
        The date of the fixing in years, which is one of the model's resets.
    strike : float
        The fixed rate, as a decimal.

    Examples
    --------
    >>> Fra(10, 0.06)
    Fra(reset=10.0, strike=0.06)
    """

    def _cash(self, accruals: Array, fixings: Array) -> Array:
        return accruals * (fixings - self.strike)


class Caplet(_OnePeriod):
    """A caplet. It pays ``accrual * max(fixing - strike, 0)`` at the end of its period.

    Parameters
    ----------
    reset : float
        The date of the fixing in years, which is one of the model's resets.
    strike : float
        The rate above which it pays, as a decimal.

    Examples
    --------
    >>> Caplet(10, 0.06)
    Caplet(reset=10.0, strike=0.06)
    """

    def _cash(self, accruals: Array, fixings: Array) -> Array:
        return accruals * np.maximum(fixings - self.strike, 0)


@dataclass(frozen=True)
class TriggerSwap(Product):
    """A payer swap that starts with the first fixing above a trigger, and runs to the model's end.

    That fixing and every later one pay ``accrual * (fixing - strike)`` at the end of their periods.
    Today's rate, which is already fixed, neither triggers nor pays.

    Parameters
    ----------
    strike, trigger : float
        The swap's fixed rate and the level that starts it, as decimals.

    Examples
    --------
    >>> TriggerSwap(strike=0.065, trigger=0.075)
    TriggerSwap(strike=0.065, trigger=0.075)
    """

    strike: float
    trigger: float

    def _span(self, model: Model) -> tuple[int, int]:
        if len(model.forwards) == 1:
            raise InputError("model has one forward, already fixed, so nothing can trigger; give it more")
        return 1, len(model.forwards)

    def _cash(self, accruals: Array, fixings: Array) -> Array:
        from ._kernels import trigger_swap

        return trigger_swap(fixings.T, accruals, self.strike, self.trigger).T


def as_leg(product: Product | Payoff, model: Model) -> Leg:
    """A product, or a user's function of all the fixings, in the form that the engine prices."""
    if isinstance(product, Product):
        first, stop = product._span(model)
        return Leg(first, stop, partial(product._cash, model.accruals[first:stop]))
    if not callable(product) or isinstance(product, type):
        raise checks.refusal("product", product, "a product such as lmm.Caplet(5, 0.06), or a function")
    return Leg(0, len(model.forwards), CheckedPayoff(product, model))
