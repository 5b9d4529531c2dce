"""What a large pool of like loans is expected to pay, and when."""

import numpy as np
import pandas as pd

from stochrates._core import checks
from stochrates._core.checks import Array, InputError
from stochrates._models.trees import Tree, branch

from ._borrower import Borrower, short_rate_tree
from ._loan import Mortgage, servicing_fee
from ._prepayment import Rule, prepayment_rule


def cash_flows(
    loan: Mortgage, prepayment: Rule, *, fee: float = 0.0, tree: Tree | None = None
) -> pd.DataFrame:
    """The expected cash flows of a pass-through security, in the loan's currency.

    Parameters
    ----------
    loan, prepayment, fee
        As for `value`. For a seasoned pool, the loan has today's balance and the term that remains.
    tree
        Needed by `Optimal`, `Behavioural` and a `Custom` rule that looks at rates. Their flows are averages
        under the tree's probabilities, and move with rates, so discounting them does not give a price.

    Returns
    -------
    pandas.DataFrame
        A row for each payment, numbered from 1. It has the ``time`` in years; the ``prepayment_rate``, the
        share of surviving loans that prepay (the SMM, if payments are monthly); the ``fee``; the investor's
        ``interest``, ``scheduled_principal`` and ``prepaid_principal``; their sum, the ``cash_flow``; and
        the ``balance`` that remains.

    Examples
    --------
    >>> from stochrates.mortgage import PSA
    >>> flows = cash_flows(Mortgage(100, 0.095, 30, 12), PSA(1.5), fee=0.005)
    >>> flows["cash_flow"].head(3).round(4).tolist()
    [0.8242, 0.8491, 0.8738]
    """
    fee, rule = servicing_fee(loan, fee), prepayment_rule(prepayment)
    if tree is None:
        rates = rule._without_tree(loan)
    else:
        tree, rates = short_rate_tree(tree), rule._moving(loan)
        if rule._refinances:
            rates[:-1] = _expected_rates(Borrower(loan, tree, rule))
    schedule = loan.schedule()
    alive = np.append(1.0, np.cumprod(1 - rates))[:-1]  # the share of the loans that make each payment
    fees = alive * (schedule["balance"] + schedule["principal"]) * fee / loan.payments_per_year
    interest = alive * schedule["interest"] - fees
    scheduled = alive * schedule["principal"]
    prepaid = alive * rates * schedule["balance"]
    return pd.DataFrame(
        {
            "time": schedule["time"],
            "prepayment_rate": rates,
            "fee": fees,
            "interest": interest,
            "scheduled_principal": scheduled,
            "prepaid_principal": prepaid,
            "cash_flow": interest + scheduled + prepaid,
            "balance": alive * (1 - rates) * schedule["balance"],
        }
    )


def weighted_average_life(
    loan: Mortgage, prepayment: Rule, *, delay: float = 0.0, tree: Tree | None = None
) -> float:
    """The average time, in years, until a unit of principal reaches the investor.

    Parameters
    ----------
    loan, prepayment, tree
        As for `cash_flows`.
    delay
        The years between a borrower's payment and the investor's receipt: 14 days are ``14 / 360``.

    Examples
    --------
    >>> from stochrates.mortgage import PSA
    >>> round(weighted_average_life(Mortgage(100, 0.095, 30, 12), PSA(1.5), delay=14 / 360), 5)
    9.77844
    """
    delay = checks.number("delay", delay, at_least=0)
    if delay >= 1:
        raise InputError(f"delay is {delay:g} years; for {delay:g} days, write {delay:g} / 360")
    flows = cash_flows(loan, prepayment, tree=tree)
    principal = flows["scheduled_principal"] + flows["prepaid_principal"]
    return float(flows["time"] @ principal / loan.principal + delay)


def _expected_rates(borrower: Borrower) -> Array:
    """The share of surviving loans that prepay at each payment but the last, by forward induction."""
    nodes = borrower.steps * borrower.loan.periods
    checks.array_size("a loan with so many payments on so fine a tree", nodes)
    last_first = [column.prepaying for column in borrower.columns() if column.period]
    alive, rates = np.ones(1), []
    for prepaying in reversed(last_first):
        for _ in range(borrower.stride):
            alive = branch(alive)
        rates.append(alive @ prepaying / alive.sum() if alive.any() else 0.0)
        alive = alive * (1 - prepaying)
    return np.minimum(rates, 1.0)
