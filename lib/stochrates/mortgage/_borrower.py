"""The borrower's side of the tree: where it pays to prepay, and how likely prepayment is at each node."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stochrates._core import checks
from stochrates._core.checks import Array, Flags, InputError
from stochrates.trees import Tree

from ._loan import Mortgage, balances
from ._prepayment import Rule, prepayment_rule

_TIE = 1e-12  # a borrower who would gain only rounding error waits


class Column(NamedTuple):
    """One column of the tree, just after any payment that falls there."""

    step: int
    period: int | None  # the number of payments made, if this is a payment date or today
    rates: Array
    discounts: Array
    exercise: Flags  # where prepaying is optimal
    prepaying: Array  # the probability that a loan still alive is prepaid here


@dataclass(frozen=True)
class Borrower:
    """A loan, a tree that is long and fine enough for it, and a prepayment rule."""

    loan: Mortgage
    tree: Tree
    rule: Rule

    def __post_init__(self) -> None:
        loan, tree = checks.instance("loan", self.loan, Mortgage, "a Mortgage"), short_rate_tree(self.tree)
        prepayment_rule(self.rule)
        if abs(self.stride * tree.dt * loan.payments_per_year - 1) > 1e-6:
            raise InputError(
                f"the loan has payments_per_year={loan.payments_per_year}, and the tree has dt={tree.dt:g}; "
                f"build a tree with dt=1/{loan.payments_per_year}, or that divided by a whole number"
            )
        if self.steps > tree.steps:
            raise InputError(
                f"the loan runs for {loan.years:g} years, and the tree ends at {tree.steps * tree.dt:g}; "
                f"build a tree with steps={self.steps}, or shorten the loan"
            )

    @property
    def stride(self) -> int:
        """The number of steps from one payment to the next."""
        return round(1 / (self.tree.dt * self.loan.payments_per_year))

    @property
    def steps(self) -> int:
        """The number of columns that the loan spans."""
        return self.stride * self.loan.periods

    def columns(self) -> Iterator[Column]:
        """Backward induction, from the column before the last payment to today (Deswal, section 2.1)."""
        loan, stride = self.loan, self.stride
        chance = self.rule._on_tree(loan)
        owed, payment = balances(loan), loan.payment / loan.principal  # for each unit of principal
        values = np.full(self.steps + 1, payment)  # of the loan, under optimal prepayment
        for step in reversed(range(self.steps)):
            rates = self.tree.rates(step)
            discounts = np.exp(-self.tree.dt * rates)
            values = discounts / 2 * (values[:-1] + values[1:])
            period, between = divmod(step, stride)
            exercise, prepaying = np.zeros(step + 1, dtype=bool), np.zeros(step + 1)
            if period and not between:
                gains = values - owed[period] * (1 + _TIE)
                exercise = gains > 0
                values[exercise] = owed[period]
                share = _share_gaining(gains) if self.rule.smooth else exercise.astype(float)
                prepaying = chance(period, rates, share)
            yield Column(step, None if between else period, rates, discounts, exercise, prepaying)
            if not between:
                values += payment


def _share_gaining(gains: Array) -> Array:
    """How much of the band around each node lies past the point where the rising `gains` cross zero."""
    nodes = np.arange(len(gains))
    return np.clip(nodes + 0.5 - np.interp(0, gains, nodes, left=-np.inf, right=np.inf), 0, 1)


def short_rate_tree(tree: Tree) -> Tree:
    """A valid tree."""
    return checks.instance("tree", tree, Tree, "a tree from trees.ho_lee or trees.bdt")
