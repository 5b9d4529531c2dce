"""The mean-reverting short rate of Chan, Karolyi, Longstaff and Sanders: paths, moments and estimation.

`CKLS` is also offered as ``stochrates.CKLS``. For the debt that floats on the rate, see `stochrates.debt`.
"""

from ._model import CKLS, Fit

__all__ = ["CKLS", "Fit"]
