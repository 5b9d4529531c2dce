"""A fixed-rate mortgage, the ways its borrowers prepay, and the securities that it backs.

_loan                   the level-payment loan
_prepayment, _custom    rules for when borrowers repay early
_borrower               a loan and a rule on a tree: the chance of prepayment at each node
_valuation              exact values, by backward induction
_simulation, _kernel    the same values by Monte Carlo
_measures               par rates, spreads and durations, from many valuations
_cash_flows             what a pool is expected to pay, and when
"""

from ._cash_flows import cash_flows, weighted_average_life
from ._custom import Custom
from ._loan import Mortgage
from ._measures import option_adjusted_spread, par_rate, rate_risk
from ._prepayment import CPR, PSA, Behavioural, NoPrepayment, Optimal, Rule
from ._simulation import simulate
from ._valuation import Securities, Valuation, value
