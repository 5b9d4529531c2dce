"""A prepayment rule that the user writes, and the checks on what it returns."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from stochrates._core import checks
from stochrates._core.checks import Array, InputError
from stochrates._models.trees import node_values

from ._loan import Mortgage
from ._prepayment import LISTED, Chance, Rule

_ON_TREE = "period counts from 1, and rates and optimal are arrays, so choose with np.where in place of if"
_NO_TREE = "without a tree, rates and optimal are None, so if the rule uses them, give a tree too, as tree="


@dataclass(frozen=True)
class Custom(Rule):
    """A rule of your own: any chance of prepaying that depends on the date and the node.

    Parameters
    ----------
    function : callable
        ``function(period, rates, optimal)`` gives the chance that a surviving loan is prepaid just after
        payment `period`, counted from 1: one number, or one for each node. It is a chance for that
        payment, and not a yearly rate. `rates` holds the nodes' continuously compounded short rates,
        highest first, and `optimal` is True where `Optimal` would prepay. The last payment leaves nothing
        to prepay, and is not asked about. Periods come in any order and more than once, so the function
        must keep no memory.
    smooth : bool
        As for `Optimal`. The node nearest the trigger rate mixes the function's two answers.

    Notes
    -----
    Without a tree, `rates` and `optimal` are None, and a rule that uses them is refused. Since ``if`` and
    ``np.where`` take None for False in silence, each period is also asked with `optimal` True and False,
    and the answer must not change.

    Examples
    --------
    >>> from stochrates import Curve, mortgage, trees
    >>> tree = trees.bdt(Curve.from_zero_rates([10], [0.04]), volatility=0.2, dt=0.5, steps=20)
    >>> slow = Custom(lambda period, rates, optimal: 0.02 + 0.5 * optimal)
    >>> round(mortgage.value(Mortgage(100, 0.045, 10, 2), tree, prepayment=slow).mortgage, 2)
    99.53
    >>> listed = Custom(lambda period, rates, optimal: [0.5, 0, 0.25][period - 1])
    >>> mortgage.cash_flows(Mortgage(100, 0.055, 2, 2), listed)["prepaid_principal"].round(2).tolist()
    [38.0, 0.0, 3.25, 0.0]
    """

    function: Callable[[int, Any, Any], ArrayLike]
    _: KW_ONLY
    smooth: bool = False
    _refinances: ClassVar[bool] = True

    def __post_init__(self) -> None:
        wanted = f"a function of (period, rates, optimal); {LISTED}"
        checks.instance("function", self.function, Callable, wanted)
        checks.instance("smooth", self.smooth, bool, "True or False")

    def _on_tree(self, loan: Mortgage) -> Chance:
        def chance(period: int, rates: Array, share: Array) -> Array:
            inside = self._ask(period, rates, share > 0)
            if not self.smooth:
                return inside
            return share * inside + (1 - share) * self._ask(period, rates, share == 1)

        return chance

    def _without_tree(self, loan: Mortgage) -> Array:
        chances = np.zeros(loan.periods)
        for period in range(1, loan.periods):
            chances[period - 1] = self._ask(period, None, None)[0]
            if any(self._ask(period, None, optimal)[0] != chances[period - 1] for optimal in (True, False)):
                raise InputError(f"the rule's chance for period {period} depends on optimal; {_NO_TREE}")
        return chances

    def _ask(self, period: int, rates: Array | None, optimal: Any) -> Array:
        """The function's answer, as a valid chance for each node. Without a tree there is one node."""
        try:
            answer = self.function(period, None if rates is None else rates.copy(), optimal)
        except (TypeError, ValueError, AttributeError, LookupError) as error:
            advice = _NO_TREE if rates is None else _ON_TREE
            if isinstance(error, IndexError):
                advice = "period counts from 1, and a list needs a chance for every payment but the last"
            raise InputError(f"the rule fails at period {period} with {error!r}; {advice}") from error
        if answer is None and rates is None:
            raise InputError(f"at period {period}, the rule returns None in place of a chance; {_NO_TREE}")
        nodes = 1 if rates is None else len(rates)
        return node_values(f"at period {period}, the rule's chance", answer, nodes, at_least=0, at_most=1)
