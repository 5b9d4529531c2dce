"""The short rate of Chan, Karolyi, Longstaff and Sanders, and the debt that floats on it."""

from ._debt import Leg, cap, cash_flow_at_risk, fixed, floating, swap
from ._model import CKLS
