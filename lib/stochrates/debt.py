"""Interest expense and cash flow at risk, from simulated paths of a short rate.

Debt and its hedges are all legs of one form, and their expenses add. For a basis, give each leg the paths
of the rate that it follows.
"""

from stochrates._models.short_rate import Leg, cap, cash_flow_at_risk, fixed, floating, swap

__all__ = ["Leg", "cap", "cash_flow_at_risk", "fixed", "floating", "swap"]
