"""The four numbers of ``dr = speed (mean - r) dt + volatility r^exponent dW``."""

from dataclasses import dataclass

MAX_EXPONENT = 5.0


@dataclass(frozen=True)
class Parameters:
    """What the formulas need of a model. `CKLS` adds the checks and the methods."""

    mean: float
    speed: float
    volatility: float
    exponent: float
