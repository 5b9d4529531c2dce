"""A fixed-rate mortgage, the ways its borrowers prepay, and the securities that it backs."""

from stochrates._models.mortgage import (
    CPR,
    PSA,
    Behavioural,
    Custom,
    Mortgage,
    NoPrepayment,
    Optimal,
    Securities,
    Valuation,
    cash_flows,
    option_adjusted_spread,
    par_rate,
    rate_risk,
    simulate,
    value,
    weighted_average_life,
)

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
