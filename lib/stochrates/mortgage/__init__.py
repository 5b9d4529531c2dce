"""A fixed-rate mortgage, the ways its borrowers prepay, and the securities that it backs."""

from ._loan import Mortgage
from ._measures import cash_flows, option_adjusted_spread, par_rate, rate_risk, weighted_average_life
from ._prepayment import CPR, PSA, Behavioural, Custom, NoPrepayment, Optimal
from ._simulation import simulate
from ._valuation import Securities, Valuation, value

__all__ = [
    "CPR",
    "PSA",
    "Behavioural",
    "Custom",
    "Mortgage",
    "NoPrepayment",
    "Optimal",
    "Securities",
    "Valuation",
    "cash_flows",
    "option_adjusted_spread",
    "par_rate",
    "rate_risk",
    "simulate",
    "value",
    "weighted_average_life",
]
