"""Stochastic interest rates: the library behind *Stochastic Interest Rates, Reproduced*.

Rates are decimals, times are years, inputs are immutable, and every random function takes a `seed`.

This file and those beside it only list the public names. The models are all in the folder `_models`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from . import debt, iid, lmm, mortgage, trees
    from ._core.checks import InputError
    from ._core.curve import Curve
    from ._core.examples import example_file
    from ._core.montecarlo import Estimate
    from ._models.short_rate import CKLS
    from ._readers import read_curve, read_history

__all__ = [
    "CKLS",
    "Curve",
    "Estimate",
    "InputError",
    "debt",
    "example_file",
    "iid",
    "lmm",
    "mortgage",
    "read_curve",
    "read_history",
    "trees",
]

# Each name loads on first use, so that `import stochrates` does not wait for SciPy or Numba.
_HOMES = {
    "CKLS": "_models.short_rate",
    "Curve": "_core.curve",
    "Estimate": "_core.montecarlo",
    "InputError": "_core.checks",
    "example_file": "_core.examples",
    "read_curve": "_readers",
    "read_history": "_readers",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f".{_HOMES[name]}", __name__), name)
    if name in __all__:
        return import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
