"""The short rate of Chan, Karolyi, Longstaff and Sanders, and the debt that floats on it.

_model                      `CKLS`, which checks its arguments and hands the work to the rest
_parameters                 its four numbers
_paths, _kernel             simulation
_moments, _bonds            what is known without simulation
_history, _dates            the steps of an observed history
_likelihood, _doubts        the parameters that fit those steps, and signs that they should not be trusted
_debt                       interest expense, and cash flow at risk
"""

from ._debt import Leg, cap, cash_flow_at_risk, fixed, floating, swap
from ._model import CKLS
