"""A fixed-rate mortgage, the ways its borrowers prepay, and the securities that it backs."""

from ._cash_flows import cash_flows, weighted_average_life
from ._custom import Custom
from ._loan import Mortgage
from ._measures import option_adjusted_spread, par_rate, rate_risk
from ._prepayment import CPR, PSA, Behavioural, NoPrepayment, Optimal
from ._simulation import simulate
from ._valuation import Securities, Valuation, value
